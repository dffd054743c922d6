"""What people do with a cue, which is not quite what it says."""

import math
import random
from dataclasses import dataclass

CHANGING_MET = 1.8
FAST_START_S = 25
CHASE_AFTER_S = 40
CHASE_TAKES_S = 30


@dataclass(frozen=True)
class Habits:
    """How one person departs from their cues."""

    unevenness: float = 0.0  # the spread of the effort, from bout to bout and within one
    fast_start: float = 0.0  # the extra share with which a bout begins
    changeover_s: int = 0  # the longest that it takes to begin another exercise
    chasing: float = 0.0  # the most that is added while the pulse is under the band

    @classmethod
    def draw(cls, seed: int) -> "Habits":
        rng = random.Random(f"habits {seed}")
        return cls(
            unevenness=rng.uniform(0.02, 0.07),
            fast_start=rng.choice((0, rng.uniform(0.05, 0.3))),
            changeover_s=rng.choice((5, 15, 35)),
            chasing=rng.choice((0, 0, rng.uniform(0.05, 0.15))),
        )


class Follower:
    """Turns cues into the work that someone with these habits really does."""

    def __init__(self, habits: Habits, seed: int) -> None:
        self._habits = habits
        self._rng = random.Random(f"follower {seed}")
        self._exercise = ""
        self._was_resting = True
        self._into_s = 0  # negative while changing over
        self._misjudged = self._wander = self._chased = 0.0

    def does(self, activity: str, met: float, *, under_band: bool) -> float:
        """The work really done in this second of a cue, in MET."""
        habits = self._habits
        rng = self._rng
        if activity == "rest":
            self._was_resting = True
            return met
        if self._was_resting or activity != self._exercise:
            late_s = habits.changeover_s * rng.uniform(0.3, 1) * (activity != self._exercise)
            self._into_s = -round(late_s)
            self._misjudged = rng.gauss(0, habits.unevenness)
            self._exercise = activity
            self._was_resting = False
            self._chased = 0.0
        self._into_s += 1
        if self._into_s <= 0:
            return CHANGING_MET
        self._wander += -self._wander / 30 + rng.gauss(0, habits.unevenness * math.sqrt(1 / 30))
        chases = under_band and self._into_s > CHASE_AFTER_S
        self._chased += (habits.chasing * chases - self._chased) / CHASE_TAKES_S
        eager = habits.fast_start * math.exp(-self._into_s / FAST_START_S)
        return 1 + (met - 1) * (1 + self._misjudged + self._wander + self._chased + eager)
