"""Workouts made of sets, as the rest of the coach sees them."""

import contextlib
from collections.abc import Iterator

from coach.domain.athlete import Athlete
from coach.domain.plan import Pulses, Step, Timeline
from coach.heart.forecast import UNDER_CEILING_BPM, ExpectedWork, HeartForecast
from coach.heart.model import HeartState
from coach.planning.breach import Breach
from coach.planning.checker import approve
from coach.planning.inputs import PlanningInputs
from coach.planning.kinds.sets import rules
from coach.planning.kinds.sets.recall import recalled
from coach.planning.kinds.sets.repair import repair_plan
from coach.planning.kinds.sets.settings import SetsRequest, SetsSettings
from coach.planning.request import Draft, Request
from coach.planning.sketch import EASY_RESERVE, Stretch
from coach.planning.workout import BPM_PER_NOTCH, Band

# Toward strain and drift, where work counts 1
RECOVERY_COUNTS = 0.15
DUTY_IN_A_BAND = 0.95
USUAL_HARD_RESERVE = 0.8


class SetsWorkout(SetsSettings):
    """A workout whose sets the coach chooses, such as `intervals`."""

    rules_of_rounds = frozenset(
        {
            "work_minutes",
            "recovery_minutes",
            "regular_sets",
            "rounds",
            "set_minutes",
            "max_exercise_minutes",
            "min_exercises",
        }
    )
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

    def band_for(
        self, athlete: Athlete, ceiling: float, notches: int, step: Step | None = None
    ) -> Band | None:
        """It moves down if it does not fit under the ceiling."""
        if self.goal != "band":
            return None
        low, high = (
            athlete.at_reserve(share) + BPM_PER_NOTCH * notches for share in self.band_reserve
        )
        too_high = max(0, high - (ceiling - UNDER_CEILING_BPM))
        return low - too_high, high - too_high

    @property
    def station_minutes(self) -> int:
        return self.cooldown_start - self.warmup - 1

    @property
    def least_turn_minutes(self) -> int:
        return self.set_minutes[0] + 2

    def sketch(self, athlete: Athlete) -> list[Stretch]:
        """With bouts and recoveries of middling length."""
        hardest = self.band_reserve[1] if self.goal == "band" else USUAL_HARD_RESERVE
        work_s = sum(self.work_s) // 2
        recovery_s = sum(self.recovery_s) // 2
        rounds = max(60 * (self.cooldown_start - self.warmup) // (work_s + recovery_s), 1)
        work = Stretch(work_s, min(hardest, self.reserve_share or 1))
        return [
            Stretch(60 * self.warmup, EASY_RESERVE),
            *[work, Stretch(recovery_s, EASY_RESERVE)] * rounds,
            Stretch(60 * self.cooldown, EASY_RESERVE),
        ]

    def forecaster(self, seen: HeartState, ceiling: float, band: Band | None) -> HeartForecast:
        sets = range(self.warmup, self.cooldown_start)
        most_minutes = max(self.max_exercises - 1, 1) * self.max_exercise_minutes
        working = min(self.work_s[1] / (self.work_s[1] + 60), most_minutes / len(sets))
        duty = working + RECOVERY_COUNTS * (1 - working)
        expected = ExpectedWork(sets, ceiling - UNDER_CEILING_BPM, duty)
        if band:
            expected = ExpectedWork(sets, sum(band) / 2, DUTY_IN_A_BAND)
        left = range(seen.done_s // 60, self.minutes + 1)
        return seen.heart.forecast(left, expected, seen.margin_bpm)

    def solve(self, request: SetsRequest) -> Draft:
        from coach.planning.dose import dosed
        from coach.planning.kinds.sets.solve import solve_sets

        return dosed(request, solve_sets(request), request.ceiling - self.near_ceiling_bpm)

    def repair_plan(self, request: SetsRequest) -> Timeline:
        return repair_plan(request)

    def is_possible(self) -> bool:
        from coach.planning.cpsat import OutOfTimeError
        from coach.planning.kinds.sets.solve import solve_sets

        # Someone for whom the heart is never the obstacle, so that only the settings can be.
        anyone = Athlete(id="a", age=30, weight_kg=75, hr_rest=45, hr_max=200, fitness="athlete")
        first = PlanningInputs(anyone, self).first_request()
        request = Request(
            self, first.ceiling, first.allowed, first.forecaster, anyone, band=first.band
        )
        with contextlib.suppress(OutOfTimeError):
            plan = approve(request, solve_sets(request))
            return not plan.relaxed or plan.status != "optimal"
        return True

    def breaches(self, request: SetsRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
        return rules.breaches(request, bouts, pulses)

    def objective(self, request: SetsRequest, bouts: Timeline, pulses: Pulses) -> float:
        if request.band is None:
            return round(self.kcal(bouts, request.kg), 1)
        low, high = request.band
        return sum(low <= p.bpm <= high for t_s, p in pulses.items() if t_s and not t_s % 60)

    def notes(self, request: SetsRequest, bouts: Timeline) -> Iterator[str]:
        return self.unused_equipment(request, bouts)

    def recalled(self, request: SetsRequest, activities: list[str]) -> Timeline:
        return recalled(request, activities)
