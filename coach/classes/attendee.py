"""What the trainer and the wall need of a person. The daemon's `Participant` is one."""

from contextlib import AbstractContextManager
from typing import Protocol

from coach.classes.clock import ClassTime
from coach.domain.athlete import Athlete
from coach.domain.selection import Selection
from coach.history.summary import Summary
from coach.session.answer import Answer
from coach.session.engine import Engine
from coach.session.state import State


class Attendee(Protocol):
    """Someone who is in the room, whether or not they are working out."""

    athlete: Athlete
    selection: Selection
    engine: Engine
    state: State  # as last published
    summary: Summary | None  # once their session has ended
    in_target_s: int
    class_time: ClassTime | None

    @property
    def under_way(self) -> bool: ...

    @property
    def is_ready(self) -> bool: ...

    @property
    def numbered_name(self) -> str: ...

    @property
    def wall_name(self) -> str: ...

    @property
    def hides_pulse(self) -> bool: ...

    def choose(self, selection: Selection) -> Answer:
        """Ready the next session."""

    def follow_trainer(self) -> None:
        """Ready the trainer's choice, or else the nearest that this person can do."""

    def command(self, name: str) -> Answer: ...

    def announce(self, *, due: bool = False) -> None:
        """Publish their cue. The rest follows within a second."""

    def flush(self, *, due: bool = False) -> None:
        """Publish whatever their engine has done."""

    def shielded(self) -> AbstractContextManager[None]:
        """Keeps a fault in this person's session from reaching anyone else's."""
