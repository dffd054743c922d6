"""Verifies a plan against a workout, rule by rule. There is no solver in here."""

from collections.abc import Iterator

from coach.domain.plan import Plan, PlanStatus, Pulses, Timeline
from coach.domain.timeline import end_of, first_difference, marks, since
from coach.planning.breach import Breach
from coach.planning.request import Draft, Request
from coach.planning.workout import Workout

ROUNDING_BPM = 0.25  # a forecast differs by this much with where its bouts are cut
NEVER_GIVE_WAY = frozenset({"minutes", "past", "ceiling", "effort", "available"})


class UnsoundPlanError(Exception):
    """A planner broke a rule that it had no leave to break."""


def check(request: Request[Workout], bouts: Timeline, pulses: Pulses) -> list[Breach]:
    workout = request.workout
    if end_of(bouts) != workout.total_s:
        detail = f"has {end_of(bouts) / 60:g} minutes, not {workout.total_s / 60:g}"
        return [Breach("minutes", None, detail)]
    return [*hard_breaches(request, bouts, pulses), *workout.breaches(request, bouts, pulses)]


def hard_breaches(request: Request[Workout], bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
    last_end_s = 0
    for _, start_s, end_s in bouts:
        if start_s != last_end_s or end_s <= start_s:
            yield Breach("minutes", last_end_s, "has a gap or an overlap between bouts")
        last_end_s = end_s
    differing = first_difference(request.past, bouts, 0)
    if differing:
        yield Breach("past", differing[0].start_s, "differs from what was done")
    yield from _above_the_ceiling(request, bouts, pulses)
    for step, start_s, end_s in since(bouts, request.done_s):
        if not request.is_within_limit(step):
            yield Breach("effort", start_s, f"{step.label} is past the limit on effort")
        elif not request.is_available(step, start_s, end_s):
            detail = f"{step.label} is excluded, or its station is taken"
            yield Breach("available", start_s, detail)


def approve(request: Request[Workout], draft: Draft, *, fallback: bool = False) -> Plan:
    """The only way from a draft to a plan. A fallback is held to the unbreakable rules alone."""
    pulses = request.forecast(draft.bouts)
    breaches = check(request, draft.bouts, pulses)
    for breach in breaches:
        settled = breach.at_s is not None and breach.at_s < draft.settled_s
        excused = fallback or settled or breach.rule in draft.gave_way
        if breach.rule in NEVER_GIVE_WAY or not excused:
            raise UnsoundPlanError(str(breach))
    value = request.workout.objective(request, draft.bouts, pulses)
    status: PlanStatus = "fallback" if fallback else "optimal" if draft.proven else "feasible"
    last = request.bouts
    was_safe = last == draft.bouts or not any(
        _above_the_ceiling(request, last, request.forecast(last))
    )
    return Plan(
        bouts=draft.bouts,
        pulses=pulses,
        done_s=request.done_s,
        status=status,
        objective=value,
        bound=None if draft.gap is None else round(value + draft.gap, 1),
        relaxed=tuple(dict.fromkeys([*(breach.rule for breach in breaches), *draft.admits])),
        for_safety=not was_safe,
        notes=tuple(request.workout.notes(request, draft.bouts)),
    )


def described(request: Request[Workout], bouts: Timeline, status: PlanStatus) -> Plan:
    """Bouts as a plan that names every rule they break, for when there has to be one."""
    pulses = request.forecast(bouts)
    value = request.workout.objective(request, bouts, pulses)
    broken = dict.fromkeys(breach.rule for breach in check(request, bouts, pulses))
    notes = tuple(request.workout.notes(request, bouts))
    return Plan(bouts, pulses, request.done_s, status, value, None, tuple(broken), notes=notes)


def _above_the_ceiling(
    request: Request[Workout], bouts: Timeline, pulses: Pulses
) -> Iterator[Breach]:
    slack_bpm = 0 if request.forecaster.is_exact else -ROUNDING_BPM
    for step, start_s, end_s in since(bouts, request.done_s):
        if not step.is_rest:
            known = [(t_s, pulses[t_s]) for t_s in marks(start_s, end_s) if t_s in pulses]
            t_s = request.passes_ceiling_at(step, known, slack_bpm)
            if t_s is not None:
                detail = f"works above the ceiling of {request.ceiling:g} bpm"
                yield Breach("ceiling", t_s - 1, detail)
