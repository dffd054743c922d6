"""The paper's workouts, as the rest of the coach sees them."""

import math
from collections.abc import Iterable, Iterator

from coach.domain.athlete import KG_PER_LB, Athlete
from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Plan, Pulse, Pulses, Role, SetShape, Step, Timeline
from coach.domain.timeline import by_minute, from_minutes
from coach.heart.model import HeartState
from coach.planning.breach import Breach
from coach.planning.kinds.paper import rules
from coach.planning.kinds.paper.heart import Equation, bpm_per_minute
from coach.planning.kinds.paper.repair import repair_plan
from coach.planning.kinds.paper.session import IdleLearner, PulseOnlyMonitor
from coach.planning.kinds.paper.settings import (
    GIVES_WAY,
    WEIGHT_CLASSES_LB,
    PaperRequest,
    PaperSettings,
)
from coach.planning.request import Draft, Request
from coach.planning.workout import Band
from coach.safety.effort_limit import EffortLimiter


class PaperWorkout(PaperSettings):
    """The paper lowered its METs on purpose, so nothing is learned from them or adjusted."""

    monitor_type = PulseOnlyMonitor
    learner_type = IdleLearner
    hardest_notch = 0
    works_with_machines = False
    touchable_bpm = 1  # its model lets the pulse touch `hr_max`
    promise_s = 30  # its minutes are too unlike each other to fix two from one measurement
    switches_off = GIVES_WAY | {
        "hr_max": 9999,
        "hr_final_max": 9999,
        "max_exercises": 240,
        "max_exercise_minutes": 240,
    }

    def is_made_of(self, exercise: str) -> bool:
        return exercise in self.activities

    def permits(self, exercise: str, athlete: Athlete) -> bool:
        """No effort can be turned down, so a limit on it rules out whole exercises."""
        if exercise not in self.activities:
            return True
        most_met = athlete.max_met or math.inf
        if athlete.medical_caution:
            most_met = EffortLimiter(athlete, self.ceiling_for(athlete), 0).limit().for_bout(60)
        real_met = self.catalogue[exercise].efforts[0].met
        return max(real_met, self.activities[exercise].met) <= most_met

    @property
    def own_ceiling(self) -> float:
        return self.hr_max

    def menu(self, allowed: frozenset[str]) -> ExerciseMenu:
        return ExerciseMenu()

    def forecaster(self, seen: HeartState, ceiling: float, band: Band | None) -> Equation:
        return Equation.of(self, seen)

    def solve(self, request: PaperRequest) -> Draft:
        from coach.planning.kinds.paper.solve import solve_paper

        return solve_paper(request)

    def repair_plan(self, request: PaperRequest) -> Timeline:
        return repair_plan(request)

    def is_possible(self) -> bool:
        from coach.planning.kinds.paper.solve import is_possible

        heart = Equation(Pulse(self.hr_initial, self.hr_initial), bpm_per_minute(self))
        return is_possible(Request(self, self.hr_max, frozenset(self.activities), heart))

    def breaches(self, request: PaperRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
        return rules.breaches(request, bouts, pulses)

    def objective(self, request: PaperRequest, bouts: Timeline, pulses: Pulses) -> float:
        return rules.objective(self, by_minute(bouts))

    def kcal_per_minute(self, step: Step, kg: float) -> float:
        """The paper's own calories, scaled by weight."""
        if step.is_rest:
            return super().kcal_per_minute(step, kg)
        return sum(self.activities[step.activity].kcal) / sum(WEIGHT_CLASSES_LB) * kg / KG_PER_LB

    def calories_line(self, bouts: Timeline, kg: float) -> str:
        pairs = zip(rules.kcal_by_weight(self, by_minute(bouts)), WEIGHT_CLASSES_LB, strict=True)
        return "Calories: " + ", ".join(f"{kcal:.1f} at {pounds} lb" for kcal, pounds in pairs)

    def footnotes(self, request: PaperRequest, plan: Plan) -> list[str]:
        return [f"Objective {plan.objective:g}: {plan.status}, in {plan.solve_s * 1000:.0f} ms"]

    @property
    def activities_known(self) -> Iterable[str]:
        return self.activities

    def step_as_saved(
        self, activity: str, met: float | None, role: Role | None, shape: SetShape | None
    ) -> Step:
        return self.step(activity)

    def recalled(self, request: PaperRequest, activities: list[str]) -> Timeline:
        return from_minutes(map(self.step, activities))

    def real_met(self, step: Step) -> float:
        return step.met if step.is_rest else self.catalogue[step.activity].mets[-1]

    def own_heart(self) -> tuple[dict[str, float], float]:
        return bpm_per_minute(self), self.hr_initial
