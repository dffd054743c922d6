"""The paper's rules, stated over a finished plan."""

import itertools
from collections.abc import Iterator, Sequence

from coach.planning.checker.breach import Breach, beyond
from coach.planning.request import PaperRequest
from coach.spec.plan import Pulse, Step, bouts
from coach.spec.workout import WEIGHT_CLASSES_LB, PaperWorkout


def kcal_by_weight(workout: PaperWorkout, steps: Sequence[Step]) -> list[float]:
    rows = [workout.activities[step.activity].kcal for step in steps if not step.is_rest]
    return [round(sum(row[c] for row in rows), 1) for c in range(len(WEIGHT_CLASSES_LB))]


def breaches(
    request: PaperRequest, steps: Sequence[Step], pulses: Sequence[Pulse | None]
) -> Iterator[Breach]:
    return itertools.chain(
        _heart_rate(request, pulses),
        _exercises(request.workout, steps),
        _rest(request.workout, steps),
    )


def _heart_rate(request: PaperRequest, pulses: Sequence[Pulse | None]) -> Iterator[Breach]:
    workout = request.workout
    for minute, pulse in list(enumerate(pulses))[max(1, request.done) :]:
        if pulse and pulse.bpm < workout.hr_min:
            yield Breach("hr_min", minute, f"{pulse.bpm:g} bpm is under {workout.hr_min:g}")
    if (final := pulses[-1]) and final.bpm > workout.hr_final_max:
        detail = f"ends at {final.bpm:g} bpm, above {workout.hr_final_max:g}"
        yield Breach("hr_final_max", len(pulses) - 1, detail)


def _exercises(workout: PaperWorkout, steps: Sequence[Step]) -> Iterator[Breach]:
    minutes: dict[str, list[int]] = {}
    for minute, step in enumerate(steps):
        if not step.is_rest:
            minutes.setdefault(step.activity, []).append(minute)
    blocks = {b.step.activity for b in bouts(steps) if b.minutes >= workout.block_minutes}
    for name, spent in minutes.items():
        yield from beyond(
            workout.max_exercise_minutes, spent, "max_exercise_minutes", f"minutes of {name}"
        )
        if len(spent) < (workout.min_exercise_minutes or 0):
            yield Breach("min_exercise_minutes", None, f"has only {len(spent)} minutes of {name}")
        if name not in blocks:
            detail = f"never has {workout.block_minutes} minutes of {name} in a row"
            yield Breach("block_minutes", None, detail)
    firsts = (spent[0] for spent in minutes.values())
    yield from beyond(workout.max_exercises, firsts, "max_exercises", "exercises")
    if len(minutes) < workout.min_exercises:
        yield Breach("min_exercises", None, f"has only {len(minutes)} exercises")


def _rest(workout: PaperWorkout, steps: Sequence[Step]) -> Iterator[Breach]:
    rests = [minute for minute, step in enumerate(steps) if step.is_rest]
    if len(steps) - len(rests) < workout.min_work_minutes:
        yield Breach(
            "min_work_minutes", None, f"has under {workout.min_work_minutes} minutes of work"
        )
    if workout.max_total_rest is not None:
        yield from beyond(workout.max_total_rest, rests, "max_total_rest", "minutes of rest")
    early, late = [m for m in rests if m < 10], [m for m in rests if m >= len(steps) - 5]
    most_early = min(10, len(steps)) - workout.min_kickstart_minutes
    yield from beyond(most_early, early, "min_kickstart_minutes", "rests in the first ten minutes")
    yield from beyond(
        workout.max_cooldown_rest, late, "max_cooldown_rest", "rests in the last five minutes"
    )
    for bout in bouts(steps):
        if bout.step.is_rest:
            streak = range(bout.start, bout.end)
            yield from beyond(
                workout.max_rest_streak - 1, streak, "max_rest_streak", "rests in a row"
            )
