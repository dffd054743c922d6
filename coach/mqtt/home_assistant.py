"""Home Assistant's device discovery."""

import hashlib
import json
from typing import Any

from coach.domain.athlete import Athlete
from coach.mqtt import topics

PREFIX = "homeassistant/"
STATUS_TOPIC, DEVICES = f"{PREFIX}status", f"{PREFIX}device/+/config"
NEEDS_A_BROKER = (
    "--home-assistant: Home Assistant hears only its own broker, and the embedded one has no "
    "MQTT 5 for it. Give that one with --broker mqtt://HOST:1883."
)
SENSORS = {
    "hr": ("Heart rate", "value_json.hr", "bpm"),
    "kcal": ("Calories", "value_json.kcal", "kcal"),
    "phase": ("Phase", "value_json.phase", None),
    "cue": ("Cue", "value_json.now.label if value_json.now else none", None),
    "alert": ("Alert", "value_json.alert", None),
}


def topic_of(athlete: str) -> str:
    return DEVICES.replace("+", _device(athlete))


def discovery(athlete: Athlete, daemon: str) -> str:
    device = _device(athlete.id)
    components: dict[str, dict[str, Any]] = {}
    for key, (name, value, unit) in SENSORS.items():
        components[key] = {
            "p": "sensor",
            "name": name,
            "unique_id": f"{device}_{key}",
            "value_template": _template(value, "none"),
            "expire_after": 10,
        } | ({"unit_of_measurement": unit} if unit else {})
    config = {
        "dev": {"ids": device, "name": f"Interval Coach: {athlete.display_name}"},
        "o": {"name": "interval-coach"},
        "cmps": components,
        "state_topic": topics.athlete(athlete.id, "state"),
        "availability_topic": topics.daemon(daemon, "status"),
        "availability_template": _template(
            "'online' if value_json.online else 'offline'", "'offline'"
        ),
    }
    return json.dumps(config)


def is_announced_by(daemon: str, payload: bytes) -> bool:
    return json.dumps(topics.daemon(daemon, "status")).encode() in payload


def _device(athlete: str) -> str:
    """Home Assistant's ids allow few characters, so ours is hashed."""
    return f"coach_{hashlib.sha256(athlete.encode()).hexdigest()[:12]}"


def _template(value: str, when_emptied: str) -> str:
    return f"{{{{ ({value}) if value_json is defined else {when_emptied} }}}}"
