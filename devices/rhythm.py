"""How often a sensor reports, so that a slow one is not taken for a silent one."""

import math
import statistics
from collections import deque

SLOWEST_S = 10
LONGEST_INTERVAL_S = 12  # a longer wait is a gap, whatever the sensor
INTERVALS_KEPT = 5


class Rhythm:
    """Learns the time between one sensor's readings."""

    def __init__(self) -> None:
        self.every_s = 1  # in whole seconds, so never less than one
        self._last_s = -math.inf
        self._intervals: deque[float] = deque(maxlen=INTERVALS_KEPT)

    @property
    def is_known(self) -> bool:
        return bool(self._intervals)

    def hear(self, t_s: float) -> None:
        interval_s = t_s - self._last_s
        if interval_s < 0.5:  # a burst of packets is one report
            return
        self._last_s = t_s
        is_as_ever = self._intervals.count(interval_s) == INTERVALS_KEPT
        if interval_s <= LONGEST_INTERVAL_S and not is_as_ever:
            self._intervals.append(interval_s)
            usual_s = min(round(statistics.median_low(self._intervals)) or 1, SLOWEST_S)
            only_stutters = sum(round(each) <= 1 for each in self._intervals) >= 2
            self.every_s = 1 if only_stutters else usual_s
