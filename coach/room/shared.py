"""What the participants of one daemon have in common."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from coach.mqtt.link import Link
from coach.records.journal import Journal
from coach.room.options import Options
from coach.session.stations import Stations
from coach.spec.selection import Selection

if TYPE_CHECKING:
    from coach.room.participant import Participant


@dataclass
class Shared:
    options: Options
    link: Link
    journal: Journal
    stations: Stations | None
    on_plan_wanted: Callable[[], None] = lambda: None
    on_cue: Sequence[Callable[["Participant"], None]] = ()
    on_summary: Sequence[Callable[["Participant"], None]] = ()
    chosen: Selection | None = None  # by the trainer, for everybody
    is_resuming: bool = False  # a class on one clock was interrupted
    clock_s: int = 0
    ticked_at: float = 0.0  # on the monotonic clock

    @property
    def into_s(self) -> float:
        """How far the present second has run."""
        return min((time.monotonic() - self.ticked_at) * self.options.speed, 0.999)
