"""The paper's heart: each minute of work adds beats, and each minute of rest takes some away."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse, Step
from coach.domain.timeline import marks
from coach.heart.model import HeartState
from coach.planning.kinds.paper.settings import PaperSettings

FREE_S = 60  # the first minute ends at `hr_initial`, whatever is done in it
ROUNDING_BPM = 1.0


def bpm_per_minute(workout: PaperSettings) -> dict[str, float]:
    gains = {name: workout.hr_per_met * a.met for name, a in workout.activities.items()}
    return gains | {REST_ID: -workout.hr_recovery}


@dataclass(frozen=True)
class Equation:
    """A `Forecaster` that follows the paper's equation exactly."""

    start: Pulse
    changes: dict[str, float]
    is_exact: ClassVar[bool] = True

    @classmethod
    def of(cls, workout: PaperSettings, seen: HeartState) -> Self:
        """From the measurement, unless the equation's value differs from it only by rounding."""
        first = cls(Pulse(workout.hr_initial, workout.hr_initial), bpm_per_minute(workout))
        expected = seen.expected_bpm
        latest = seen.latest_bpm or seen.bpm
        agree = expected is not None and latest and abs(latest - expected) <= ROUNDING_BPM
        bpm = expected if agree else seen.bpm or expected
        return first if bpm is None else first.starting_at(bpm, seen.done_s)

    def starting_at(self, bpm: float, t_s: int) -> Self:
        return self if t_s < FREE_S else replace(self, start=Pulse(bpm, bpm))

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        change = self.changes[step.activity] / 60
        from_s = max(start_s, FREE_S)
        found = []
        for t_s in marks(start_s, end_s):
            bpm = round(pulse.bpm + change * max(t_s - from_s, 0), 8)
            found.append((t_s, Pulse(bpm, bpm)))
        return found
