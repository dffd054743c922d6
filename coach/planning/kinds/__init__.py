"""The kinds of workout, a folder each. Nothing below this package names one."""

from collections.abc import Mapping
from typing import Any

from coach.planning.kinds.blocks.kind import BlocksWorkout
from coach.planning.kinds.paper.kind import PaperWorkout
from coach.planning.kinds.sets.kind import SetsWorkout
from coach.planning.workout import Workout

KINDS: dict[str, type[Workout]] = {
    "sets": SetsWorkout,
    "blocks": BlocksWorkout,
    "paper": PaperWorkout,
}


def kind_of(table: Mapping[str, Any]) -> type[Workout]:
    """By its `model`, or by having blocks. An unknown one is left for the usual kind to refuse."""
    return KINDS.get(str(table.get("model")), BlocksWorkout if "blocks" in table else SetsWorkout)
