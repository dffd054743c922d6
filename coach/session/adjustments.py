"""What the athlete has asked for today: easier, harder, or not some exercise."""

from dataclasses import dataclass

from coach.domain.plan import Step
from coach.planning.inputs import PlanningInputs
from coach.planning.workout import BPM_PER_NOTCH, Band

SPENT_BPM_PER_NOTCH = 1.0
LEAST_ROOM_BPM = 35  # above the resting rate; with less there would be nothing but rest


@dataclass(frozen=True)
class Adjustments:
    """What Easier, Harder, Skip and Swap have changed in this session."""

    notches: int = 0
    dropped: tuple[str, ...] = ()  # families of exercise
    held_set: int | None = None  # made easier by request, so its effort may not rise again
    skipped: frozenset[str] = frozenset()  # exercises

    def ceiling(self, inputs: PlanningInputs) -> int:
        """What plans keep under. "Harder" never raises it: it spends some of the margin instead."""
        top = inputs.guard_bpm - inputs.workout.touchable_bpm
        lowest = min(top, inputs.athlete.hr_rest + LEAST_ROOM_BPM)
        return max(lowest, top + BPM_PER_NOTCH * min(self.notches, 0))

    @property
    def harder(self) -> int:
        return self.notches if self.notches > 0 else 0

    def band(self, inputs: PlanningInputs, step: Step | None = None) -> Band | None:
        return inputs.workout.band_for(inputs.athlete, self.ceiling(inputs), self.notches, step)

    def margin_bpm(self, usual_bpm: float) -> float:
        return usual_bpm - SPENT_BPM_PER_NOTCH * self.harder

    def allowed(self, inputs: PlanningInputs) -> frozenset[str]:
        if not self.dropped:
            return inputs.allowed
        return frozenset(n for n in inputs.allowed if inputs.workout.family(n) not in self.dropped)
