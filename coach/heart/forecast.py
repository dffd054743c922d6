"""The forecast of a pulse through any bouts, with its doubt. Every effort is decided on this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

from coach.domain.plan import Pulse, Step
from coach.domain.timeline import marks
from coach.heart.physiology import Constants, Prior, flatten, share_of_reserve, unflattened

ANY_EXERCISE = ""
UNDER_CEILING_BPM = 8  # where hard bouts typically end
# A pulse is watched, so a forecast has to hold only until a lighter cue can take effect.
RUNS_ON_S = 14
WATCHED_S = 60  # by when a new effort has shown what it costs


@dataclass(frozen=True)
class ExpectedWork:
    """The work to come, roughly: enough to know how much strain and drift will build up."""

    minutes: range  # when the sets take place
    level_bpm: float
    duty: float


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


@dataclass(frozen=True)
class HeartForecast:
    """A `Forecaster` for one person, from their heart model.

    In minute m the pulse heads for `offsets[m]` plus the rise of the step, bent down near the
    maximum. A pulse's `high` is where its readings could get to before a lighter cue took effect.
    """

    start: Pulse
    now_s: int
    offsets: list[float]
    rises: Mapping[tuple[str, float], Pulse] = field(repr=False)  # by exercise and MET
    lag_s: float
    rise_s: float  # both at half the reserve
    fall_s: float
    rise_doubt: float  # as a share of `rise_s`
    margin_bpm: float  # for readings that wander about the pulse
    prior: Prior
    constants: Constants
    is_exact: ClassVar[bool] = False

    def rise(self, step: Step) -> Pulse:
        return self.rises[step.activity, step.met]

    def level(self, step: Step, t_s: int) -> float:
        """Where the pulse would settle."""
        return flatten(self._offset(t_s) + self.rise(step).bpm, self.prior, self.constants)[0]

    def rise_to(self, bpm: float, t_s: int) -> float:
        """The rise at which the pulse would settle here."""
        return unflattened(bpm, self.prior, self.constants) - self._offset(t_s)

    def met_for(self, exercise: str, rise_bpm: float) -> float:
        """The effort at which an exercise adds this much."""
        return 1 + max(rise_bpm, 0) / self.bpm_per_met(exercise)

    def bpm_per_met(self, exercise: str = ANY_EXERCISE) -> float:
        return self.rises[exercise, 2.0].bpm

    def cost_share(self, exercise: str) -> float:
        """What an exercise takes out of this person, against what its MET says."""
        return self.bpm_per_met(exercise) / self.bpm_per_met()

    def time_s(self, bpm: float, *, is_rising: bool) -> float:
        """The time constant of a pulse that passes this rate."""
        slowed = math.pow(self.constants.slowing, share_of_reserve(bpm, self.prior) - 0.5)
        return slowed * (self.rise_s if is_rising else self.fall_s)

    def starting_at(self, bpm: float, t_s: int) -> Self:
        return replace(self, start=Pulse(bpm, bpm), now_s=t_s)

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        """The closed form of two lags in a row: the body's to the work, and the heart's to that."""
        c = self.constants
        lag_s = self.lag_s
        bpm = pulse.bpm
        heading = pulse.heading or bpm
        rise, most_rise, _ = self.rises[step.activity, step.met]
        unwatched_s = min(step.set.work_s, WATCHED_S) if step.set else WATCHED_S
        found = []
        for t_s in marks(start_s, end_s):
            level, slope = flatten(self.offsets[start_s // 60] + rise, self.prior, c)
            halfway = 1 - math.exp((start_s - t_s) / 2 / (self.rise_s + lag_s))
            time_s = self.time_s(bpm + halfway * (level - bpm), is_rising=level > bpm)
            time_s = max(time_s, 1.1 * lag_s)  # the form has a pole where the two are equal
            unfelt = math.exp((start_s - t_s) / lag_s)
            unanswered = math.exp((start_s - t_s) / time_s)
            carried = (unanswered - unfelt) * lag_s / (time_s - lag_s)
            bpm = level + (bpm - level) * unanswered + (heading - level) * carried
            heading = level + (heading - level) * unfelt
            is_soon = t_s <= self.now_s + 3 * WATCHED_S  # later, more will be known
            runs_on_s = lag_s + is_soon * self.rise_doubt * unwatched_s / 2
            climb_bpm = (min(heading, self.prior.max_bpm) - bpm) * (
                1 - math.exp(-runs_on_s / time_s)
            )
            unsure_bpm = slope * (most_rise - rise) * (1 - math.exp(-unwatched_s / time_s))
            high = bpm + max(climb_bpm, 0) + math.hypot(self.margin_bpm, is_soon * unsure_bpm)
            found.append((t_s, Pulse(bpm, high, heading)))
            start_s = t_s
        return found

    def _offset(self, t_s: int) -> float:
        return self.offsets[min(t_s // 60, len(self.offsets) - 1)]
