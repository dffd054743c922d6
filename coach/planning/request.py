"""What a planner is asked, and what it answers before the checker has seen it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from coach.domain.athlete import Athlete
from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Pulse, Pulses, Span, Step, Timeline
from coach.domain.timeline import since, until
from coach.heart.forecast import Forecaster
from coach.planning.workout import Band, Workout
from coach.safety.effort_limit import EffortLimit

W = TypeVar("W", bound=Workout, covariant=True)
ANYONE = Athlete(id="anyone", age=40, weight_kg=75)


@dataclass(frozen=True)
class Budget:
    """Deterministic time makes a solve repeat exactly; the wall-clock limit is a backstop."""

    deterministic_s: float = 0.25
    wall_s: float = 5.0
    shortlist: bool = True


UNHURRIED = Budget(wall_s=120.0)  # where nobody waits for a cue, a busy machine must not matter


@dataclass(frozen=True)
class StationSharing:
    """What other people leave free of the scarce stations."""

    closed: Mapping[str, tuple[Span, ...]] = field(default_factory=dict)
    allowance: Mapping[str, int] = field(default_factory=dict)  # fair minutes of each station
    machine_allowance: int = 0  # and of all the machines together
    is_crowded: bool = False  # more people want a machine than there are machines

    def is_scarce(self, station: str | None) -> bool:
        return station in self.allowance or station in self.closed

    def is_free(self, station: str | None, start_s: int, end_s: int) -> bool:
        spans = self.closed.get(station or "")
        return not (spans and any(from_s < end_s and start_s < to_s for from_s, to_s in spans))


@dataclass(frozen=True)
class Request(Generic[W]):
    """All that a planner knows: the rules, the person, the past and the forecast of their pulse."""

    workout: W
    ceiling: float
    allowed: frozenset[str]  # what this person can do in this gym today
    forecaster: Forecaster  # from `done_s`
    athlete: Athlete = ANYONE
    day: int = 0  # days differ by this, and by nothing else
    bouts: Timeline = ()  # the past, and then what is left of the last plan if there is one
    done_s: int = 0
    promised_s: int = 0  # up to here it has been announced, and changes only for safety
    is_routine: bool = False  # the last plan is a solver's, and nothing has surprised it
    past_hr: Mapping[int, float] = field(default_factory=dict)  # by second, in order
    band: Band | None = None
    notches: int = 0  # how often Harder was pressed, or below zero Easier
    held_set: int | None = None  # the effort of this set may not rise
    last_set: int = 0  # the latest to have begun, even if all of it was then skipped
    last_round: int = 0  # and how many of its rounds have
    skipped: frozenset[str] = frozenset()  # exercises, whose sets may not grow
    sharing: StationSharing = field(default_factory=StationSharing)
    limit: EffortLimit = field(default_factory=EffortLimit)
    budget: Budget = field(default_factory=Budget)

    @property
    def kg(self) -> float:
        return self.athlete.kg

    @cached_property
    def past(self) -> Timeline:
        return until(self.bouts, self.done_s)

    @cached_property
    def coming(self) -> Timeline:
        return since(self.bouts, self.done_s)

    @cached_property
    def menu(self) -> ExerciseMenu:
        return self.workout.menu(self.allowed)

    def taste(self, thing: object) -> float:
        """From -1 to 1: how much this person is to like it today."""
        digest = hashlib.blake2b(repr((self.day, self.athlete.id, thing)).encode()).digest()
        return digest[0] / 127.5 - 1

    def is_available(self, step: Step, start_s: int, end_s: int) -> bool:
        if step.is_rest:
            return True
        return step.activity in self.allowed and self.sharing.is_free(step.station, start_s, end_s)

    def is_within_limit(self, step: Step) -> bool:
        return step.is_rest or step.met <= self.limit.for_step(step)

    def is_open(self, step: Step, start_s: int, end_s: int) -> bool:
        return self.is_available(step, start_s, end_s) and self.is_within_limit(step)

    def passes_ceiling_at(
        self, step: Step, pulses: Sequence[tuple[int, Pulse]], slack_bpm: float = 0.0
    ) -> int | None:
        """Rest is always allowed. Work that goes on has a minute to bring a high pulse down."""
        if not step.is_rest:
            for t_s, pulse in pulses:
                counts = t_s >= self.done_s + 60 or t_s == pulses[-1][0]
                if counts and pulse.high > self.ceiling - slack_bpm + 1e-6:
                    return t_s
        return None

    def forecast(self, bouts: Timeline) -> Pulses:
        """Measured for the past, and predicted for the rest of these bouts."""
        pulses = dict(self.past_pulses)
        pulse = self.forecaster.start
        for step, start_s, end_s in since(bouts, self.done_s):
            pulses.update(self.forecaster.through(pulse, step, start_s, end_s))
            pulse = pulses[end_s]
        return pulses

    @cached_property
    def past_pulses(self) -> Pulses:
        pulses = {t_s: Pulse(bpm, bpm) for t_s, bpm in self.past_hr.items()}
        is_a_minutes_end = self.done_s and not self.done_s % 60
        if self.forecaster.is_exact or not is_a_minutes_end:
            pulses[self.done_s] = self.forecaster.start
        return pulses


@dataclass(frozen=True)
class Draft:
    """A planner's bouts, which become a `Plan` once the checker has passed them."""

    bouts: Timeline
    proven: bool
    gap: float | None  # how much better the objective could be, if that is known
    settled_s: int  # the solver did not choose what comes before, so a rule may be broken there
    gave_way: frozenset[str] = frozenset()  # rules that it has leave to break
    admits: tuple[str, ...] = ()  # and those that it broke in a way that no checker can see
