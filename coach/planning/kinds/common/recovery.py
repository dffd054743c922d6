"""The light work between bouts, which follows from the work alone so that it never flickers."""

import bisect

from coach.domain.plan import Role, Step
from coach.planning.kinds.common.workout import PersonalRequest

RECOVERY_SHARE = 0.42  # of the work above lying still
ALWAYS_LIGHT_MET = 2.6
NO_RELIEF_SHARE = 0.8
STAYING_SHARE = 0.62  # on the same machine, where the work may yet be lightened
STANDING_S = 20  # a break this short leaves no time to do anything
CHANGING_OVER_S = 45  # nor does this one, to get off a machine and back on
SUSTAINED_MINUTES = 10


def gentle_exercise(request: PersonalRequest) -> str | None:
    """For when no machine is in hand. It never takes a station that is scarce."""
    catalogue = request.workout.catalogue
    for exercise in request.workout.warmup_with:
        station = catalogue[exercise].station
        if exercise in request.allowed and not request.sharing.is_scarce(station):
            return exercise
    return next(iter(request.menu.floor), None)


def light_ways(request: PersonalRequest, work: Step | None) -> list[str]:
    """The exercises that can go on lightly where this work is done, the most fitting first."""
    names: list[str | None] = [gentle_exercise(request)]
    exercise = work and request.workout.catalogue.get(work.activity)
    if work and exercise:
        is_sustained = exercise.max_bout_minutes >= SUSTAINED_MINUTES
        names = [work.activity if is_sustained else None, exercise.eases_to, *names]
    return [name for name in names if name and name in request.allowed]


def light_step(request: PersonalRequest, ways: list[str], most_met: float, role: Role) -> Step:
    """The first of these exercises that goes so low, as near as it can; or else rest."""
    for name in ways:
        exercise = request.workout.catalogue[name]
        if exercise.mets[0] <= max(most_met, ALWAYS_LIGHT_MET):
            rung = bisect.bisect_right(exercise.mets, most_met) or 1
            return Step.of(name, exercise, exercise.mets[rung - 1], role)
    return Step.rest(role=role)


def recovery_after(
    request: PersonalRequest,
    work: Step,
    seconds: int,
    *,
    moving_on: bool = False,
    share: float = RECOVERY_SHARE,
) -> Step:
    """In the same place; or if `moving_on`, on the way to the next."""
    ways = light_ways(request, None if moving_on else work)
    step = light_step(request, ways, 1 + share * (work.met - 1), "recovery")
    # From a standstill, a rider would lose much of the next bout.
    keeps_pedalling = seconds <= STANDING_S and work.station == "bike"
    cannot_leave = STANDING_S < seconds <= CHANGING_OVER_S and step.activity != work.activity
    if work.station and (keeps_pedalling or cannot_leave) and not moving_on:
        lightest = request.menu.steps(work.activity, "recovery", work.set)[0]
        if lightest.met <= STAYING_SHARE * work.met:
            return lightest
    is_relief = seconds > STANDING_S and step.met <= NO_RELIEF_SHARE * work.met
    return step.in_set(work.set) if is_relief else Step.rest(work.set)
