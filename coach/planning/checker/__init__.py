"""Verifies a plan against a workout, rule by rule. There is no solver in here."""

from collections.abc import Iterator, Sequence
from typing import cast

from coach.planning.checker import paper, sets
from coach.planning.checker.breach import Breach
from coach.planning.request import Draft, PaperRequest, Request, SetsRequest, forecast, is_safe
from coach.spec.plan import Plan, Pulse, Status, Step
from coach.spec.workout import PaperWorkout, Workout

NEVER_GIVE_WAY = frozenset({"minutes", "past", "ceiling", "effort", "available"})


class UnsoundPlanError(Exception):
    """A planner broke a rule that it had no leave to break."""


def check(
    request: Request[Workout], steps: Sequence[Step], pulses: Sequence[Pulse | None]
) -> list[Breach]:
    if len(steps) != request.workout.minutes:
        return [Breach("minutes", None, f"has {len(steps)} minutes, not {request.workout.minutes}")]
    if isinstance(request.workout, PaperWorkout):
        own = paper.breaches(cast(PaperRequest, request), steps, pulses)
    else:
        own = sets.breaches(cast(SetsRequest, request), steps, pulses)
    return [*hard_breaches(request, steps, pulses), *own]


def hard_breaches(
    request: Request[Workout], steps: Sequence[Step], pulses: Sequence[Pulse | None]
) -> Iterator[Breach]:
    for minute, (step, pulse) in enumerate(zip(steps, pulses, strict=True)):
        if minute < request.done:
            if not step.same_cue(request.steps[minute]):
                yield Breach("past", minute, "differs from what was done")
        elif not is_safe(request, step, pulse):
            yield Breach("ceiling", minute, f"works above the ceiling of {request.ceiling:g} bpm")
        elif not request.is_within_limit(step):
            yield Breach("effort", minute, f"{step.label} is past the limit on effort")
        elif not request.is_open(step, minute):
            yield Breach("available", minute, f"{step.label} is excluded, or its station is taken")


def objective(
    request: Request[Workout], steps: Sequence[Step], pulses: Sequence[Pulse | None]
) -> float:
    workout = request.workout
    if isinstance(workout, PaperWorkout):
        rests = sum(step.is_rest for step in steps)
        return round(sum(paper.kcal_by_weight(workout, steps)) - workout.rest_penalty * rests, 1)
    if request.band:
        return sum(p is not None and request.band[0] <= p.bpm <= request.band[1] for p in pulses)
    return round(sum(workout.kcal_per_minute(step, request.kg) for step in steps), 1)


def approve(request: Request[Workout], draft: Draft, *, fallback: bool = False) -> Plan:
    """The only way from a draft to a plan. A fallback is held to the unbreakable rules alone."""
    pulses = forecast(request, draft.steps)
    breaches = check(request, draft.steps, pulses)
    for breach in breaches:
        settled = breach.minute is not None and breach.minute < draft.settled
        excused = fallback or settled or breach.rule in draft.gave_way
        if breach.rule in NEVER_GIVE_WAY or not excused:
            raise UnsoundPlanError(str(breach))
    value = objective(request, draft.steps, pulses)
    status: Status = "fallback" if fallback else "optimal" if draft.proven else "feasible"
    return Plan(
        steps=draft.steps,
        pulses=tuple(pulses),
        done=request.done,
        status=status,
        objective=value,
        bound=None if draft.gap is None else round(value + draft.gap, 1),
        relaxed=tuple(dict.fromkeys(breach.rule for breach in breaches)),
        for_safety=not is_still_safe(request),
    )


def is_still_safe(request: Request[Workout]) -> bool:
    """Whether the last plan, if there is one, still keeps under the ceiling."""
    pulses = forecast(request, request.steps)
    coming = zip(request.steps[request.done :], pulses[request.done :], strict=True)
    return all(is_safe(request, step, pulse) for step, pulse in coming)
