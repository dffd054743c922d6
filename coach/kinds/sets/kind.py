"""Workouts made of sets, as the rest of the coach sees them."""

import contextlib
from collections.abc import Iterator

from coach.heart.outlook import Expected, Outlook, Seen, outlook_of
from coach.kinds.sets import rules
from coach.kinds.sets.recall import recalled
from coach.kinds.sets.settings import SetsRequest, SetsSettings
from coach.kinds.sets.stand_in import stand_in
from coach.planning.breach import Breach
from coach.planning.brief import Brief
from coach.planning.checker import approve
from coach.planning.request import Draft, Request
from coach.planning.workout import Band
from coach.spec.athlete import Athlete
from coach.spec.catalogue import REST_ID, REST_MET
from coach.spec.menu import Menu
from coach.spec.plan import Pulses, Role, SetShape, Step, Timeline

UNDER_CEILING_BPM = 8  # where work bouts typically end
TYPICAL_DUTY, DUTY_IN_A_BAND = 0.75, 0.95


class SetsWorkout(SetsSettings):
    switches_off = {  # noqa: RUF012  (it is a ClassVar)
        "max_near_ceiling_share": 1,
        "hr_max": None,
        "max_sets_alike": 240,
        "exercises": None,
        "sets_per_exercise": 12,
        "max_exercises": 240,
        "max_exercise_minutes": 240,
        "min_exercises": 1,
        "set_minutes": (1, 30),
        "rounds": (1, 8),
        "recovery_minutes": (1, 2),
        "work_minutes": (1, 4),
    }

    def permits(self, exercise: str, athlete: Athlete) -> bool:
        entry = self.catalogue[exercise]
        if exercise in self.exclude or entry.family in self.exclude:
            return False
        if entry.impact == "high" and not self.high_impact:
            return False
        return entry.station is None or self.stations is None or entry.station in self.stations

    def menu(self, allowed: frozenset[str]) -> Menu:
        return Menu(self.catalogue, allowed, self.warmup_with)

    def ceiling_for(self, athlete: Athlete) -> int:
        own = athlete.at_reserve(self.reserve_share) if self.reserve_share else 999
        return min(super().ceiling_for(athlete), own)

    def band_for(self, athlete: Athlete, ceiling: float, shift_bpm: float) -> Band | None:
        """It moves down if it does not fit under the ceiling."""
        if self.goal != "band":
            return None
        low, high = (athlete.at_reserve(share) + shift_bpm for share in self.band_reserve)
        too_high = max(0, high - (ceiling - UNDER_CEILING_BPM))
        return low - too_high, high - too_high

    @property
    def station_minutes(self) -> int:
        return self.cooldown_start - self.warmup - 1

    def outlook(self, seen: Seen, ceiling: float, band: Band | None) -> Outlook:
        sets = range(self.warmup, self.cooldown_start)
        expected = Expected(sets, ceiling - UNDER_CEILING_BPM, TYPICAL_DUTY)
        if band:
            expected = Expected(sets, sum(band) / 2, DUTY_IN_A_BAND)
        efforts = [(name, f.met) for name, e in self.catalogue.items() for f in e.efforts]
        left = range(seen.done_s // 60, self.minutes + 1)
        return outlook_of(seen.heart, [(REST_ID, REST_MET), *efforts], left, expected, seen.margin)

    def solve(self, request: SetsRequest) -> Draft:
        from coach.kinds.sets.solve import solve_sets

        return solve_sets(request)

    def stand_in(self, request: SetsRequest) -> Timeline:
        return stand_in(request)

    def is_possible(self) -> bool:
        from coach.kinds.sets.solve import solve_sets
        from coach.planning.cpsat import OutOfTimeError

        # Someone for whom the heart is never the obstacle, so that only the settings can be.
        anyone = Athlete(id="a", age=30, weight_kg=75, hr_rest=45, hr_max=200, fitness="athlete")
        first = Brief(anyone, self).first_request()
        request = Request(self, first.ceiling, first.allowed, first.outlook, band=first.band)
        with contextlib.suppress(OutOfTimeError):
            plan = approve(request, solve_sets(request, any_will_do=True))
            return not plan.relaxed or plan.status != "optimal"
        return True

    def breaches(self, request: SetsRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
        return rules.breaches(request, bouts, pulses)

    def objective(self, request: SetsRequest, bouts: Timeline, pulses: Pulses) -> float:
        if request.band is None:
            return round(self.kcal(bouts, request.kg), 1)
        low, high = request.band
        return sum(low <= p.bpm <= high for t_s, p in pulses.items() if t_s and not t_s % 60)

    def objective_unit(self, request: SetsRequest) -> str:
        return "minutes in the band" if request.band else f"kcal at {request.kg:.0f} kg"

    def step_as_saved(
        self, activity: str, met: float | None, role: Role | None, shape: SetShape | None
    ) -> Step:
        if activity == REST_ID:
            return Step.rest(shape, role or "recovery")
        exercise = self.catalogue[activity]
        effort = next((effort for effort in exercise.efforts if effort.met == met), None)
        if effort is None or role is None:
            raise ValueError(
                f"needs a `role`, and a `met` that {activity} has. "
                "Use the output of `coach plan --json`, or give --workout paper."
            )
        return Step.of(activity, exercise, effort, role, shape)

    def recalled(self, request: SetsRequest, activities: list[str]) -> Timeline:
        return recalled(request, activities)
