"""Finding the settings of a workout that contradict each other."""

import contextlib
from dataclasses import replace
from typing import Any

from coach.planning.brief import Brief
from coach.planning.cpsat import OutOfTimeError
from coach.planning.paper.solve import GIVES_WAY, is_possible
from coach.planning.planner import solve
from coach.planning.request import Request
from coach.safety.effort import Limit
from coach.spec.athlete import Athlete
from coach.spec.workout import PaperWorkout, Workout
from coach.system.errors import InputError

# Each setting that can clash, with a value that switches it off.
_PAPER_OFF = GIVES_WAY | {
    "hr_max": 9999,
    "hr_final_max": 9999,
    "max_exercises": 240,
    "max_exercise_minutes": 240,
}
_SETS_OFF: dict[str, Any] = {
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
# Someone for whom the heart is never the obstacle, so that only the settings can be.
_ANYONE = Athlete(id="anyone", age=30, weight_kg=75, hr_rest=45, hr_max=200, fitness="athlete")


def refuse_clashes(workout: Workout) -> None:
    """Raises InputError naming rules that cannot all hold, and as few as can be proven."""
    if _is_possible(workout):
        return
    clashing = []
    loosened = workout
    for setting, off in (_PAPER_OFF if isinstance(workout, PaperWorkout) else _SETS_OFF).items():
        without = loosened.model_copy(update={setting: off})
        if _is_possible(without):
            clashing.append(f"{setting} = {_shown(workout, setting)}")
        else:
            loosened = without
    raise InputError(
        f"{workout.name}: these rules clash, so that no plan of {workout.minutes} minutes keeps "
        f"them all: {', '.join(clashing)}. Loosen one of them, or change `minutes`."
    )


def _shown(workout: Workout, setting: str) -> str:
    value = workout.settings()[setting]
    return (
        f"{value:g}" if isinstance(value, float) else "its default" if value is None else str(value)
    )


def _is_possible(workout: Workout) -> bool:
    """False only where that is proven."""
    if isinstance(workout, PaperWorkout):
        return is_possible(Request(workout, workout.hr_max, frozenset(workout.activities)))
    with contextlib.suppress(OutOfTimeError):
        plan = solve(replace(Brief(_ANYONE, workout).first_request(), limit=Limit()))
        return not plan.relaxed or plan.status != "optimal"
    return True
