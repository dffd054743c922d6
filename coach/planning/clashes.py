"""Finding the settings of a workout that contradict each other."""

from coach.planning.workout import Workout
from coach.system.errors import InputError


def refuse_clashes(workout: Workout) -> None:
    """Raises InputError naming rules that cannot all hold, and as few as can be proven."""
    if workout.is_possible():
        return
    clashing = []
    loosened = workout
    for setting, off in workout.switches_off.items():
        without = loosened.model_copy(update={setting: off})
        if without.is_possible():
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
