"""The one rule on the forecast between plans: if it reaches the ceiling, the effort drops now."""

from collections import deque

from coach.domain.menu import LEAST_NOTCH, ExerciseMenu
from coach.domain.plan import Step
from coach.heart.forecast import RUNS_ON_S
from coach.heart.model import HeartModel

WARN_BPM = 4  # no band reaches nearer to the ceiling, and a pulse halfway from there is warned
WARNS_AFTER_S = 3  # one high reading is only a wobble
MARGIN_SDS = 1.9
LOOKS_AHEAD_S = 25  # a small change in good time costs less than a large one at the ceiling


class Easing:
    """Warns when the pulse is near the ceiling, and says when and how far to lighten the bout."""

    def __init__(self, ceiling_bpm: int) -> None:
        self._ceiling_bpm = ceiling_bpm
        self._recent: deque[tuple[int, float]] = deque(maxlen=64)
        self._blind_s = 0  # how much longer than a second it is until the next reading
        self._warned_until_s = 0
        self._settled_at_s = 0

    def hear(self, t_s: int, bpm: float, every_s: int) -> None:
        self._blind_s = every_s - 1
        self._recent.append((t_s, bpm))
        if bpm >= self._ceiling_bpm - WARN_BPM / 2:
            lowest = min(heard for at_s, heard in self._recent if at_s > t_s - WARNS_AFTER_S)
            if lowest >= self._ceiling_bpm - WARN_BPM:
                self._warned_until_s = t_s + RUNS_ON_S + self._blind_s

    def is_warning(self, t_s: int) -> bool:
        return t_s < self._warned_until_s

    def margin_bpm(self, heart: HeartModel) -> float:
        """What a forecast keeps under the ceiling, for readings that wander or are far apart."""
        return MARGIN_SDS * heart.doubt_bpm * (1 + self._blind_s / RUNS_ON_S)

    def is_due(self, t_s: int, heart: HeartModel, written_s: int | None) -> bool:
        """Not on a stale reading, nor before the last easing has had time to show.

        `written_s` is what is left of work in written watts, which is cut as late as it can be.
        """
        if t_s < self._settled_at_s or not self._recent or self._recent[-1][0] < t_s - 1:
            return False
        room_bpm = max(MARGIN_SDS * heart.doubt_bpm, WARN_BPM * self.is_warning(t_s))
        ahead_s = LOOKS_AHEAD_S if written_s is None else min(RUNS_ON_S, written_s + RUNS_ON_S / 2)
        return heart.ahead(ahead_s + self._blind_s) + room_bpm >= self._ceiling_bpm

    def lighter(self, step: Step, menu: ExerciseMenu, heart: HeartModel) -> Step:
        """The hardest that is clearly lighter and would settle under the ceiling; or else rest."""
        room_bpm = self._ceiling_bpm - self.margin_bpm(heart)
        lighter = (s for s in menu.lighter(step) if s.met * LEAST_NOTCH <= step.met)
        fitting = (s for s in lighter if heart.level(s.met, s.activity) <= room_bpm)
        return next(fitting, step.rested())

    def eased(self, t_s: int) -> None:
        self._settled_at_s = t_s + RUNS_ON_S
