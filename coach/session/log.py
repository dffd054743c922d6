"""What a session gives out for the record."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from coach.spec.plan import Plan, Role
from devices.gatt import Reading

EventKind = Literal[
    "command", "plan", "replan", "guard", "halt", "ease", "signal", "doubt", "break"
]


class Sample(NamedTuple):
    """One second of a running session. `hr` is None unless a good reading speaks for it."""

    t_s: int
    hr: int | None
    readings: tuple[Reading, ...]  # as the strap sent them, believed or not
    planned_hr: float | None
    activity: str
    label: str
    met: float
    role: Role
    kcal: float  # so far


@dataclass(frozen=True, slots=True)
class PausedSample:
    """One second of a pause in which the strap sent something. The clock stands at `t_s`."""

    t_s: int
    hr: int | None
    readings: tuple[Reading, ...]


@dataclass(frozen=True, slots=True)
class Event:
    t_s: int
    kind: EventKind
    text: str
    plan: Plan | None = None


Entry = Sample | PausedSample | Event
