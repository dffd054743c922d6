"""What a session gives out for the record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from coach.domain.plan import Plan, Role
from devices.gatt import Reading
from devices.machines.ftms import Kind

EventKind = Literal[
    "command",
    "plan",
    "replan",
    "guard",
    "halt",
    "ease",
    "signal",
    "doubt",
    "break",
    "machine",
    "cut",
]


class Measured(NamedTuple):
    """One second on a machine. Each figure is None if the machine did not give it."""

    machine: Kind
    met: float | None
    power_w: float | None
    cadence_rpm: float | None
    speed_kmh: float | None
    distance_m: float | None  # so far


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
    measured: Measured | None = None

    @property
    def done_met(self) -> float:
        """As measured, or else as cued."""
        return (self.measured and self.measured.met) or self.met


@dataclass(frozen=True, slots=True)
class PausedSample:
    """One second of a pause in which the strap sent something. The clock stands at `t_s`."""

    t_s: int
    hr: int | None
    readings: tuple[Reading, ...]


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened in a session, such as a command, a guard stop or a new plan."""

    t_s: int
    kind: EventKind
    text: str
    plan: Plan | None = None


@dataclass(frozen=True, slots=True)
class Retraction:
    """Doubt takes a while to arise. The pulse of the samples from this second on was not one."""

    from_s: int


Entry = Sample | PausedSample | Event | Retraction


def distance_m(samples: Sequence[Sample]) -> float:
    """How far the session had gone by the last of these."""
    so_far = (sample.measured.distance_m for sample in reversed(samples) if sample.measured)
    return next(filter(None, so_far), 0.0)


def whole_kcal(kcal: float) -> int:
    """As the page rounds a summary's tenths, so that every screen and file gives one figure."""
    return math.floor(round(kcal, 1) + 0.5)
