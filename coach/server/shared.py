"""What the participants of one daemon have in common."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from coach.classes.choice import RoomChoice
from coach.history.storage.journal import Journal
from coach.mqtt.client import MqttClient
from coach.server.options import DaemonOptions
from coach.server.people.books import Books
from coach.session.bookings import SharedStations

if TYPE_CHECKING:
    from coach.server.people.participant import Participant


@dataclass
class Shared:
    """The broker, the journal, the options and the clock, which every part of a daemon needs."""

    options: DaemonOptions
    mqtt: MqttClient
    journal: Journal
    stations: SharedStations | None
    choice: RoomChoice
    books: Books
    on_plan_wanted: Callable[[], None] = lambda: None
    on_cue: Sequence[Callable[["Participant"], None]] = ()
    on_summary: Sequence[Callable[["Participant"], None]] = ()
    is_resuming: bool = False  # a class on one clock was interrupted
    finished_ids: frozenset[str] = frozenset()  # of those who had left the interrupted class
    clock_s: int = 0
    ticked_at: float = 0.0  # on the monotonic clock
    cues_end_at: float = 0.0  # until then, this second's cues have the processor to themselves

    async def between_cues(self) -> None:
        await asyncio.sleep(0)
        while (left_s := self.cues_end_at - time.monotonic()) > 0:
            await asyncio.sleep(left_s)

    @property
    def into_s(self) -> float:
        """How far the present second has run."""
        return min((time.monotonic() - self.ticked_at) * self.options.speed, 0.999)
