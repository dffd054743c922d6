"""Other apps' workout files, read as the table of a workout made of blocks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from coach.planning.importers.erg import read_course
from coach.planning.importers.shaping import as_table
from coach.planning.importers.steps import ImportedSteps
from coach.planning.importers.text import read_steps
from coach.planning.importers.zwift import read_zwift

READERS: dict[str, Callable[[str, ImportedSteps], None]] = {
    ".zwo": read_zwift,
    ".erg": read_course,
    ".mrc": read_course,
    ".txt": read_steps,
}


def imported(path: Path, text: str) -> dict[str, Any]:
    found = ImportedSteps(path)
    READERS[path.suffix.lower()](text, found)
    return as_table(found)
