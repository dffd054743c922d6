"""The ways to get from this second to the end of the set in hand, each simulated exactly."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from coach.planning.checker.sets import is_near_ceiling, near_ceiling_so_far
from coach.planning.request import SetsRequest
from coach.planning.sets.ramps import minutes_before_cooldown, warm_up
from coach.planning.sets.walk import SLACK_BPM, Walk, efforts_of
from coach.planning.sets.worth import worth
from coach.spec.plan import Pulse, SetShape, Step, round_starts

MAX_STEP_UP = 1.35  # from one bout to the next, in MET
MAX_EXTRA_REST = 2
IRREGULAR_COST = 400  # of a bout cut short, a longer rest or a set of too few rounds


@dataclass(frozen=True)
class Opening:
    walk: Walk
    value: int
    near_ceiling: int


def promised(request: SetsRequest) -> Walk:
    walk = Walk.from_now(request)
    for step in request.steps[request.done : request.done + request.promised]:
        walk = walk.at_most(step)
    return walk


def handover_bpm(walk: Walk, minute: int) -> float:
    """The highest pulse at which a set can begin: a minute's rest after touching the ceiling."""
    ceiling = walk.request.ceiling
    return walk.outlook.after(Pulse(ceiling, ceiling), Step.rest(), minute).high


def openings(start: Walk) -> list[Opening]:
    request, workout = start.request, start.request.workout
    ways = [(warm_up(start), 0)] if start.minute < workout.warmup else _through_the_set(start)
    planned_end = _end_of_planned_set(start)
    room = max(0, workout.near_ceiling_minutes - near_ceiling_so_far(request))
    found = []
    for walk, cost in ways:
        walk = _ready_to_move(walk)
        minutes = list(zip(walk.steps[request.done :], walk.pulses[1:], strict=True))
        value = sum(worth(request, step, pulse.bpm) for step, pulse in minutes)
        if walk.steps == request.steps[:planned_end]:
            value += round(workout.min_gain * value) + 1
        near = sum(is_near_ceiling(request, step, pulse.bpm) for step, pulse in minutes)
        found.append(Opening(walk, value - cost, near))
    coolest = min(opening.near_ceiling for opening in found)
    return [opening for opening in found if opening.near_ceiling <= max(room, coolest)]


def _end_of_planned_set(start: Walk) -> int:
    shape = start.steps[-1].set if start.steps else None
    coming = start.request.steps[start.minute :]
    return start.minute + sum(
        1 for _ in itertools.takewhile(lambda s: shape and s.set == shape, coming)
    )


def _ready_to_move(walk: Walk) -> Walk:
    """Rest until the next set can begin: a minute to move in, and more if the pulse is high."""
    end = walk.request.workout.cooldown_start
    if walk.steps[-1].role == "cooldown" and end - walk.minute < 4:
        return walk
    while walk.minute < end and not (
        walk.steps[-1].is_rest and walk.pulses[-1].high <= handover_bpm(walk, walk.minute) + 1e-6
    ):
        walk = walk.then(Step.rest(walk.steps[-1].set))
    return walk


def _through_the_set(start: Walk) -> list[tuple[Walk, int]]:
    shape = start.steps[-1].set
    work = [step for step in start.steps if step.set == shape and step.role == "work"]
    if shape is None or not work or start.minute >= start.request.workout.cooldown_start:
        return [(start, 0)]
    planned = [
        s for s in start.request.steps[start.minute :] if s.set == shape and s.role == "work"
    ]
    bout = work[-1]
    later = planned[-1] if planned and planned[-1].activity == bout.activity else bout
    ways = []
    for walk, cost in _finish_bout(start, bout, shape):
        walk = _recover(walk, shape, shape.recovery_minutes)
        for longer, extra in itertools.chain([(walk, 0)], _more_rounds(walk, later, shape)):
            too_few = len(round_starts(longer.steps, shape)) < start.request.workout.rounds[0]
            ways.append((longer, cost + extra + IRREGULAR_COST * too_few))
    return ways


