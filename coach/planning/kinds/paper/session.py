"""How a live session differs for the paper's workouts, whose METs are not real ones.

The guard, the halts and the checks for a loose strap all stay. Whatever compares the pulse with
the work is left out.
"""

from coach.domain.plan import Step
from coach.heart.learner import Learner
from coach.heart.model import HeartModel
from coach.safety.effort_limit import Limit
from coach.safety.monitor import News, Watch
from coach.safety.trust import Trust

_NO_LIMIT = Limit()


class _TrustWithNoRecord(Trust):
    """Never takes a pulse for too low because the same MET gave a higher one earlier."""

    def _record_pulse(self, bpm: float) -> None:
        pass


class PulseOnlyMonitor(Watch):
    """Guards the ceiling, but neither limits nor eases the effort."""

    trust_type = _TrustWithNoRecord

    def limit(self, harder: int) -> Limit:
        return _NO_LIMIT

    def notches_due(self, heart: HeartModel, work_left_s: int) -> int:
        return 0

    def minute(self, met: float, measured_met: float | None, *, may_hint: bool) -> list[News]:
        return []


class IdleLearner(Learner):
    """Learns nothing from the work, and only keeps track of the pulse in a pause."""

    def second(self, step: Step | None, bpm: float | None, *, teaches: bool = True) -> None:
        if step is None:
            super().second(step, bpm, teaches=teaches)
