"""Who is being planned for: turns a person, a workout and a gym into requests."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from coach.heart.estimator import Estimator
from coach.heart.model import Prior
from coach.heart.outlook import Expected, Margin, Outlook, outlook_of
from coach.planning.checker.sets import belongs
from coach.planning.request import Request
from coach.safety.effort import Effort, Limit
from coach.spec.athlete import Athlete, example_athlete
from coach.spec.catalogue import REST_ID, REST_MET, Exercise, Gym
from coach.spec.reading import suggest
from coach.spec.workout import PaperWorkout, SetsWorkout, Workout
from coach.system.errors import InputError

UNDER_CEILING_BPM = 8  # where work bouts typically end
TYPICAL_DUTY = 0.75


@dataclass(frozen=True)
class Brief:
    athlete: Athlete
    workout: Workout
    gym: Gym | None = None

    def __post_init__(self) -> None:
        catalogue, athlete, workout = self.workout.catalogue, self.athlete, self.workout
        known = {*catalogue, *map(workout.family, catalogue)}
        for name in athlete.exclude:
            if name not in known:
                raise InputError(
                    f"{athlete.source}: `exclude` names the unknown exercise `{name}`. "
                    + suggest(name, known)
                )
        if not self.choices(self.allowed):
            raise InputError(
                f"{workout.name}: none of its exercises is left for {athlete.display_name}. Check "
                "`exclude`, `high_impact` and `max_met` in the athlete file, and the gym file's "
                "stations."
            )

    @cached_property
    def ceiling(self) -> int:
        """The lower of the athlete's ceiling and the workout's."""
        limits = [self.athlete.ceiling_bpm, int(self.workout.hr_max or 999)]
        if isinstance(self.workout, SetsWorkout) and self.workout.reserve_share:
            limits.append(self.athlete.at_reserve(self.workout.reserve_share))
        return min(limits)

    @cached_property
    def guard_bpm(self) -> int:
        """Where the guard acts. The paper's own `hr_max` may be touched, as its model has it."""
        touchable = isinstance(self.workout, PaperWorkout)
        return min(self.athlete.ceiling_bpm, self.ceiling + touchable)

    @cached_property
    def stations(self) -> set[str]:
        wanted = (self.workout.catalogue[name].station for name in self.choices(self.allowed))
        return {station for station in wanted if station}

    @cached_property
    def allowed(self) -> frozenset[str]:
        return frozenset(n for n, e in self.workout.catalogue.items() if self._allows(n, e))

    def choices(self, allowed: frozenset[str]) -> set[str]:
        """Which of these the workout itself is made of."""
        if isinstance(self.workout, PaperWorkout):
            return set(allowed & self.workout.activities.keys())
        return {name for name in allowed if belongs(self.workout, name)}

    def effort(self, earned: float = 1.0) -> Effort:
        efforts = (self.workout.catalogue[name].efforts for name in self.choices(self.allowed))
        return Effort(self.athlete, self.ceiling, min(e[0].met for e in efforts), earned)

    def limit(self, effort: Effort, harder: int = 0) -> Limit:
        """The paper's METs are not real ones, so there a limit only rules out whole exercises."""
        return Limit() if isinstance(self.workout, PaperWorkout) else effort.limit(harder)

    def band(self, ceiling: float, shift_bpm: float = 0) -> tuple[float, float] | None:
        """The band to stay in, moved down if it does not fit under the ceiling."""
        if isinstance(self.workout, PaperWorkout) or self.workout.goal != "band":
            return None
        low, high = (self.athlete.at_reserve(s) + shift_bpm for s in self.workout.band_reserve)
        too_high = max(0, high - (ceiling - UNDER_CEILING_BPM))
        return low - too_high, high - too_high

    def outlook(
        self,
        heart: Estimator,
        done: int,
        aim: tuple[float, tuple[float, float] | None],
        margin: Margin,
    ) -> Outlook | None:
        """`aim` is the ceiling and the band that the plan will be made for."""
        workout, (ceiling, band) = self.workout, aim
        if isinstance(workout, PaperWorkout):
            return None
        sets = range(workout.warmup, workout.cooldown_start)
        expected = Expected(sets, ceiling - UNDER_CEILING_BPM, TYPICAL_DUTY)
        if band:
            expected = Expected(sets, sum(band) / 2, 0.95)
        left = range(done, workout.minutes + 1)
        return outlook_of(heart, self._efforts, left, expected, margin)

    def first_request(self) -> Request[Workout]:
        """For the whole workout, knowing only the profile."""
        band = self.band(self.ceiling)
        outlook = self.outlook(Estimator(Prior.of(self.athlete)), 0, (self.ceiling, band), Margin())
        return Request(
            self.workout,
            self.ceiling,
            self.allowed,
            self.athlete.kg,
            outlook=outlook,
            band=band,
            limit=self.limit(self.effort()),
        )

    @cached_property
    def _efforts(self) -> list[tuple[str, float]]:
        exercises = self.workout.catalogue.items()
        return [(REST_ID, REST_MET), *((n, f.met) for n, e in exercises for f in e.efforts)]

    def _is_too_hard(self, name: str, exercise: Exercise) -> bool:
        athlete, workout = self.athlete, self.workout
        met, most_met = exercise.efforts[0].met, athlete.max_met or math.inf
        if isinstance(workout, PaperWorkout) and name in workout.activities:
            met = max(met, workout.activities[name].met)
            if athlete.medical_caution:
                most_met = Effort(athlete, self.ceiling, 0).limit().for_bout(60)
        return met > most_met

    def _allows(self, name: str, exercise: Exercise) -> bool:
        athlete, workout = self.athlete, self.workout
        excluded, high_impact, stations = set(athlete.exclude), athlete.high_impact, None
        if isinstance(workout, SetsWorkout):
            excluded |= set(workout.exclude)
            high_impact &= workout.high_impact
            stations = workout.stations
        if name in excluded or exercise.family in excluded:
            return False
        if self._is_too_hard(name, exercise):
            return False
        if exercise.impact == "high" and not high_impact:
            return False
        if exercise.station is None:
            return True
        in_gym = self.gym is None or self.gym.stations.get(exercise.station, 0) > 0
        return in_gym and (stations is None or exercise.station in stations)


def request_for(
    workout: Workout, athlete: Athlete | None = None, gym: Gym | None = None
) -> Request[Workout]:
    """With no athlete, the paper's model stands as it is, and any other is for the example."""
    request = Brief(athlete or example_athlete(), workout, gym).first_request()
    if athlete is None and isinstance(workout, PaperWorkout):
        return replace(request, ceiling=workout.hr_max)
    return request
