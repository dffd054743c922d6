"""Finding a workout by name or path, and following what it extends."""

import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from coach.kinds import kind_of
from coach.kinds.imports import READERS, imported
from coach.planning.workout import Workout
from coach.spec.catalogue import load_catalogue, shipped_catalogue
from coach.spec.reading import CONFIG, LIMIT_MB, read_toml, suggest, validate
from coach.system.errors import InputError
from coach.system.text import read_text

DEFAULT_WORKOUT = "intervals"


def shipped_workouts() -> list[str]:
    names = (path.stem for path in (CONFIG / "workouts").glob("*.toml"))
    return sorted(
        names, key=lambda name: (name != DEFAULT_WORKOUT, "paper" in name, name[0].isdigit(), name)
    )


def load_workout(
    workout: str | PathLike[str] = DEFAULT_WORKOUT, catalogue: str | PathLike[str] | None = None
) -> Workout:
    """A shipped workout or a file, even another app's, with a `catalogue` file's exercises added.

    Raises InputError, a ValueError, if it cannot be used.
    """
    path = Path(workout)
    if workout in shipped_workouts():
        path = CONFIG / "workouts" / f"{workout}.toml"
    elif not path.suffix and not path.is_file():
        cure = suggest(str(workout), shipped_workouts())
        raise InputError(f"{workout}: neither a shipped workout nor a file. {cure}")
    table = {"name": path.stem} | (_import(path) or _with_parent(path))
    extra = table.pop("catalogue", None)
    if not isinstance(extra, str | None):
        raise InputError(f'{path}: `catalogue` names a file, as in catalogue = "mine.toml".')
    files = ([path.parent / extra] if extra else []) + ([Path(catalogue)] if catalogue else [])
    return workout_from(table, path, files)


def workout_from(table: dict[str, Any], source: Path, catalogues: list[Path]) -> Workout:
    exercises = dict(shipped_catalogue())
    for file in catalogues:
        exercises |= load_catalogue(file)
    table = table | {"catalogue": exercises}
    return validate(kind_of(table), table, source)


def _import(path: Path) -> dict[str, Any] | None:
    """None for TOML, which is a workout under any name."""
    if path.suffix.lower() not in READERS:
        return None
    text = read_text(path, LIMIT_MB, legacy=True)
    return None if _is_toml(text) else imported(path, text)


def _is_toml(text: str) -> bool:
    """Broken TOML counts if it begins like a workout, so that the error speaks of TOML."""
    try:
        return bool(tomllib.loads(text))
    except (ValueError, RecursionError):
        return bool(re.match(r"(?:\s*#.*\n)*\s*(?:[a-z_]+ *=|\[\[blocks]])", text))


def _with_parent(path: Path) -> dict[str, Any]:
    table = read_toml(path)
    if not table:
        raise InputError(f'{path}: is empty. Begin it with extends = "{DEFAULT_WORKOUT}".')
    parent = table.pop("extends", None if table.keys() & {"model", "blocks"} else DEFAULT_WORKOUT)
    if parent is None:
        return table
    if parent not in shipped_workouts():
        cure = suggest(str(parent), shipped_workouts())
        raise InputError(f"{path}: `extends` must name a shipped workout. {cure}")
    inherited = _with_parent(CONFIG / "workouts" / f"{parent}.toml")
    del inherited["description"]
    return inherited | table
