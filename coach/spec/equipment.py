"""The stations that a person has, by the names that people give them."""

import re
from collections.abc import Mapping

from coach.spec.catalogue import Exercise
from coach.spec.reading import suggest
from coach.system.errors import InputError

LABELS = {
    "bike": "Bike",
    "rower": "Rower",
    "treadmill": "Treadmill",
    "elliptical": "Cross-trainer",
    "stairs": "Stair climber",
    "ski": "Ski machine",
    "step": "Step",
    "rope": "Jump rope",
    "kettlebell": "Kettlebell",
    "mat": "Mat",
}
HAND_KIT = frozenset({"step", "rope", "kettlebell", "mat"})  # any other station is a machine
_OTHER_NAMES = {label.lower().replace("-", " "): id for id, label in LABELS.items()} | {
    "exercise bike": "bike",
    "bicycle": "bike",
    "rowing machine": "rower",
    "skipping rope": "rope",
}
_NOTHING = ("", "none", "nothing", "no")


def is_machine(station: str | None) -> bool:
    return station is not None and station not in HAND_KIT


def stations_in(catalogue: Mapping[str, Exercise]) -> dict[str, str]:
    """Each with its label, the usual ones first."""
    used = {exercise.station for exercise in catalogue.values() if exercise.station}
    own = {station: station for station in sorted(used - LABELS.keys())}
    return {id: label for id, label in LABELS.items() if id in used} | own


def parse_equipment(text: str, catalogue: Mapping[str, Exercise], where: str) -> tuple[str, ...]:
    """From "bike, rower" or "none"."""
    known, found = stations_in(catalogue), []
    for typed in map(str.strip, re.split(r"[,;]| and ", text)):
        plain = typed.lower().replace("-", " ")
        names = [typed] if typed in known else _OTHER_NAMES.get(plain, plain).split()
        if plain not in _NOTHING and not known.keys() >= set(names):
            raise InputError(f"{where}: no exercise uses `{typed}`. {suggest(typed, known)}")
        found += [name for name in names if name in known]
    return tuple(dict.fromkeys(found))
