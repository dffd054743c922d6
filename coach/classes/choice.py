"""What the trainer has chosen for a whole room."""

from typing import NamedTuple


class ClassChoice(NamedTuple):
    """It lies over each person's own choice, and never takes its place."""

    workout: str | None = None  # each their own; or on one clock, the daemon's first
    minutes: int | None = None
    together: bool = False
