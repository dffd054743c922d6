"""Steps that take another's place at once, with no solver."""

import math

from coach.planning.request import Request
from coach.spec.catalogue import Effort
from coach.spec.plan import Role, Step
from coach.spec.workout import PaperWorkout, Workout

EASED_UNDER_BPM = 3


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
        lighter = [effort for effort in exercise.efforts if effort.met <= min(step.met, most_met)]
        if name in allowed and exercise.station is None and lighter:
            return Step.of(name, exercise, lighter[-1], role, step.set)
    return step.rested()


def cut_to(most_met: float, workout: Workout, allowed: frozenset[str], step: Step) -> Step:
    """A lighter effort of the same exercise; or else floor work, or else rest."""
    if step.is_rest or step.met <= most_met:
        return step
    if isinstance(workout, PaperWorkout):
        return step.rested()
    exercise = workout.catalogue[step.activity]
    if lighter := [effort for effort in exercise.efforts if effort.met <= most_met]:
        return Step.of(step.activity, exercise, lighter[-1], step.role, step.set)
    return on_the_floor(workout, allowed, step, most_met)


def light(most_met: float, workout: Workout, allowed: frozenset[str], step: Step) -> Step:
    """For when the pulse is not known: nobody is left on a machine, and it is not called work."""
    if step.is_rest or (step.met <= most_met and not isinstance(workout, PaperWorkout)):
        return step
    return on_the_floor(workout, allowed, step, most_met)


def eased_step(request: Request[Workout], step: Step, ceiling_bpm: int, least: int) -> Step:
    """At least `least` efforts lighter, so as to settle under the ceiling; or else rest."""
    outlook = request.outlook
    assert outlook is not None
    room = ceiling_bpm - EASED_UNDER_BPM - outlook.offsets[request.done]
    lighter = (notched(request.workout, step, -notches) for notches in range(least, 4))
    fitting = (s for s in lighter if s.met < step.met and outlook.level(s).bpm <= room)
    return next(fitting, step.rested())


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
