"""Home Assistant's device discovery."""

import hashlib
import json
from typing import Any

from coach.mqtt import topics
from coach.spec.athlete import Athlete

STATUS_TOPIC = "homeassistant/status"
SENSORS = {
    "hr": ("Heart rate", "value_json.hr", "bpm"),
    "kcal": ("Calories", "value_json.kcal", "kcal"),
    "phase": ("Phase", "value_json.phase", None),
    "cue": ("Cue", "value_json.now.label if value_json.now else none", None),
    "alert": ("Alert", "value_json.alert", None),
}


def discovery(athlete: Athlete, daemon: str) -> tuple[str, str]:
    """A topic and its payload. Home Assistant's ids allow few characters, so ours is hashed."""
    device = f"coach_{hashlib.sha256(athlete.id.encode()).hexdigest()[:12]}"
    components: dict[str, dict[str, Any]] = {}
    for key, (name, value, unit) in SENSORS.items():
        components[key] = {
            "p": "sensor",
            "name": name,
            "unique_id": f"{device}_{key}",
            "value_template": "{{ " + value + " }}",
            "expire_after": 10,
        } | ({"unit_of_measurement": unit} if unit else {})
    config = {
        "dev": {"ids": device, "name": f"Interval Coach: {athlete.display_name}"},
        "o": {"name": "interval-coach"},
        "cmps": components,
        "state_topic": topics.athlete(athlete.id, "state"),
        "availability_topic": topics.daemon(daemon, "status"),
        "availability_template": "{{ 'online' if value_json.online else 'offline' }}",
    }
    return f"homeassistant/device/{device}/config", json.dumps(config)
