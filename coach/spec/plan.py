"""A plan is minutes that satisfy a workout."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from coach.spec.catalogue import REST_ID, REST_MET, Effort, Exercise

# "easy" is light work that stands in for the plan while there is no signal.
Role = Literal["warmup", "work", "recovery", "cooldown", "easy"]
Status = Literal["optimal", "feasible", "fallback"]


@dataclass(frozen=True, slots=True)
class SetShape:
    number: int
    work_minutes: int
    recovery_minutes: int


@dataclass(frozen=True, slots=True)
class Step:
    """What to do for one minute."""

    activity: str
    label: str
    met: float
    station: str | None
    role: Role
    set: SetShape | None = None

    @classmethod
    def rest(cls, shape: SetShape | None = None, role: Role = "recovery") -> "Step":
        return cls(REST_ID, "Rest", REST_MET, None, role, shape)

    @classmethod
    def of(
        cls, id: str, exercise: Exercise, effort: Effort, role: Role, shape: SetShape | None = None
    ) -> "Step":
        return cls(
            id, f"{exercise.label}, {effort.name}", effort.met, exercise.station, role, shape
        )

    @property
    def is_rest(self) -> bool:
        return self.activity == REST_ID

    def rested(self) -> "Step":
        """Rest in this step's place."""
        return Step.rest(self.set, self.role if self.role in ("warmup", "cooldown") else "recovery")

    def same_cue(self, other: "Step") -> bool:
        return self.activity == other.activity and self.met == other.met

    def in_set(self, shape: SetShape | None) -> "Step":
        return replace(self, set=shape)


@dataclass(frozen=True, slots=True)
class Pulse:
    """The heart rate at the end of a minute, and the highest that the planner allows for."""

    bpm: float
    high: float


@dataclass(frozen=True)
class Plan:
    steps: tuple[Step, ...]
    pulses: tuple[Pulse | None, ...]
    done: int
    status: Status
    objective: float
    bound: float | None
    relaxed: tuple[str, ...]
    solve_s: float = 0.0
    for_safety: bool = False  # the plan before it was no longer safe

    def bpm_at(self, elapsed_s: int) -> float | None:
        """The pulse expected at this second, drawn straight between the ends of minutes."""
        minute, into_s = divmod(elapsed_s, 60)
        start, end = self.pulses[max(minute - 1, 0)], self.pulses[minute]
        if start is None or end is None:
            return None
        return round(start.bpm + (end.bpm - start.bpm) * into_s / 60, 1)


@dataclass(frozen=True, slots=True)
class Bout:
    """Minutes in a row with one cue: `start` up to but not including `end`."""

    step: Step
    start: int
    end: int

    @property
    def minutes(self) -> int:
        return self.end - self.start


def bouts(steps: Sequence[Step], start: int = 0) -> Iterator[Bout]:
    for _, run in itertools.groupby(steps[start:], lambda step: (step.activity, step.met)):
        members = list(run)
        yield Bout(members[0], start, start + len(members))
        start += len(members)


def round_starts(steps: Sequence[Step], shape: SetShape) -> list[int]:
    """The minutes at which the work bouts of one set begin."""
    number = shape.number  # comparing whole shapes is slow, and this runs every second
    working = [s.role == "work" and s.set is not None and s.set.number == number for s in steps]
    return [m for m, works in enumerate(working) if works and not (m and working[m - 1])]


def stations_held(steps: Sequence[Step]) -> list[str | None]:
    """The station kept in each minute: whoever rests between two bouts on one keeps it."""
    held = [step.station for step in steps]
    active = [minute for minute, step in enumerate(steps) if not step.is_rest]
    for before, after in itertools.pairwise(active):
        if held[before] == held[after]:
            held[before:after] = [held[before]] * (after - before)
    return held
