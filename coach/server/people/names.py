"""The name to show for a workout that a person has added."""

import textwrap
from pathlib import Path

from coach.planning.importers import SUFFIXES
from coach.planning.workout import Workout

LONGEST = 60


def title_of(workout: Workout, file_name: str) -> str:
    """Another app's file has its title inside, and often a number for a name."""
    if Path(file_name).suffix.lower() not in SUFFIXES or workout.name != Path(file_name).stem:
        return workout.name
    lines = textwrap.wrap(workout.description or "", LONGEST)
    return lines[0] if lines else workout.name
