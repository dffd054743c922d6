"""The rules of a workout made of sets, stated over a finished plan."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from coach.planning.checker.breach import Breach, beyond
from coach.planning.request import SetsRequest
from coach.spec.plan import Pulse, SetShape, Step, round_starts
from coach.spec.workout import SetsWorkout

SPARE_MINUTES = 2  # whole sets rarely fill the time exactly, so the cool-down may be this longer


def belongs(workout: SetsWorkout, exercise: str) -> bool:
    return workout.exercises is None or exercise in workout.exercises


def is_near_ceiling(request: SetsRequest, step: Step, bpm: float) -> bool:
    return step.role == "work" and bpm > request.ceiling - request.workout.near_ceiling_bpm


def near_ceiling_so_far(request: SetsRequest) -> int:
    done = zip(request.steps[: request.done], request.past_hr, strict=False)
    return sum(bpm is not None and is_near_ceiling(request, step, bpm) for step, bpm in done)


def sets_in(steps: Sequence[Step]) -> dict[SetShape, Step]:
    """Each set that has any work in it, with its last step of work."""
    return {step.set: step for step in steps if step.set and step.role == "work"}


def breaches(
    request: SetsRequest, steps: Sequence[Step], pulses: Sequence[Pulse | None]
) -> Iterator[Breach]:
    workout = request.workout
    yield from _ramps(workout, steps, request.done)
    yield from _bouts(workout, steps)
    yield from _sets(workout, steps)
    yield from _exercises(workout, steps)
    near = (m for m, p in enumerate(pulses) if p and is_near_ceiling(request, steps[m], p.bpm))
    yield from beyond(
        workout.near_ceiling_minutes, near, "max_near_ceiling_share", "minutes near the ceiling"
    )


def _ramps(workout: SetsWorkout, steps: Sequence[Step], done: int) -> Iterator[Breach]:
    for minute, step in enumerate(steps):
        before = steps[max(minute - 1, 0)]
        if minute < workout.warmup and (step.role == "work" or step.met < before.met):
            yield Breach("warmup_minutes", minute, "is not part of a rising warm-up")
        both = minute > done and before.role == step.role == "cooldown"
        rises = both and before.activity == step.activity and step.met > before.met
        if rises or (minute >= workout.cooldown_start and step.role == "work"):
            yield Breach("cooldown_minutes", minute, "is not part of a falling cool-down")
        if step.role == "cooldown" and minute < workout.cooldown_start - SPARE_MINUTES:
            yield Breach("cooldown_minutes", minute, "cools down too early")


def _bouts(workout: SetsWorkout, steps: Sequence[Step]) -> Iterator[Breach]:
    for role, group in itertools.groupby(range(len(steps)), lambda minute: steps[minute].role):
        run = list(group)
        first, shape = steps[run[0]], steps[run[0]].set
        if role == "recovery":
            yield from beyond(
                workout.recovery_minutes[1], run, "recovery_minutes", "minutes of recovery"
            )
        if role != "work":
            continue
        longest = min(workout.work_minutes[1], workout.catalogue[first.activity].max_bout_minutes)
        rest = steps[run[-1] + 1 : run[-1] + 1 + workout.recovery_minutes[0]]
        if not workout.work_minutes[0] <= len(run) <= longest:
            yield Breach("work_minutes", run[0], f"begins a bout of {len(run)} minutes")
        elif shape and len(run) != shape.work_minutes:
            yield Breach("regular_sets", run[0], "begins a bout unlike the others of its set")
        if any(steps[minute].activity != first.activity for minute in run):
            yield Breach("recovery_minutes", run[0], "changes exercise with no minute to move in")
        elif not all(step.is_rest for step in rest):
            yield Breach("recovery_minutes", run[-1], "ends a bout with too little recovery")


def _sets(workout: SetsWorkout, steps: Sequence[Step]) -> Iterator[Breach]:
    by_family, by_bout = defaultdict(list), defaultdict(list)
    for shape, step in sets_in(steps).items():
        starts = round_starts(steps, shape)
        by_family[workout.family(step.activity)].append(starts[0])
        by_bout[shape.work_minutes].append(starts[0])
        if not workout.rounds[0] <= len(starts) <= workout.rounds[1]:
            yield Breach("rounds", starts[0], f"begins a set of {len(starts)} rounds")
        work = (m for m, s in enumerate(steps) if s.set == shape and s.role == "work")
        yield from beyond(workout.set_minutes[1], work, "set_minutes", "minutes of work in a set")
    for family, starts in by_family.items():
        yield from beyond(
            workout.sets_per_exercise, starts, "sets_per_exercise", f"sets of {family}"
        )
    for length, starts in by_bout.items():
        yield from beyond(
            workout.most_sets_alike, starts, "max_sets_alike", f"sets of {length}-minute bouts"
        )
    if len(by_family) < workout.fewest_exercises:
        yield Breach("min_exercises", None, f"has sets of only {len(by_family)} exercises")


def _exercises(workout: SetsWorkout, steps: Sequence[Step]) -> Iterator[Breach]:
    firsts: dict[str, int] = {}
    by_family = defaultdict(list)
    for minute, step in enumerate(steps):
        if step.is_rest or step.role == "easy":
            continue
        firsts.setdefault(step.activity, minute)
        by_family[workout.family(step.activity)].append(minute)
        if step.role == "work" and not belongs(workout, step.activity):
            yield Breach("exercises", minute, f"{step.activity} is not part of this workout")
    yield from beyond(workout.max_exercises, firsts.values(), "max_exercises", "exercises")
    for family, minutes in by_family.items():
        work = [minute for minute in minutes if steps[minute].role == "work"]
        left = workout.max_exercise_minutes - (len(minutes) - len(work))
        for breach in beyond(left, work, "max_exercise_minutes", ""):
            yield Breach(
                breach.rule,
                breach.minute,
                f"more than {workout.max_exercise_minutes} minutes of {family}",
            )
