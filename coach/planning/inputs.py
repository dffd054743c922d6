"""Who is being planned for: turns a person, a workout and a gym into requests."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from coach.domain.athlete import Athlete, example_athlete
from coach.domain.catalogue import Gym
from coach.domain.equipment import stations_in
from coach.domain.parsing import suggest
from coach.heart.factory import heart_model_for
from coach.heart.model import HeartState
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.safety.effort_limit import EffortLimiter
from coach.safety.feeling import NO_FEELING, Feeling
from coach.safety.guard import Halt
from coach.safety.monitor import SafetyMonitor
from coach.system.errors import InputError


@dataclass(frozen=True)
class PlanningInputs:
    """Who is to do which workout, where, and on which day. It refuses what cannot be done."""

    athlete: Athlete
    workout: Workout
    gym: Gym | None = None
    day: int = 0
    feeling: Feeling = NO_FEELING
    as_written: bool = False  # only the ceiling, `max_met` and a doubted sensor cut written work

    def __post_init__(self) -> None:
        catalogue = self.workout.catalogue
        athlete = self.athlete
        workout = self.workout
        known = workout.excludable
        for name in athlete.exclude:
            if name not in known:
                raise InputError(
                    f"{athlete.source}: `exclude` names the unknown exercise `{name}`. "
                    + suggest(name, known)
                )
        stations = stations_in(catalogue)
        for name in sorted(set(athlete.equipment or ()) - stations.keys()):
            raise InputError(
                f"{athlete.source}: `equipment` names `{name}`, which no exercise uses. "
                + suggest(name, stations)
            )
        if not self.choices(self.allowed):
            raise InputError(
                f"{workout.name}: none of its exercises is left for {athlete.display_name}. Check "
                "the equipment; `exclude`, `high_impact` and `max_met` in the athlete file; and "
                "the gym file's stations."
            )

    @cached_property
    def ceiling(self) -> int:
        """The lower of the athlete's ceiling and the workout's."""
        return self.workout.ceiling_for(self.athlete)

    @cached_property
    def guard_bpm(self) -> int:
        return min(self.athlete.ceiling_bpm, self.ceiling + self.workout.touchable_bpm)

    @cached_property
    def stations(self) -> set[str]:
        wanted = (self.workout.catalogue[name].station for name in self.choices(self.allowed))
        return {station for station in wanted if station}

    @cached_property
    def allowed(self) -> frozenset[str]:
        return frozenset(
            name
            for name in self.workout.catalogue
            if self.can_do(name) and self.workout.permits(name, self.athlete)
        )

    def choices(self, allowed: frozenset[str]) -> set[str]:
        """Which of these the workout itself is made of."""
        return set(filter(self.workout.is_made_of, allowed))

    def limiter(self, earned: float = 1.0) -> EffortLimiter:
        efforts = (self.workout.catalogue[name].efforts for name in self.choices(self.allowed))
        lightest_met = min(ladder[0].met for ladder in efforts)
        return EffortLimiter(
            self.athlete,
            self.ceiling,
            lightest_met,
            earned,
            self.feeling,
            as_written=self.as_written,
        )

    def monitor(
        self, earned: float = 1.0, clock_s: int = 0, halt: Halt | None = None
    ) -> SafetyMonitor:
        limiter = self.limiter(earned)
        return self.workout.monitor_type(self.athlete, self.guard_bpm, limiter, clock_s, halt)

    def first_request(self) -> Request[Workout]:
        """For the whole workout, knowing only the profile."""
        workout = self.workout
        ceiling = self.ceiling
        band = workout.band_for(self.athlete, ceiling, 0)
        forecaster = workout.forecaster(HeartState(heart_model_for(self.athlete)), ceiling, band)
        limit = self.monitor().limit(harder=0)
        return Request(
            workout,
            ceiling,
            self.allowed,
            forecaster,
            self.athlete,
            self.day,
            band=band,
            limit=limit,
        )

    def can_do(self, name: str) -> bool:
        return can_do(name, self.workout, self.athlete, self.gym)


def can_do(name: str, workout: Workout, athlete: Athlete, gym: Gym | None) -> bool:
    """Whether the person and the place allow an exercise, whatever the workout says."""
    exercise = workout.catalogue[name]
    station = exercise.station
    if workout.is_ruled_out(name, athlete.exclude):
        return False
    if exercise.efforts[0].met > (athlete.max_met or math.inf):
        return False
    if exercise.impact == "high" and not athlete.high_impact:
        return False
    if station is None:
        return True
    is_theirs = athlete.equipment is None or station in athlete.equipment
    return is_theirs and (gym is None or bool(gym.stations.get(station)))


def request_for(
    workout: Workout,
    athlete: Athlete | None = None,
    gym: Gym | None = None,
    day: int = 0,
    equipment: tuple[str, ...] | None = None,
    *,
    as_written: bool = False,
) -> Request[Workout]:
    """With no athlete it is for the example, under the workout's own ceiling if it has one."""
    person = (athlete or example_athlete()).having(equipment)
    request = PlanningInputs(person, workout, gym, day, as_written=as_written).first_request()
    if athlete is None and workout.own_ceiling:
        return replace(request, ceiling=workout.own_ceiling)
    return request
