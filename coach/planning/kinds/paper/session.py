"""How a live session differs for the paper's workouts, whose METs are not real ones.

The guard, the halts and the checks for a loose strap all stay. Whatever compares the pulse with
the work is left out.
"""

from coach.domain.plan import Step
from coach.heart.learner import HeartLearner
from coach.heart.model import HeartModel
from coach.safety.effort_limit import EffortLimit
from coach.safety.monitor import SafetyEvent, SafetyMonitor
from coach.safety.trust import SensorTrust

_NO_LIMIT = EffortLimit()


class _TrustWithNoRecord(SensorTrust):
    """Never takes a pulse for too low because the same MET gave a higher one earlier."""

    def _record_pulse(self, bpm: float) -> None:
        pass


class PulseOnlyMonitor(SafetyMonitor):
    """Guards the ceiling, but neither limits nor eases the effort."""

    trust_type = _TrustWithNoRecord

    def limit(self, harder: int) -> EffortLimit:
        return _NO_LIMIT

    def notches_due(self, heart: HeartModel, work_left_s: int) -> int:
        return 0

    def minute(
        self, met: float, measured_met: float | None, *, may_hint: bool
    ) -> list[SafetyEvent]:
        return []


class IdleLearner(HeartLearner):
    """Learns nothing from the work, and only keeps track of the pulse in a pause."""

    def second(self, step: Step | None, bpm: float | None, *, teaches: bool = True) -> None:
        if step is None:
            super().second(step, bpm, teaches=teaches)
