"""What a person has come to do, and the exercises that are part of it."""

from collections.abc import Mapping
from typing import Literal, get_args

from coach.domain.catalogue import Exercise
from coach.domain.equipment import is_machine
from coach.domain.parsing import suggest
from coach.system.errors import InputError

Activity = Literal["ride", "row", "walk", "run", "floor", "stations"]
ACTIVITIES: tuple[Activity, ...] = get_args(Activity)
LABELS: dict[Activity, str] = {
    "ride": "Ride",
    "row": "Row",
    "walk": "Walk",
    "run": "Run",
    "floor": "Floor",
    "stations": "Mixed stations",
}

_WALKS = ("walking_3.0mph", "incline_walking")
_RUNS = ("running", "running_outdoors")
_STATIONS: dict[Activity, str] = {"ride": "bike", "row": "rower"}


def parse_activity(text: str, where: str) -> Activity:
    for activity in ACTIVITIES:
        if activity == text.strip().lower():
            return activity
    raise InputError(f"{where}: there is no activity `{text}`. {suggest(text, ACTIVITIES)}")


def exercises_of(activity: Activity, catalogue: Mapping[str, Exercise]) -> list[str]:
    """The most fitting first. A run has walking too, for whoever is not ready to run."""
    if activity in _STATIONS:
        return exercises_on(_STATIONS[activity], catalogue)
    if activity in ("walk", "run"):
        names = _WALKS if activity == "walk" else (*_RUNS, _WALKS[0])
        return [name for name in names if name in catalogue]
    return [
        name
        for name, exercise in catalogue.items()
        if activity == "stations" or not is_machine(exercise.station)
    ]


def exercises_on(station: str, catalogue: Mapping[str, Exercise]) -> list[str]:
    """Those whose effort can be varied, if it has any, and what they ease to."""
    own = [name for name, exercise in catalogue.items() if exercise.station == station]
    own = [name for name in own if len(catalogue[name].efforts) > 1] or own
    easier = (catalogue[name].eases_to for name in own)
    return list(dict.fromkeys([*own, *(name for name in easier if name and name in catalogue)]))
