"""Seeing the ceiling coming, so that the effort drops before the guard has to act."""

from collections import deque

from coach.heart.estimator import Estimator
from coach.planning.request import Request
from coach.session.substitutes import notched
from coach.spec.plan import Step
from coach.spec.workout import Workout

WARN_BPM = 4  # this close to the ceiling the cue says "ease off"
WARNING_S = 8  # so that it does not flicker
ACT_BPM = 1.5
EASED_UNDER_BPM = 5
LOOK_AHEAD_S = 10
TREND_S = 20
WANDER_BPM_PER_S = 0.18  # a slope this small is only noise
CLIMB_AHEAD_S = 15  # a person takes a while to react, and their heart a while longer
LAG_S = 8  # a pulse goes on rising for a moment after the work ends
SETTLE_S = 15  # time for one easing to show before the next
WIDEN_BPM, WIDEST_BPM = 1.0, 4.0  # each near miss widens the margin of later plans


class Easing:
    def __init__(self, ceiling_bpm: int) -> None:
        self._limit = ceiling_bpm - ACT_BPM
        self._warn_bpm = ceiling_bpm - WARN_BPM
        self._warned_until_s = 0
        self._recent: deque[tuple[int, float]] = deque(maxlen=TREND_S)
        self._settled_at_s = 0
        self.extra_margin_bpm = 0.0

    def hear(self, t_s: int, bpm: float) -> None:
        if not self._recent or self._recent[-1][0] != t_s:
            self._recent.append((t_s, bpm))
        if bpm >= self._warn_bpm:
            self._warned_until_s = t_s + WARNING_S

    def is_warning(self, t_s: int) -> bool:
        return t_s < max(self._warned_until_s, self._settled_at_s)

    def is_due(self, t_s: int, heart: Estimator, work_left_s: int) -> bool:
        """Whether the model, or the plain trend if the model is wrong, reaches the limit soon."""
        if t_s < self._settled_at_s or not self._recent or self._recent[-1][0] < t_s - 1:
            return False
        ahead_s = min(LOOK_AHEAD_S, work_left_s + LAG_S)
        (first_s, first), (last_s, last) = self._recent[0], self._recent[-1]
        slope = (last - first) / max(last_s - first_s, TREND_S - 1)
        climb = max(slope - WANDER_BPM_PER_S, 0) * min(CLIMB_AHEAD_S, work_left_s + LAG_S)
        return max(heart.ahead(ahead_s), last + climb) >= self._limit

    def eased(self, t_s: int) -> None:
        self._settled_at_s = t_s + SETTLE_S
        self.extra_margin_bpm = min(self.extra_margin_bpm + WIDEN_BPM, WIDEST_BPM)


def eased_step(request: Request[Workout], step: Step, ceiling_bpm: int) -> Step:
    """The nearest lighter effort that would settle well under the ceiling, or else rest."""
    outlook = request.outlook
    assert outlook is not None
    room = ceiling_bpm - EASED_UNDER_BPM - outlook.offsets[request.done]
    lighter = (notched(request.workout, step, -notches) for notches in (1, 2, 3))
    fitting = (s for s in lighter if s.met < step.met and outlook.level(s).bpm <= room)
    return next(fitting, step.rested())
