"""Finding a workout by name or path, and following what it extends."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from coach.domain.catalogue import load_catalogue, shipped_catalogue
from coach.domain.equipment import warn_of_unknown_stations
from coach.domain.parsing import CONFIG, LIMIT_MB, parse_toml, read_toml, suggest, validate
from coach.planning.clashes import refuse_clashes
from coach.planning.importers import SUFFIXES, imported
from coach.planning.kinds import kind_of
from coach.planning.workout import Workout
from coach.system.errors import InputError
from coach.system.text import decoded, is_there, read_bytes

DEFAULT_WORKOUT = "intervals"
FOR_STUDY = ("paper", "paper-strict")  # screens offer these only if they were asked for


def shipped_workouts() -> list[str]:
    """In the order in which they are offered."""
    names = [path.stem for path in (CONFIG / "workouts").glob("*.toml")]
    return sorted(
        names,
        key=lambda name: (name != DEFAULT_WORKOUT, name in FOR_STUDY, name[0].isdigit(), name),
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
    elif not path.suffix and not (is_there(path) and path.is_file()):
        cure = suggest(str(workout), shipped_workouts())
        raise InputError(f"{workout}: neither a shipped workout nor a file. {cure}")
    table = _table(path, read_bytes(path, LIMIT_MB))
    extra = table.pop("catalogue", None)
    if not isinstance(extra, str | None):
        raise InputError(f'{path}: `catalogue` names a file, as in catalogue = "mine.toml".')
    files = ([path.parent / extra] if extra else []) + ([Path(catalogue)] if catalogue else [])
    return workout_from(table, path, files)


def read_workout(file_name: str, data: bytes, catalogue: Path | None = None) -> Workout:
    """One that was sent from elsewhere, and so may name no file on this machine."""
    path = Path(file_name)
    if path.suffix.lower() not in (".toml", *SUFFIXES):
        raise _unknown_format(path)
    table = _table(path, data)
    if "catalogue" in table:
        raise InputError(f"{path}: remove `catalogue`, and give that file to `coach run` instead.")
    return workout_from(table, path, [catalogue] if catalogue else [])


def read_and_check(file_name: str, data: bytes, catalogue: Path | None) -> Workout:
    """One job for a worker, since either part can take seconds."""
    workout = read_workout(file_name, data, catalogue)
    refuse_clashes(workout)
    return workout


def workout_from(table: dict[str, Any], source: Path, catalogues: list[Path]) -> Workout:
    exercises = dict(shipped_catalogue())
    for file in catalogues:
        exercises |= load_catalogue(file)
    table = table | {"catalogue": exercises}
    workout = validate(kind_of(table), table, source)
    warn_of_unknown_stations(workout.named_stations, exercises, source)
    return workout


def _table(path: Path, data: bytes) -> dict[str, Any]:
    """TOML is a workout under any name."""
    suffix = path.suffix.lower()
    if suffix == ".toml" or _is_toml(decoded(data, path, legacy=True)):
        return {"name": path.stem} | _with_parent(parse_toml(decoded(data, path), path), path)
    if suffix not in SUFFIXES:
        raise _unknown_format(path)
    return {"name": path.stem} | imported(path, data)


def _unknown_format(path: Path) -> InputError:
    return InputError(
        f"{path}: is in a format that the coach does not read. Choose or export a file that ends "
        f"in .toml, {', '.join(SUFFIXES)}."
    )


def _is_toml(text: str) -> bool:
    """Broken TOML counts if it begins like a workout, so that the error speaks of TOML."""
    try:
        return bool(parse_toml(text, Path()))
    except InputError:
        return bool(re.match(r"(?:\s*+#.*+\n)*+\s*(?:[a-z_]+ *=|\[\[blocks]])", text))


def _with_parent(table: dict[str, Any], path: Path) -> dict[str, Any]:
    if not table:
        raise InputError(f'{path}: is empty. Begin it with extends = "{DEFAULT_WORKOUT}".')
    parent = table.pop("extends", None if table.keys() & {"model", "blocks"} else DEFAULT_WORKOUT)
    if parent is None:
        return table
    if parent not in shipped_workouts():
        cure = suggest(str(parent), shipped_workouts())
        raise InputError(f"{path}: `extends` must name a shipped workout. {cure}")
    parents_path = CONFIG / "workouts" / f"{parent}.toml"
    inherited = _with_parent(read_toml(parents_path), parents_path)
    del inherited["description"]
    return inherited | table
