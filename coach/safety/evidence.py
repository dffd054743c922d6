"""What this session has shown of the pulse and the work, with no heart model to be fooled."""

import math
import statistics
from collections import deque
from typing import NamedTuple

from coach.domain.catalogue import REST_MET
from coach.heart.physiology import NERVES_FADE_S, STANDING_BPM

SMOOTH_S = 10
STILL_BPM = 7.0


class FeltWork:
    """The work as a heart feels it, in MET: late, and smoothed."""

    def __init__(self, delay_s: int, rise_s: float, fall_s: float, *, early: bool = False) -> None:
        """A rise in the work counts only after the delay; or if `early`, a fall does."""
        self.met = REST_MET
        self._cued = deque([REST_MET] * (delay_s + 1), maxlen=delay_s + 1)
        self._rise_s = rise_s
        self._fall_s = fall_s
        self._choose = max if early else min

    def second(self, met: float) -> None:
        self._cued.append(met)
        change = self._choose(self._cued) - self.met
        self.met += change / (self._rise_s if change > 0 else self._fall_s)


class Stillness(NamedTuple):
    """The latest stretch in which the pulse has kept within a few beats."""

    seconds: int = 0
    bpm: tuple[float, float] = (0.0, 0.0)  # the least and the most
    met: tuple[float, float] = (0.0, 0.0)

    @property
    def moved_bpm(self) -> float:
        return self.bpm[1] - self.bpm[0]

    def after(self, bpm: float, met: float, within_bpm: float = STILL_BPM) -> "Stillness":
        low, high = _widened(self.bpm, bpm)
        if high - low > within_bpm:
            return Stillness(1, (bpm, bpm), (met, met))
        return Stillness(self.seconds + 1, (low, high), _widened(self.met, met))


def _widened(span: tuple[float, float], value: float) -> tuple[float, float]:
    low, high = span
    return (value, high) if value < low else (low, value) if value > high else span


class Evidence:
    """A smoothed pulse, beside the work as a slow, a usual and a quick heart would feel it."""

    def __init__(self, rest_bpm: int) -> None:
        self.rest_bpm = rest_bpm
        # People are slow to change over and hearts differ, so the work felt lies between two.
        self.least = FeltWork(30, 60, 30)
        self.likely = FeltWork(8, 45, 60)
        self.most = FeltWork(10, 25, 90, early=True)
        self.bpm: float | None = None  # smoothed; None in a gap
        self.nerves_bpm = 0.0  # how much of it may be left from arriving warm or nervous
        self.cued_met = REST_MET
        self.still = Stillness()
        self.last_minute: deque[float] = deque(maxlen=60)  # of `bpm`
        self._has_arrived = False
        self._latest: deque[float] = deque(maxlen=SMOOTH_S)

    def second(self, met: float, bpm: float | None) -> None:
        self.cued_met = met
        for felt in (self.least, self.likely, self.most):
            felt.second(met)
        self.nerves_bpm *= math.exp(-1 / NERVES_FADE_S)
        if bpm is None:
            self._latest.clear()
        else:
            self._latest.append(bpm)
        self.bpm = statistics.median(self._latest) if 2 * len(self._latest) >= SMOOTH_S else None
        if self.bpm is not None:
            self.last_minute.append(self.bpm)
            self.still = self.still.after(self.bpm, self.likely.met)
            if not self._has_arrived:
                self._has_arrived = True
                self.nerves_bpm = max(self.bpm - self.rest_bpm - STANDING_BPM, 0)
