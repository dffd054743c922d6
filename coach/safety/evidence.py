"""What this session has shown of the pulse and the work, with no heart model to be fooled."""

import math
import statistics
from collections import deque

from coach.domain.catalogue import REST_MET
from coach.heart.physiology import FITTED, NERVES_FADE_S, STANDING_BPM

SMOOTH_S = 10
LATE_S = 40  # by how much slow people and slow hearts lag behind a usual one


class Evidence:
    """A smoothed pulse, beside the work as a usual heart would feel it."""

    def __init__(self, rest_bpm: int, ceiling_bpm: int) -> None:
        self.rest_bpm = rest_bpm
        self.ceiling_bpm = ceiling_bpm
        self.bpm: float | None = None  # smoothed; None in a gap
        self.nerves_bpm = 0.0  # how much of it may be left from arriving warm or nervous
        self.cued_met = REST_MET
        self.felt_met = REST_MET
        self._lagging_met = REST_MET
        self._felt: deque[float] = deque([REST_MET], maxlen=LATE_S)
        self._has_arrived = False
        self._latest: deque[float] = deque(maxlen=SMOOTH_S)

    @property
    def least_met(self) -> float:
        """The work that is felt by whoever is slow to begin and quick to recover."""
        return min(self._felt[0], self._felt[-1], self._lagging_met)

    @property
    def most_met(self) -> float:
        """And by whoever is quick to begin and slow to recover."""
        return max(self._felt[0], self._felt[-1], self._lagging_met)

    def rise(self, bpm: float) -> float:
        """The share of the way from the resting rate to the ceiling."""
        return (bpm - self.rest_bpm) / max(self.ceiling_bpm - self.rest_bpm, 1)

    def second(self, met: float, bpm: float | None) -> None:
        self.cued_met = met
        self._lagging_met += (met - self._lagging_met) / (FITTED.lag_s + SMOOTH_S / 2)
        self.felt_met += (self._lagging_met - self.felt_met) / FITTED.rise_s
        self._felt.append(self.felt_met)
        self.nerves_bpm *= math.exp(-1 / NERVES_FADE_S)
        if bpm is None:
            self._latest.clear()
        else:
            self._latest.append(bpm)
        self.bpm = statistics.median(self._latest) if 2 * len(self._latest) >= SMOOTH_S else None
        if self.bpm is not None and not self._has_arrived:
            self._has_arrived = True
            self.nerves_bpm = max(self.bpm - self.rest_bpm - STANDING_BPM, 0)
