"""A plan is bouts that satisfy a workout."""

import bisect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from coach.domain.catalogue import REST_ID, REST_MET, Exercise

# "easy" is light work that stands in where the workout's own is not safe, free or planned yet.
Role = Literal["warmup", "work", "recovery", "cooldown", "easy"]
PlanStatus = Literal["optimal", "feasible", "fallback"]
Span = tuple[int, int]  # seconds: from, and up to but not including


class SetShape(NamedTuple):
    """Which set or block a step belongs to, and how long its bouts and recoveries are."""

    number: int
    work_s: int
    recovery_s: int


class Step(NamedTuple):
    """An exercise at an effort, or rest, and its part in the workout. A bout gives it a length."""

    activity: str
    label: str  # of the exercise; how hard it is depends on the person, and is added in the telling
    met: float
    station: str | None
    role: Role
    set: SetShape | None = None

    @classmethod
    def rest(cls, shape: SetShape | None = None, role: Role = "recovery") -> "Step":
        return cls(REST_ID, "Rest", REST_MET, None, role, shape)

    @classmethod
    def of(
        cls, id: str, exercise: Exercise, met: float, role: Role, shape: SetShape | None = None
    ) -> "Step":
        return cls(id, exercise.label, met, exercise.station, role, shape)

    @property
    def is_rest(self) -> bool:
        return self.activity == REST_ID

    @property
    def is_break(self) -> bool:
        """Rest, or an active recovery."""
        return self.role == "recovery" or self.activity == REST_ID

    def rested(self) -> "Step":
        """Rest in this step's place."""
        return Step.rest(self.set, self.role if self.role in ("warmup", "cooldown") else "recovery")

    def same_cue(self, other: "Step") -> bool:
        return self.activity == other.activity and self.met == other.met

    def same_bout(self, other: "Step") -> bool:
        """A bout goes on through a change of effort, and is never one with its recovery."""
        if self.set and self[3:] == other[3:]:
            return self.activity == other.activity
        return self.same_cue(other) and (self.role == other.role or self.is_rest)

    def in_set(self, shape: SetShape | None) -> "Step":
        return Step(*self[:-1], shape)  # several times as quick as `_replace`


class Bout(NamedTuple):
    """A step, from one second of the workout to another."""

    step: Step
    start_s: int
    end_s: int

    @property
    def duration_s(self) -> int:
        return self.end_s - self.start_s


Timeline = tuple[Bout, ...]  # in order, with no gaps


class Pulse(NamedTuple):
    """A heart rate, and the highest that the planner allows for."""

    bpm: float
    high: float
    heading: float = 0.0  # where the work as it is felt so far would take it, if that is known


Pulses = Mapping[int, Pulse]  # by second: at the end of each bout and each minute, in order


@dataclass(frozen=True)
class Plan:
    """Bouts that fill a workout, with the pulse that is expected and the rules that gave way."""

    bouts: Timeline  # the whole workout, with the past as it was cued
    pulses: Pulses  # measured up to `done_s`, where there was a reading, and then forecast
    done_s: int
    status: PlanStatus
    objective: float
    bound: float | None
    relaxed: tuple[str, ...]
    solve_s: float = 0.0
    for_safety: bool = False  # the plan before it was no longer safe
    notes: tuple[str, ...] = ()  # where it is not what was written, and what was assumed

    def bpm_at(self, t_s: int) -> float | None:
        """The pulse expected at this second, drawn straight between those that are known."""
        seconds = self._seconds
        index = bisect.bisect_right(seconds, t_s)
        if not 0 < index < len(seconds):
            return None
        start_s = seconds[index - 1]
        end_s = seconds[index]
        start = self.pulses[start_s].bpm
        end = self.pulses[end_s].bpm
        return start + (end - start) * (t_s - start_s) / (end_s - start_s)

    @cached_property
    def _seconds(self) -> list[int]:
        return list(self.pulses)
