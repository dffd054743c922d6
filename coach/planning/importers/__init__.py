"""Other apps' workout files, read as the table of a workout made of blocks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from coach.planning.importers.erg import read_course
from coach.planning.importers.fit import read_fit
from coach.planning.importers.shaping import as_table
from coach.planning.importers.steps import ImportedSteps
from coach.planning.importers.text import read_steps
from coach.planning.importers.zwift import read_zwift
from coach.system.text import decoded

_TEXT_READERS: dict[str, Callable[[str, ImportedSteps], None]] = {
    ".zwo": read_zwift,
    ".erg": read_course,
    ".mrc": read_course,
    ".txt": read_steps,
}
SUFFIXES = (*_TEXT_READERS, ".fit")


def imported(path: Path, data: bytes) -> dict[str, Any]:
    found = ImportedSteps(path)
    read = _TEXT_READERS.get(path.suffix.lower())
    if read:
        read(decoded(data, path, legacy=True), found)
    else:
        read_fit(data, found)
    return as_table(found)
