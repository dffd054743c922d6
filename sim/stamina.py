"""How long work above threshold can be kept up: the critical power model.

Work above the threshold drains a reserve, and work under it fills the reserve again, the faster
the lighter it is (Skiba and others, 2015). A load is a share of the work at peak oxygen uptake.
"""

import math
from dataclasses import dataclass

SPENT_SHARE = 0.8  # of the threshold: all that someone can do who has run out
SECOND_WIND_SHARE = 0.25  # of the reserve, which has to be back before they can go on


@dataclass(slots=True)
class Stamina:
    """One person's reserve for hard work, as it drains and fills."""

    threshold: float
    peak_s: float  # how long a load of 1 can be kept up from fresh
    used: float = 0.0  # share of the reserve
    is_spent: bool = False

    @property
    def most_load(self) -> float:
        return SPENT_SHARE * self.threshold if self.is_spent else math.inf

    def second(self, load: float) -> None:
        change = (load - self.threshold) / ((1 - self.threshold) * self.peak_s)
        self.used += change if change > 0 else change * self.used
        if self.used >= 1:
            self.used = 1.0
            self.is_spent = True
        elif self.used <= 1 - SECOND_WIND_SHARE:
            self.is_spent = False
