"""What the planner is told of a heart: a simple model with a margin for doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

from coach.domain.plan import Pulse, Step
from coach.domain.timeline import marks

# However short the bout, its level may not lie further above the ceiling than this: the pulse
# would still be climbing steeply when it got there.
MAX_OVERSHOOT_BPM = 18.0
ANY_EXERCISE = ""
PROBE_MET = 5.0
UNDER_CEILING_BPM = 8  # where hard bouts typically end


@dataclass(frozen=True)
class ExpectedWork:
    """The work to come, roughly: enough to know how much strain and drift will build up."""

    minutes: range  # when the sets take place
    level_bpm: float
    duty: float


@dataclass(frozen=True)
class Margin:
    """What this session adds to, or takes from, the margin that the estimator's doubt sets."""

    proven_load: float = 0.0  # the hardest work that has been seen done
    caution: float = 1.0
    extra_bpm: float = 0.0


class Forecaster(Protocol):
    """Says what the pulse will do through any bouts that a planner tries."""

    @property
    def is_exact(self) -> bool:
        """Whether the pulse follows from the bouts alone, so that it can be worked out again."""

    @property
    def start(self) -> Pulse: ...

    def starting_at(self, bpm: float, t_s: int) -> Self: ...

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        """The pulse at each of a bout's marks."""

    def overshoots(self, step: Step, end_s: int, ceiling: float) -> bool:
        """Whether this work is too hard for a bout of any length."""


@dataclass(frozen=True)
class HeartForecast:
    """A `Forecaster` for one person, from their heart model.

    In minute m the pulse moves toward `offsets[m]` plus the level of the step.
    """

    start: Pulse  # its high allows for a rise that goes on after the work has ended
    offsets: list[float]
    rise_s: tuple[float, float]  # likely, and at worst
    fall_s: tuple[float, float]
    levels: Mapping[tuple[str, float], Pulse] = field(repr=False)  # by exercise and MET
    lag_s: float = 0.0  # for which the pulse may go on rising after work
    is_exact: ClassVar[bool] = False

    def level(self, step: Step) -> Pulse:
        return self.levels[step.activity, step.met]

    def cost_share(self, exercise: str) -> float:
        """What an exercise takes out of this person, against what its MET says."""
        return self.levels[exercise, PROBE_MET].bpm / self.levels[ANY_EXERCISE, PROBE_MET].bpm

    def starting_at(self, bpm: float, t_s: int) -> Self:
        return replace(self, start=Pulse(bpm, bpm))

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        (bpm, high) = pulse
        (level, top) = self.level(step)
        found = []
        for t_s in marks(start_s, end_s):
            offset = self.offsets[start_s // 60]
            bpm = self.approach(bpm, level + offset, t_s - start_s)
            goes_on_s = self.lag_s * (t_s == end_s and high < top + offset and step.role == "work")
            high = self.approach(high, top + offset, t_s - start_s + goes_on_s, True)
            high = high if high > bpm else bpm
            found.append((t_s, Pulse(bpm, high)))
            start_s = t_s
        return found

    def overshoots(self, step: Step, end_s: int, ceiling: float) -> bool:
        level = self.level(step).high + self.offsets[(end_s - 1) // 60]
        return level - MAX_OVERSHOOT_BPM > ceiling

    def approach(self, bpm: float, level: float, seconds: float, at_worst: bool = False) -> float:
        time_s = (self.rise_s if level > bpm else self.fall_s)[at_worst]
        return level + (bpm - level) * math.exp(-seconds / time_s)
