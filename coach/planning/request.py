"""What a planner is asked, and what it answers before the checker has seen it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from coach.heart import paper
from coach.heart.outlook import Outlook
from coach.safety.effort import Limit
from coach.spec.plan import Pulse, Step
from coach.spec.workout import PaperWorkout, SetsWorkout, Workout

W = TypeVar("W", bound=Workout, covariant=True)


@dataclass(frozen=True)
class Budget:
    """Deterministic time makes a solve repeat exactly; the wall-clock limit is a backstop."""

    deterministic_s: float = 0.25
    wall_s: float = 5.0
    shortlist: bool = True


@dataclass(frozen=True)
class Sharing:
    """What other people leave free of the scarce stations."""

    closed: Mapping[str, frozenset[int]] = field(default_factory=dict)  # minutes of this plan
    allowance: Mapping[str, int] = field(default_factory=dict)  # fair minutes of each station
    total_allowance: int = 0  # and of them all

    def is_scarce(self, station: str | None) -> bool:
        return station in self.allowance or station in self.closed


@dataclass(frozen=True)
class Request(Generic[W]):
    workout: W
    ceiling: float
    allowed: frozenset[str]  # what this person can do in this gym today
    kg: float = 75.0
    steps: tuple[Step, ...] = ()  # the minutes done, then the rest of the last plan if there is one
    done: int = 0
    into_s: int = 0  # how far the present minute has run
    promised: int = 0  # minutes that were announced, and change only for safety
    hr: float | None = None  # measured now
    past_hr: tuple[float | None, ...] = ()
    outlook: Outlook | None = None
    band: tuple[float, float] | None = None
    held_set: int | None = None  # the effort of this set may not rise
    sharing: Sharing = field(default_factory=Sharing)
    limit: Limit = field(default_factory=Limit)
    budget: Budget = field(default_factory=Budget)

    def is_open(self, step: Step, minute: int) -> bool:
        if step.is_rest:
            return True
        closed = self.sharing.closed.get(step.station or "", ())
        return step.activity in self.allowed and minute not in closed and self.is_within_limit(step)

    def is_within_limit(self, step: Step) -> bool:
        return step.is_rest or step.met <= self.limit.for_step(step)

    def seconds_of(self, minute: int) -> int:
        return 60 - self.into_s if minute == self.done else 60


PaperRequest = Request[PaperWorkout]
SetsRequest = Request[SetsWorkout]


@dataclass(frozen=True)
class Draft:
    steps: tuple[Step, ...]
    proven: bool
    gap: float | None  # how much better the objective could be, if that is known
    settled: int  # minutes that the solver did not choose, where a rule may already be broken
    gave_way: frozenset[str] = frozenset()


def forecast(request: Request[Workout], steps: Sequence[Step]) -> list[Pulse | None]:
    """The pulse at the end of every minute: measured for those done, predicted for the rest."""
    measured = [*request.past_hr, *[None] * request.done][: request.done]
    pulses: list[Pulse | None] = [None if bpm is None else Pulse(bpm, bpm) for bpm in measured]
    coming = steps[request.done :]
    if isinstance(request.workout, PaperWorkout):
        start = paper_start(request.workout, request, coming[0]) if coming else None
        rates = paper.trace(request.workout, [step.activity for step in coming], start)
        return pulses + [Pulse(bpm, bpm) for bpm in rates]
    assert request.outlook is not None
    pulse = request.outlook.start
    for minute, step in enumerate(coming, request.done):
        pulse = request.outlook.after(pulse, step, minute, request.seconds_of(minute))
        pulses.append(pulse)
    return pulses


def paper_start(workout: PaperWorkout, request: Request[Workout], now: Step) -> float | None:
    """The rate at the start of the present minute, worked back from the measurement."""
    if request.done == 0 or request.hr is None:
        return None
    return round(request.hr - paper.bpm_per_minute(workout)[now.activity] * request.into_s / 60, 1)


def is_safe(request: Request[Workout], step: Step, pulse: Pulse | None) -> bool:
    """Rest is always allowed. Work must end its minute at or under the ceiling."""
    return step.is_rest or pulse is None or pulse.high <= request.ceiling + 1e-6
