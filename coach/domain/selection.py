"""What a person chooses before a session."""

from typing import NamedTuple

from coach.domain.activity import Activity


class Selection(NamedTuple):
    """The workout that a person is to do next, for how long, and with what."""

    workout: str
    minutes: int | None = None  # the workout's own, if None
    equipment: tuple[str, ...] | None = None  # the athlete file's, if None
    together: bool = False  # on a class's one clock
    activity: Activity | None = None  # as their equipment suggests, if None
    as_written: bool = False
