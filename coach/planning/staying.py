"""Keeps a workout to what a person has come to do. Variety is for those who ask for it."""

from coach.domain.activity import Activity, exercises_of, exercises_on
from coach.domain.athlete import Athlete
from coach.domain.catalogue import Gym
from coach.domain.equipment import is_machine
from coach.planning.inputs import can_do
from coach.planning.workout import Workout
from coach.system.errors import InputError

_DONE = {
    "ride": "on a bike",
    "row": "on a rower",
    "walk": "as a walk",
    "run": "as a run",
    "floor": "on the floor",
}


def staying_on(
    activity: Activity | None, workout: Workout, athlete: Athlete, gym: Gym | None = None
) -> Workout:
    """With no activity, whoever has just one machine of their own stays on it.

    Raises InputError if the activity cannot be done.
    """
    if activity == "stations":
        return workout
    catalogue = workout.catalogue
    machines = [station for station in athlete.equipment or () if is_machine(station)]
    if activity:
        names = exercises_of(activity, catalogue)
    elif len(machines) == 1 and gym is None:
        names = exercises_on(machines[0], catalogue)
    else:
        return workout
    usable = [name for name in names if can_do(name, workout, athlete, gym)]
    if activity == "run" and not any(catalogue[name].impact == "high" for name in usable):
        usable = []
    kept = workout.keeping_to(tuple(usable), with_variety=activity == "floor") if usable else None
    if kept or activity is None:
        return kept or workout
    if usable:
        raise InputError(f"{workout.name} cannot be done {_DONE[activity]}. Choose another.")
    raise InputError(
        f"{athlete.display_name} cannot train {_DONE[activity]}. Check the equipment, and the "
        "exercises to avoid."
    )
