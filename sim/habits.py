"""What people do with a cue, which is not quite what it says."""

import math
import random
from dataclasses import dataclass
from statistics import NormalDist

from sim.noise import Noise

CHANGING_MET = 1.8
FAST_START_S = 25
CHASE_AFTER_S = 40
CHASE_TAKES_S = 30
WANDER_S = 30
KICK_SHARE = math.sqrt(1 / WANDER_S)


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

    __slots__ = (  # so that copies are as quick
        *("_habits", "_by_second", "_by_bout", "_t_s", "_bouts"),
        *("_exercise", "_was_resting", "_into_s", "_misjudged", "_wander", "_chased"),
    )

    def __init__(self, habits: Habits, seed: int) -> None:
        self._habits = habits
        self._by_second = Noise(random.Random(f"follower {seed}"))
        self._by_bout = Noise(random.Random(f"bouts {seed}"))
        self._t_s = self._bouts = 0
        self._exercise = ""
        self._was_resting = True
        self._into_s = 0  # negative while changing over
        self._misjudged = self._wander = self._chased = 0.0

    def does(self, activity: str, met: float, *, under_band: bool) -> float:
        """The work really done in this second of a cue, in MET."""
        habits = self._habits
        self._t_s += 1
        if activity == "rest":
            self._was_resting = True
            return met
        if self._was_resting or activity != self._exercise:
            self._begin(activity)
        self._into_s += 1
        if self._into_s <= 0:
            return CHANGING_MET
        kick = self._by_second[self._t_s] * habits.unevenness * KICK_SHARE
        self._wander += -self._wander / WANDER_S + kick
        chases = under_band and self._into_s > CHASE_AFTER_S
        self._chased += (habits.chasing * chases - self._chased) / CHASE_TAKES_S
        eager = habits.fast_start * math.exp(-self._into_s / FAST_START_S)
        return 1 + (met - 1) * (1 + self._misjudged + self._wander + self._chased + eager)

    def _begin(self, activity: str) -> None:
        habits = self._habits
        dawdling = 0.3 + 0.7 * NormalDist().cdf(self._by_bout[2 * self._bouts])
        self._into_s = -round(habits.changeover_s * dawdling * (activity != self._exercise))
        self._misjudged = self._by_bout[2 * self._bouts + 1] * habits.unevenness
        self._bouts += 1
        self._exercise = activity
        self._was_resting = False
        self._chased = 0.0
