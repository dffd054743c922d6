"""Home Assistant's discovery: a device for each athlete of this daemon, and no others."""

import hashlib
import json
from typing import Any

from coach.domain.athlete import Athlete
from coach.mqtt import topics
from coach.server.shared import Shared

PREFIX = "homeassistant/"
STATUS_TOPIC = f"{PREFIX}status"
DEVICES = f"{PREFIX}device/+/config"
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


class HomeAssistant:
    """Announces each athlete to Home Assistant, and withdraws those who have left."""

    def __init__(self, shared: Shared) -> None:
        self._mqtt = shared.mqtt
        self._options = shared.options
        self._announced: dict[str, str] = {}

    def listen(self) -> None:
        """Once everybody is in, or their devices would pass for left over."""
        if self._options.home_assistant:
            self._mqtt.subscribe(STATUS_TOPIC, DEVICES)

    def announce(self, athlete: Athlete) -> None:
        if self._options.home_assistant:
            topic = topic_of(athlete.id)
            self._announced[topic] = discovery(athlete, self._options.daemon_id)
            self._mqtt.publish(topic, self._announced[topic], retain=True)

    def withdraw(self, athlete: Athlete) -> None:
        topic = topic_of(athlete.id)
        if self._announced.pop(topic, None):
            self._mqtt.publish(topic, "", retain=True)

    def hear(self, topic: str, payload: bytes) -> None:
        is_back = topic == STATUS_TOPIC and payload == b"online"
        for device, discovery in self._announced.items():
            if is_back or (device == topic and not payload):  # the room that they left took it away
                self._mqtt.publish(device, discovery, retain=True)
        is_ours = is_announced_by(self._options.daemon_id, payload)
        if is_ours and topic not in self._announced:  # they left while no daemon was running
            self._mqtt.publish(topic, "", retain=True)
