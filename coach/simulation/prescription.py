"""A workout as it is written for one person, second by second."""

import bisect
from dataclasses import replace
from typing import NamedTuple

from coach.domain.athlete import Athlete
from coach.domain.catalogue import REST_MET
from coach.domain.measured import met_at_watts
from coach.domain.plan import Role, Step, Timeline
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.request import UNHURRIED
from coach.planning.workout import Band, Workout
from coach.safety.easing import WARN_BPM
from coach.safety.effort_limit import EffortLimit

MODERATE_FROM = 0.4  # of the heart-rate reserve
MOST_MET = 50.0  # a sprinter's best few seconds


class Target(NamedTuple):
    """What one bout of the workout asks for."""

    role: Role
    met: float  # a first guess from the athlete file, or else that of the written watts
    zone: Band | None
    watts: float | None  # if they were written
    start_s: int
    end_s: int
    step: Step


class Prescription:
    """The bouts of a workout for one person, with the zone or the watts that each aims at.

    They are those of the coach's first plan, made as if the athlete file could be trusted.
    A low ceiling makes them lighter and not fewer: that plan would rest someone whose pulse a drug
    holds down, and leave the oracle nothing to do.
    """

    def __init__(self, athlete: Athlete, workout: Workout) -> None:
        self.athlete = athlete
        self.workout = workout
        self.ceiling_bpm = workout.ceiling_for(athlete)
        bouts = _PLANS.bouts(athlete, workout)
        self._share = _room(athlete, workout) / _room(_with_usual_ceiling(athlete), workout)
        # Some workouts ask only for as much work as the ceiling allows.
        self.has_aims = any(self._band(b.step) or workout.gives_power(b.step) for b in bouts)
        self.targets = [self._target(*bout) for bout in bouts]
        self._ends_s = [target.end_s for target in self.targets]

    def at(self, t_s: float) -> Target:
        """The bout that this second belongs to; or past the end, the last."""
        return self.targets[min(bisect.bisect_right(self._ends_s, t_s), len(self.targets) - 1)]

    def zone_of(self, step: Step) -> Band | None:
        """A recovery has the zone of its work, since a pulse peaks after a short bout."""
        if step.role in ("warmup", "cooldown"):
            return None
        if not self.has_aims:
            return min(self.athlete.at_reserve(MODERATE_FROM), self.ceiling_bpm), self.ceiling_bpm
        band = self._band(step)
        if band is None:
            return None
        low, high = map(round, band)
        # The screen stops short of the ceiling to leave a margin, which is the coach's own choice.
        return low, self.ceiling_bpm if high >= self.ceiling_bpm - WARN_BPM else high

    def watts_of(self, step: Step) -> float | None:
        return self.workout.written_watts(self.athlete, step) if step.role == "work" else None

    def _band(self, step: Step) -> Band | None:
        return self.workout.band_for(self.athlete, self.ceiling_bpm, 0, step)

    def _target(self, step: Step, start_s: int, end_s: int) -> Target:
        watts = self.watts_of(step)
        met = self.workout.real_met(step)
        if self._share < 1 and not step.is_rest and not self.workout.gives_power(step):
            met = REST_MET + self._share * (met - REST_MET)
        if watts is not None:
            exercise = self.workout.catalogue[step.activity]
            met = min(met_at_watts(exercise, watts, self.athlete.kg), MOST_MET)
        return Target(step.role, met, self.zone_of(step), watts, start_s, end_s, step)


def _with_usual_ceiling(athlete: Athlete) -> Athlete:
    usual = athlete.model_copy(update={"hr_ceiling": None, "hr_max": None})
    return usual if athlete.hr_ceiling and athlete.ceiling_bpm < usual.ceiling_bpm else athlete


def _room(athlete: Athlete, workout: Workout) -> float:
    """The share of their heart-rate reserve that lies under the ceiling."""
    room_bpm = max(workout.ceiling_for(athlete) - athlete.hr_rest, 1)  # a workout's may leave none
    return room_bpm / (athlete.max_bpm - athlete.hr_rest)


class _LastPlan:
    """Every controller of a person asks for the same plan, which is solved only once."""

    def __init__(self) -> None:
        self._last: tuple[Athlete, Workout, Timeline] | None = None

    def bouts(self, athlete: Athlete, workout: Workout) -> Timeline:
        last = self._last
        if last is None or last[0] is not athlete or last[1] is not workout:
            request = PlanningInputs(_with_usual_ceiling(athlete), workout).first_request()
            limit = EffortLimit(max_met=request.limit.max_met)
            plan = make_plan(replace(request, limit=limit, budget=UNHURRIED))
            last = self._last = athlete, workout, plan.bouts
        return last[2]


_PLANS = _LastPlan()
