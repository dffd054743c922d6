"""A class's one timeline: when everybody works and recovers, whatever each of them does."""

import bisect
from typing import NamedTuple

from coach.domain.plan import Role, SetShape

LONG_BOUT_S = 360
WORTH_JOINING_S = 120


class Slot(NamedTuple):
    """A stretch of a class's time, in which everybody works or everybody recovers."""

    role: Role
    start_s: int
    end_s: int
    shape: SetShape | None = None
    turn: int = 0  # at the stations; the break before a turn is part of it
    round: int = 0
    rounds: int = 0
    # In one person's copy: what they have for this turn, and whether they are not yet in step.
    exercise: str | None = None
    is_apart: bool = False

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s

    def later(self, seconds: int) -> "Slot":
        return self._replace(start_s=self.start_s + seconds, end_s=self.end_s + seconds)


Timetable = tuple[Slot, ...]  # in order, with no gaps


def index_at(timetable: Timetable, t_s: int) -> int:
    """At the very end it is still the last."""
    return min(bisect.bisect_right(timetable, t_s, key=lambda s: s.end_s), len(timetable) - 1)


def slot_at(timetable: Timetable, t_s: int) -> Slot:
    return timetable[index_at(timetable, t_s)]


def entry_s(timetable: Timetable, from_s: int) -> int:
    """When someone who is ready can fall in: never in the middle of a bout, unless it is long."""
    slot = slot_at(timetable, from_s)
    if slot.role != "work" or from_s <= slot.start_s:
        return min(from_s, slot.end_s)
    left_s = (slot.end_s - from_s) // 60 * 60
    is_worth_it = slot.duration_s >= LONG_BOUT_S and left_s >= WORTH_JOINING_S
    return slot.end_s - left_s * is_worth_it


def last_work_s(timetable: Timetable) -> int:
    return max((slot.end_s for slot in timetable if slot.role == "work"), default=0)


def cut_short(timetable: Timetable, end_s: int) -> Timetable:
    """The slot that is running ends at this second, and the rest move up."""
    index = index_at(timetable, end_s - 1)
    saved_s = timetable[index].end_s - end_s
    later = (slot.later(-saved_s) for slot in timetable[index + 1 :])
    return (*timetable[:index], timetable[index]._replace(end_s=end_s), *later)
