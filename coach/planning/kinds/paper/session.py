"""How a live session differs for the paper's workouts, whose METs are not real ones.

The guard, the halts and the checks for a loose strap all stay. Whatever compares the pulse with
the work is left out.
"""

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Step
from coach.heart.learner import HeartLearner
from coach.heart.model import HeartModel
from coach.safety.effort_limit import EffortLimit
from coach.safety.monitor import SafetyEvent, SafetyMonitor

_NO_LIMIT = EffortLimit()


class PulseOnlyMonitor(SafetyMonitor):
    """Guards the ceiling, but neither limits nor eases the effort."""

    compares_work = False

    def limit(self, harder: int) -> EffortLimit:
        return _NO_LIMIT

    def must_ease(self, heart: HeartModel, written_s: int | None) -> bool:
        return False

    def review(self, harder: int, *, may_hint: bool) -> list[SafetyEvent]:
        return []


class IdleLearner(HeartLearner):
    """Learns nothing from the work. It keeps track of the pulse, and notices one that is stuck."""

    def second(
        self,
        step: Step | None,
        bpm: float | None,
        *,
        teaches: bool = True,
        is_measured: bool = False,
    ) -> None:
        super().second(step and _unnamed(step), bpm, teaches=False)

    def weigh(self, step: Step, smoothed_bpm: float | None) -> None:
        super().weigh(_unnamed(step), smoothed_bpm)


def _unnamed(step: Step) -> Step:
    """So that the model has no exercise of the paper's to remember."""
    return step._replace(activity=REST_ID)
