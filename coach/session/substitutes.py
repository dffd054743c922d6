"""Steps that take another's place at once, with no solver."""

import math

from coach.spec.catalogue import Effort
from coach.spec.plan import Role, Step
from coach.spec.workout import PaperWorkout, Workout

UNWATCHED_MET = 3.0  # the most that is cued while there is no signal


def on_the_floor(
    workout: Workout, allowed: frozenset[str], step: Step, most_met: float = math.inf
) -> Step:
    """Work that needs no station and is no harder than `step`; or rest, if there is none."""
    if isinstance(workout, PaperWorkout):
        return step.rested()
    catalogue = workout.catalogue
    others = sorted(allowed, key=lambda name: (catalogue[name].efforts[0].met, name))
    role: Role = step.role if step.role in ("warmup", "cooldown") else "easy"
    for name in (*workout.warmup_with, *others):
        exercise = catalogue[name]
        light = [effort for effort in exercise.efforts if effort.met <= min(step.met, most_met)]
        if name in allowed and exercise.station is None and light:
            return Step.of(name, exercise, light[-1], role, step.set)
    return step.rested()


def unwatched(workout: Workout, allowed: frozenset[str], step: Step) -> Step:
    light = step.met <= UNWATCHED_MET and not isinstance(workout, PaperWorkout)
    return step if light or step.is_rest else on_the_floor(workout, allowed, step, UNWATCHED_MET)


def notched(workout: Workout, step: Step, notches: int) -> Step:
    """The same exercise a few efforts up or down, as far as it goes."""
    if step.is_rest or isinstance(workout, PaperWorkout):
        return step
    exercise = workout.catalogue[step.activity]
    index = sum(effort.met < step.met for effort in exercise.efforts) + notches
    effort = exercise.efforts[min(max(index, 0), len(exercise.efforts) - 1)]
    return Step.of(step.activity, exercise, effort, step.role, step.set)


def effort_of(workout: Workout, step: Step) -> Effort | None:
    if step.is_rest or isinstance(workout, PaperWorkout):
        return None
    return next((e for e in workout.catalogue[step.activity].efforts if e.met == step.met), None)