def _finish_bout(start: Walk, step: Step, shape: SetShape) -> Iterator[tuple[Walk, int]]:
    request = start.request
    worked = _trailing(start, "work")
    left = min(shape.work_minutes - worked, request.workout.cooldown_start - start.minute - 1)
    # A bout that the session has already cut short stays so.
    cut = start.minute < len(request.steps) and request.steps[start.minute].is_rest
    if not worked or left <= 0 or cut:
        yield start, 0
        return
    coming = (s.met for s in request.steps[start.minute :] if s.set == shape)
    is_building = request.limit.seen_met == step.met == max(s.met for s in start.steps)
    builds_to_met = max(coming, default=0) if is_building else 0
    yield start, 2 * IRREGULAR_COST + left * worth(request, step, 0)
    for effort in reversed(efforts_of(request, step)):
        # The effort rises in the middle of a bout only in a band, or while it is building up.
        wanted = request.band is not None or effort.met <= builds_to_met
        if effort.met > step.met and not (wanted and _may_rise(request, step, effort)):
            continue
        if walk := start.safely(effort, left, SLACK_BPM if effort.met > step.met else 0):
            yield walk, 0
            if request.band is None:
                return


def _more_rounds(start: Walk, planned: Step, shape: SetShape) -> Iterator[tuple[Walk, int]]:
    request, workout = start.request, start.request.workout
    family = workout.family(planned.activity)
    in_set = sum(step.set == shape and step.role == "work" for step in start.steps)
    in_all = sum(not s.is_rest and workout.family(s.activity) == family for s in start.steps)
    minutes_left = min(
        workout.set_minutes[1] - in_set, minutes_before_cooldown(request, family) - in_all
    )
    rounds_left = workout.rounds[1] - len(round_starts(start.steps, shape))
    rounds = min(
        rounds_left, minutes_left // shape.work_minutes, _fair_rounds(start, planned, shape)
    )
    hardest_first = [
        effort
        for effort in reversed(efforts_of(request, planned))
        if effort.met <= planned.met or _may_rise(request, planned, effort)
    ]
    served = 0
    for effort in hardest_first:
        slack = SLACK_BPM if effort.met > planned.met else 0
        for extra in range(MAX_EXTRA_REST + 1):
            if start.minute + extra >= workout.cooldown_start:
                break
            walks = list(_rounds(start.then(Step.rest(shape), extra), effort, shape, rounds, slack))
            tapered = _tapered(walks[-1], effort, shape, rounds - len(walks)) if walks else []
            yield from ((walk, IRREGULAR_COST * extra) for walk in (*walks, *tapered))
            if walks or effort.met > planned.met:
                served += len(walks) == rounds
                break
        if served >= 2 and effort.met <= planned.met:
            return


def _rounds(walk: Walk, step: Step, shape: SetShape, most: int, slack: float) -> Iterator[Walk]:
    end = walk.request.workout.cooldown_start
    for _ in range(most):
        if walk.minute + shape.work_minutes + shape.recovery_minutes > end:
            return
        kept = range(walk.minute - _trailing(walk, "recovery"), walk.minute)
        worked = walk.safely(step, shape.work_minutes, slack)
        if worked is None or not all(walk.request.is_open(step, m) for m in kept):
            return
        walk = worked.then(Step.rest(shape), shape.recovery_minutes)
        yield walk


def _tapered(walk: Walk, step: Step, shape: SetShape, most: int) -> list[Walk]:
    """Drift may rule an effort out only for a set's last rounds, which then go one lighter."""
    lighter = [effort for effort in efforts_of(walk.request, step) if effort.met < step.met]
    return list(_rounds(walk, lighter[-1], shape, most, 0)) if lighter else []


def _fair_rounds(start: Walk, step: Step, shape: SetShape) -> int:
    """On a scarce station a set may run to its planned end, but not grow."""
    request = start.request
    if step.station not in request.sharing.allowance:
        return request.workout.rounds[1]
    return sum(minute >= start.minute for minute in round_starts(request.steps, shape))


def _may_rise(request: SetsRequest, step: Step, effort: Step) -> bool:
    held = step.set is not None and step.set.number == request.held_set
    return not held and effort.met <= step.met * MAX_STEP_UP


def _recover(walk: Walk, shape: SetShape, minutes: int) -> Walk:
    owed = min(
        minutes - _trailing(walk, "recovery"), walk.request.workout.cooldown_start - walk.minute
    )
    return walk.then(Step.rest(shape), max(owed, 0))


def _trailing(walk: Walk, role: str) -> int:
    return sum(1 for _ in itertools.takewhile(lambda s: s.role == role, reversed(walk.steps)))
