"""The paper's rules, stated over what fills most of each minute of a finished plan."""

import itertools
from collections.abc import Iterator, Sequence

from coach.domain.plan import Pulses, Step, Timeline
from coach.domain.timeline import by_minute, from_minutes
from coach.planning.breach import Breach, beyond
from coach.planning.kinds.paper.settings import WEIGHT_CLASSES_LB, PaperRequest, PaperSettings


def objective(workout: PaperSettings, steps: Sequence[Step]) -> float:
    rests = sum(step.is_rest for step in steps)
    return round(sum(kcal_by_weight(workout, steps)) - workout.rest_penalty * rests, 1)


def kcal_by_weight(workout: PaperSettings, steps: Sequence[Step]) -> list[float]:
    rows = [workout.activities[step.activity].kcal for step in steps if not step.is_rest]
    return [round(sum(row[c] for row in rows), 1) for c in range(len(WEIGHT_CLASSES_LB))]


def breaches(request: PaperRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
    steps = by_minute(bouts)
    return itertools.chain(
        _heart_rate(request, pulses),
        _exercises(request.workout, steps),
        _rest(request.workout, steps),
    )


def _heart_rate(request: PaperRequest, pulses: Pulses) -> Iterator[Breach]:
    workout = request.workout
    for t_s in range(60 * max(1, request.done_s // 60) + 60, workout.total_s + 1, 60):
        bpm = round(pulses[t_s].bpm, 1)
        if bpm < workout.hr_min:
            yield Breach("hr_min", t_s - 1, f"{bpm:g} bpm is under {workout.hr_min:g}")
    final = pulses.get(workout.total_s)
    if final and (bpm := round(final.bpm, 1)) > workout.hr_final_max:
        detail = f"ends at {bpm:g} bpm, above {workout.hr_final_max:g}"
        yield Breach("hr_final_max", workout.total_s - 1, detail)


def _exercises(workout: PaperSettings, steps: Sequence[Step]) -> Iterator[Breach]:
    minutes: dict[str, list[int]] = {}
    for minute, step in enumerate(steps):
        if not step.is_rest:
            minutes.setdefault(step.activity, []).append(60 * minute)
    blocks = {
        b.step.activity for b in from_minutes(steps) if b.duration_s >= 60 * workout.block_minutes
    }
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


def _rest(workout: PaperSettings, steps: Sequence[Step]) -> Iterator[Breach]:
    rests = [60 * minute for minute, step in enumerate(steps) if step.is_rest]
    if len(steps) - len(rests) < workout.min_work_minutes:
        yield Breach(
            "min_work_minutes", None, f"has under {workout.min_work_minutes} minutes of work"
        )
    if workout.max_total_rest is not None:
        yield from beyond(workout.max_total_rest, rests, "max_total_rest", "minutes of rest")
    early = [t for t in rests if t < 600]
    late = [t for t in rests if t >= workout.total_s - 300]
    most_early = min(10, len(steps)) - workout.min_kickstart_minutes
    yield from beyond(most_early, early, "min_kickstart_minutes", "rests in the first ten minutes")
    yield from beyond(
        workout.max_cooldown_rest, late, "max_cooldown_rest", "rests in the last five minutes"
    )
    for bout in from_minutes(steps):
        if bout.step.is_rest:
            streak = range(bout.start_s, bout.end_s, 60)
            yield from beyond(
                workout.max_rest_streak - 1, streak, "max_rest_streak", "rests in a row"
            )
