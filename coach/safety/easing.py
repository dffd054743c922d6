"""Seeing the ceiling coming, so that the effort drops before the guard has to act."""

import math
from collections import deque

from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Step
from coach.heart.model import HeartModel

WARN_BPM = 4  # this close to the ceiling the cue says "ease off"
# So that it does not flicker
WARNING_S = 8
STILL_CLOSE_BPM = 2
ACT_BPM = 2.0
BPM_PER_NOTCH = 3.0
SETTLES_UNDER_BPM = 3
MOST_NOTCHES = 3
LOOK_AHEAD_S = 10
TREND_S = 20
QUICK_TREND_S = 10
QUICK_NOISE = 0.25
WANDER_BPM_PER_S = 0.22  # a slope this small is only noise
CLIMB_AHEAD_S = 15  # a person takes a while to react, and their heart a while longer
STEEP_AHEAD_S = 12  # more for each bpm a second, since a steep climb takes longer to stop
LAG_S = 12  # a pulse goes on rising for a moment after the work ends
SETTLE_S = 15  # time for one easing to show before the next
FRESH_S = 120  # for so long after an easing, "room for more" would contradict it
# Each near miss widens the margin of later plans
WIDEN_BPM = 0.5
WIDEST_BPM = 4.0


class Easing:
    """Warns when the pulse nears the ceiling, and says how far to lighten the bout."""

    def __init__(self, ceiling_bpm: int) -> None:
        self._ceiling_bpm = ceiling_bpm
        self._limit = ceiling_bpm - ACT_BPM
        self._warn_bpm = ceiling_bpm - WARN_BPM
        self._warned_until_s = 0
        self._recent: deque[tuple[int, float]] = deque()
        self._blind_s = 0  # how much longer than a second it is until the next reading
        self._settled_at_s = 0
        self.extra_margin_bpm = 0.0

    def hear(self, t_s: int, bpm: float, every_s: int) -> None:
        self._blind_s = every_s - 1
        if not self._recent or self._recent[-1][0] != t_s:
            self._recent.append((t_s, bpm))
        while len(self._recent) > 1 and self._recent[1][0] <= t_s - TREND_S + 1:
            self._recent.popleft()
        if bpm >= self._warn_bpm - STILL_CLOSE_BPM * (t_s < self._warned_until_s):
            self._warned_until_s = t_s + WARNING_S + self._blind_s

    def is_warning(self, t_s: int) -> bool:
        return t_s < self._warned_until_s or t_s < self._settled_at_s

    def is_fresh(self, t_s: int) -> bool:
        warned_s = max(self._warned_until_s, self._settled_at_s)
        return bool(warned_s) and t_s < warned_s + FRESH_S

    def lighter(self, step: Step, least: int, menu: ExerciseMenu, heart: HeartModel) -> Step:
        """At least so many efforts lighter, so as to settle under the ceiling; or else rest."""
        lighter = (menu.notched(step, -notches) for notches in range(least, MOST_NOTCHES + 1))
        room_bpm = self._ceiling_bpm - SETTLES_UNDER_BPM
        fitting = (s for s in lighter if s != step and heart.level(s.met, s.activity) <= room_bpm)
        return next(fitting, step.rested())

    def notches_due(self, t_s: int, heart: HeartModel, work_left_s: int) -> int:
        """How many efforts to drop, by how far past the limit the pulse is heading.

        That is by the model, or by the plain trend in case the model is wrong.
        """
        if t_s < self._settled_at_s or not self._recent or self._recent[-1][0] < t_s - 1:
            return 0
        rising_s = work_left_s + LAG_S
        (first_s, first) = self._recent[0]
        (last_s, last) = self._recent[-1]
        modelled = heart.ahead(min(LOOK_AHEAD_S + self._blind_s, rising_s))
        slope = (last - first) / max(last_s - first_s, TREND_S - 1)
        # A climb that has only just begun shows sooner over a few seconds, where noise is larger.
        lately_s, lately = next(pair for pair in self._recent if pair[0] >= last_s - QUICK_TREND_S)
        slope = max(slope, (last - lately) / max(last_s - lately_s, QUICK_TREND_S) - QUICK_NOISE)
        if slope > WANDER_BPM_PER_S:
            steep = slope - WANDER_BPM_PER_S
            last += steep * min(CLIMB_AHEAD_S + STEEP_AHEAD_S * steep + self._blind_s, rising_s)
        over_bpm = max(modelled, last) - self._limit
        return math.floor(1 + over_bpm / BPM_PER_NOTCH) if over_bpm >= 0 else 0

    def eased(self, t_s: int) -> None:
        self._settled_at_s = t_s + SETTLE_S
        self.extra_margin_bpm = min(self.extra_margin_bpm + WIDEN_BPM, WIDEST_BPM)
