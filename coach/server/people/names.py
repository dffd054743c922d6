"""Names for a person's own workouts that can be told apart on a screen."""

import textwrap
import unicodedata
from pathlib import Path

from coach.planning.importers import READERS
from coach.planning.workout import Workout

LONGEST = 60


def look_of(name: str) -> str:
    """The same for names that differ only in capitals, spaces, punctuation or hidden characters."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in letters if unicodedata.category(c)[0] not in "CPZ") or name


def title_of(workout: Workout, file_name: str) -> str:
    """Another app's file has its title inside, and often a number for a name."""
    if Path(file_name).suffix.lower() not in READERS or workout.name != Path(file_name).stem:
        return workout.name
    lines = textwrap.wrap(workout.description or "", LONGEST)
    return lines[0] if lines else workout.name
