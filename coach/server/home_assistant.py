"""The devices that this daemon keeps in Home Assistant: one for each athlete, and no others."""

from coach.domain.athlete import Athlete
from coach.mqtt import home_assistant
from coach.server.shared import Shared


class Home:
    def __init__(self, shared: Shared) -> None:
        self._link, self._options = shared.link, shared.options
        self._announced: dict[str, str] = {}

    def listen(self) -> None:
        """Once everybody is in, or their devices would pass for left over."""
        if self._options.home_assistant:
            self._link.subscribe(home_assistant.STATUS_TOPIC, home_assistant.DEVICES)

    def announce(self, athlete: Athlete) -> None:
        if self._options.home_assistant:
            topic = home_assistant.topic_of(athlete.id)
            self._announced[topic] = home_assistant.discovery(athlete, self._options.daemon_id)
            self._link.publish(topic, self._announced[topic], retain=True)

    def withdraw(self, athlete: Athlete) -> None:
        if self._announced.pop(topic := home_assistant.topic_of(athlete.id), None):
            self._link.publish(topic, "", retain=True)

    def hear(self, topic: str, payload: bytes) -> None:
        is_back = topic == home_assistant.STATUS_TOPIC and payload == b"online"
        for device, discovery in self._announced.items():
            if is_back or (device == topic and not payload):  # the room that they left took it away
                self._link.publish(device, discovery, retain=True)
        is_ours = home_assistant.is_announced_by(self._options.daemon_id, payload)
        if is_ours and topic not in self._announced:  # they left while no daemon was running
            self._link.publish(topic, "", retain=True)
