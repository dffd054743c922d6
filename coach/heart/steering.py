"""The work that brings a pulse to a target, by the heart model's forecast."""

import math

from coach.heart.model import HeartModel
from coach.heart.physiology import load_of, met_of

ARRIVES_IN_S = 55.0  # a nearer horizon is quicker, and makes the load restless
LATE_S = 10.0  # from a new load to the first sign of it in the pulse
BIAS_S = 120.0
MOST_BIAS_BPM = 25.0
EASES_S = 4.0
STEEPEST_BPM_A_SECOND = 0.35  # a steeper climb looks like one that will not stop at the target


class PulseSteering:
    """Finds the work that would bring the pulse to a target.

    The filter is slow to blame its own levels, so what they miss by is followed here too.
    """

    def __init__(self) -> None:
        self._bias_bpm = 0.0
        self._before_bpm: float | None = None

    def second(self, heart: HeartModel, *, is_known: bool) -> None:
        """`is_known` says that both the work and the pulse were measured."""
        before = self._before_bpm
        self._before_bpm = heart.bpm if is_known else None
        level, rate, _ = heart.trend
        miss = (heart.bpm - before) / rate - (level - before) if before and is_known and rate else 0
        bias_bpm = self._bias_bpm + (miss - self._bias_bpm) / BIAS_S
        self._bias_bpm = min(max(bias_bpm, -MOST_BIAS_BPM), MOST_BIAS_BPM)

    def trimmed(self, heart: HeartModel, exercise: str, met: float, bpm: float) -> float:
        """The work for the next second, after `met` in this one."""
        bpm = min(bpm, heart.bpm + STEEPEST_BPM_A_SECOND * ARRIVES_IN_S)
        return met + (self.met_for(heart, exercise, bpm, ARRIVES_IN_S) - met) / EASES_S

    def met_for(self, heart: HeartModel, exercise: str, bpm: float, seconds: float) -> float:
        """The steady work at which the pulse would be there in so many seconds."""
        trend = heart.trend
        seconds = max(seconds, 2 * LATE_S)
        level = trend.level_bpm + self._bias_bpm
        time_s = heart.rise_s(heart.bpm)
        short_bpm = bpm - level - (heart.bpm - level) * math.exp(-seconds / time_s)
        slope = (heart.level(10, exercise) - heart.level(1, exercise)) / load_of(10)
        more = short_bpm / (slope * (1 - math.exp(-(seconds - LATE_S) / time_s)))
        return met_of(trend.load + more)
