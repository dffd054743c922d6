"""A safe plan that needs no solver."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from coach.planning.checker import approve, check, hard_breaches, objective
from coach.planning.request import Draft, PaperRequest, Request, SetsRequest, forecast, is_safe
from coach.planning.sets.openings import promised
from coach.planning.sets.ramps import cool_down, gentle_exercise, warm_up
from coach.spec.plan import Plan, Step
from coach.spec.workout import PaperWorkout, Workout

EASY_MINUTES = 2  # and then one of rest


def fallback_plan(request: Request[Workout]) -> Plan:
    """The last plan if it is still safe, and otherwise light work with frequent rests."""
    steps = request.steps
    whole = len(steps) == request.workout.minutes
    if not whole or any(hard_breaches(request, steps, forecast(request, steps))):
        paper = isinstance(request.workout, PaperWorkout)
        steps = _paper(cast(PaperRequest, request)) if paper else _sets(cast(SetsRequest, request))
    return approve(request, Draft(steps, False, None, request.done), fallback=True)


def edited(plan: Plan, request: Request[Workout], steps: Sequence[Step]) -> Plan:
    """The plan with lighter steps put in by the session itself."""
    pulses = forecast(request, steps)
    return replace(
        plan,
        steps=tuple(steps),
        pulses=tuple(pulses),
        done=request.done,
        status="feasible",
        objective=objective(request, steps, pulses),
        bound=None,
        solve_s=0.0,
        relaxed=tuple(dict.fromkeys(breach.rule for breach in check(request, steps, pulses))),
    )


def _paper(request: PaperRequest) -> tuple[Step, ...]:
    workout = request.workout
    lightest_first = sorted(map(workout.step, workout.activities), key=lambda step: step.met)
    steps = list(request.steps[: request.done])
    for minute in range(request.done, workout.minutes):
        light = [step for step in lightest_first if request.is_open(step, minute)][:1]
        wanted = light * (minute % (EASY_MINUTES + 1) < EASY_MINUTES)
        if minute < request.done + request.promised:
            wanted = [
                step for step in request.steps[minute : minute + 1] if request.is_open(step, minute)
            ]
        safe = [s for s in wanted if is_safe(request, s, forecast(request, [*steps, s])[-1])]
        steps.append(safe[0] if safe else Step.rest())
    return tuple(steps)


def _sets(request: SetsRequest) -> tuple[Step, ...]:
    workout = request.workout
    walk = warm_up(promised(request))
    name = gentle_exercise(request)
    easy = Step.rest()
    if name is not None:
        exercise = workout.catalogue[name]
        easy = Step.of(name, exercise, exercise.efforts[min(1, len(exercise.efforts) - 1)], "easy")
    for count in range(workout.cooldown_start - walk.minute):
        walk = walk.at_most(easy if count % (EASY_MINUTES + 1) else Step.rest())
    return cool_down(walk).steps
