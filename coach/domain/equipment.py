"""The stations that a person has, by the names that people give them."""

import logging
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from coach.domain.catalogue import Exercise, Gym, shipped_catalogue
from coach.domain.parsing import choices_in_words, read_toml, suggest, validate
from coach.domain.station_names import BY_LABEL, LABELS
from coach.system.errors import InputError
from coach.system.text import printable

log = logging.getLogger(__name__)

HAND_KIT = frozenset({"step", "rope", "kettlebell", "mat"})  # any other station is a machine
_OTHER_NAMES = BY_LABEL | {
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
    known = stations_in(catalogue)
    found = []
    for typed in map(str.strip, re.split(r"[,;]| and ", text)):
        plain = typed.lower().replace("-", " ")
        names = [typed] if typed in known else _OTHER_NAMES.get(plain, plain).split()
        if plain not in _NOTHING and not known.keys() >= set(names):
            raise InputError(f"{where}: no exercise uses `{typed}`. {suggest(typed, known)}")
        found += [name for name in names if name in known]
    return tuple(dict.fromkeys(found))


def load_gym(path: str | PathLike[str]) -> Gym:
    """Read a gym file. Raises InputError, a ValueError, if it cannot be used."""
    return read_gym(Path(path), shipped_catalogue())


def read_gym(path: Path, catalogue: Mapping[str, Exercise]) -> Gym:
    gym = validate(Gym, read_toml(path), path)
    warn_of_unknown_stations(gym.stations, catalogue, path)
    return gym


def warn_of_unknown_stations(
    names: Iterable[str], catalogue: Mapping[str, Exercise], source: Path
) -> None:
    """No more than a warning, since the file may be used with another catalogue too."""
    known = stations_in(catalogue)
    unknown = [name for name in names if name not in known]
    if unknown:
        cures = dict.fromkeys(
            [*(suggest(name, known) for name in unknown), choices_in_words(known)]
        )
        named = " or ".join(f"`{name}`" for name in unknown)
        words = f"{source}: no exercise uses the station {named}. {' '.join(cures)}"
        log.warning("%s", printable(words))
