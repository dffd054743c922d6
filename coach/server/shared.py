"""What the participants of one daemon have in common."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from coach.classes.choice import ClassChoice
from coach.domain.selection import Selection
from coach.history.storage.journal import Journal
from coach.mqtt.client import MqttClient
from coach.server.options import DaemonOptions
from coach.session.bookings import SharedStations

if TYPE_CHECKING:
    from coach.server.people.participant import Participant


@dataclass
class Shared:
    options: DaemonOptions
    mqtt: MqttClient
    journal: Journal
    stations: SharedStations | None
    on_plan_wanted: Callable[[], None] = lambda: None
    on_cue: Sequence[Callable[["Participant"], None]] = ()
    on_summary: Sequence[Callable[["Participant"], None]] = ()
    chosen: ClassChoice | None = None
    is_resuming: bool = False  # a class on one clock was interrupted
    finished_ids: frozenset[str] = frozenset()  # of those who had left the interrupted class
    clock_s: int = 0
    ticked_at: float = 0.0  # on the monotonic clock

    @property
    def for_everybody(self) -> Selection | None:
        """The one workout that the trainer's choice comes to, unless each has their own."""
        chosen = self.chosen
        if chosen is None or not (chosen.workout or chosen.together):
            return None
        workout = chosen.workout or self.options.workouts[0].name
        return Selection(workout, chosen.minutes, self.options.equipment, chosen.together)

    def over(self, own: Selection) -> Selection:
        """A person's own choice, with the trainer's laid over it."""
        common = self.for_everybody
        if common:
            return common if common.together else common._replace(equipment=own.equipment)
        if self.chosen and self.chosen.minutes:
            return own._replace(minutes=self.chosen.minutes)
        return own

    @property
    def into_s(self) -> float:
        """How far the present second has run."""
        return min((time.monotonic() - self.ticked_at) * self.options.speed, 0.999)
