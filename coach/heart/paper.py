"""The paper's heart: each minute of work adds beats, and each minute of rest takes some away."""

from collections.abc import Sequence

from coach.spec.catalogue import REST_ID
from coach.spec.workout import PaperWorkout


def bpm_per_minute(workout: PaperWorkout) -> dict[str, float]:
    gains = {name: workout.hr_per_met * a.met for name, a in workout.activities.items()}
    return gains | {REST_ID: -workout.hr_recovery}


def trace(workout: PaperWorkout, activities: Sequence[str], start_bpm: float | None) -> list[float]:
    """The rate at the end of each minute. With no start, the first is `hr_initial` regardless."""
    changes = bpm_per_minute(workout)
    rates, bpm = [], start_bpm
    for activity in activities:
        bpm = workout.hr_initial if bpm is None else round(bpm + changes[activity], 1)
        rates.append(bpm)
    return rates
