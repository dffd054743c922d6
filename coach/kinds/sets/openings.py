"""The ways to get from this second to the end of the set in hand, each simulated exactly."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from coach.kinds.sets.in_hand import SLACK_BPM, may_rise
from coach.kinds.sets.ramps import (
    MOVE_S,
    is_warming_up,
    ready_to_move,
    seconds_before_cooldown,
    warm_up,
)
from coach.kinds.sets.rules import is_near_ceiling, near_ceiling_so_far
from coach.kinds.sets.settings import SetsWalk
from coach.kinds.sets.worth import worth, worth_of
from coach.spec.plan import Bout, SetShape, Step
from coach.spec.timeline import round_starts, since, until

MAX_EXTRA_REST = 2
IRREGULAR_COST = 400  # of a bout cut short, a longer rest or a set of too few rounds

Way = tuple[SetsWalk, int]  # and what its irregularity costs


@dataclass(frozen=True)
class Opening:
    walk: SetsWalk
    value: int
    near_ceiling: int
    minute: int  # by which it is over. Later sets last whole minutes, so the model counts in those


def openings(start: SetsWalk) -> list[Opening]:
    request, workout = start.request, start.request.workout
    ways = [(warm_up(start), 0)] if is_warming_up(start) else _through_the_set(start)
    rest_of_set = _rest_of_set(start)
    as_planned = until(request.bouts, rest_of_set[-1].end_s if rest_of_set else start.end_s)
    room = max(0, workout.near_ceiling_minutes - near_ceiling_so_far(request))
    found = []
    for walk, cost in ways:
        walk = ready_to_move(walk)
        value = worth_of(walk)
        near = sum(is_near_ceiling(request, s, p.bpm) for t_s, p, s in walk.trail if not t_s % 60)
        if walk.bouts == as_planned:
            value += workout.min_gain * value + 1
        found.append(Opening(walk, round(value) - cost, near, math.ceil(walk.end_s / 60)))
    coolest = min(opening.near_ceiling for opening in found)
    return [opening for opening in found if opening.near_ceiling <= max(room, coolest)]


def _rest_of_set(start: SetsWalk) -> list[Bout]:
    """As the last plan had it."""
    shape = start.step.set if start.bouts else None
    coming = since(start.request.bouts, start.end_s)
    return list(itertools.takewhile(lambda bout: shape and bout.step.set == shape, coming))


def _through_the_set(start: SetsWalk) -> list[Way]:
    shape, workout = start.step.set, start.request.workout
    work = [b.step for b in start.bouts if b.step.set == shape and b.step.role == "work"]
    if shape is None or not work or start.end_s >= workout.cooldown_start_s:
        return [(start, 0)]
    planned = [bout.step for bout in _rest_of_set(start) if bout.step.role == "work"]
    step = work[-1]
    later = planned[-1] if planned and planned[-1].activity == step.activity else step
    ways = []
    for walk, cost in _finish_bout(start, step, shape):
        owed_s = shape.recovery_s - walk.trailing_s("recovery")
        walk = walk.then(Step.rest(shape), min(owed_s, workout.cooldown_start_s - walk.end_s))
        for longer, extra in itertools.chain([(walk, 0)], _more_rounds(walk, later, shape)):
            too_few = len(round_starts(longer.bouts, shape)) < workout.rounds[0]
            ways.append((longer, cost + extra + IRREGULAR_COST * too_few))
    return ways


def _finish_bout(start: SetsWalk, step: Step, shape: SetShape) -> Iterator[Way]:
    """A session has promised the bout in hand. A past from a file may break off within one."""
    request = start.request
    left_s = min(
        shape.work_s - start.trailing_s("work"),
        request.workout.cooldown_start_s - start.end_s - MOVE_S,
    )
    if request.coming or start.step.role != "work" or left_s <= 0:
        yield start, 0
        return
    yield start, 2 * IRREGULAR_COST + left_s * worth(request, step, 0) // 60
    if not (walk := start.at_most(step, left_s)).step.is_rest:
        yield walk, 0


def _is_work(bout: Bout) -> bool:
    return bout.step.role == "work"


def _more_rounds(start: SetsWalk, planned: Step, shape: SetShape) -> Iterator[Way]:
    request, workout = start.request, start.request.workout
    rounds = _most_rounds(start, planned, shape)
    hardest_first = [
        effort
        for effort in reversed(request.menu.efforts_of(planned))
        if rounds > 0 and (effort.met <= planned.met or may_rise(request, planned, effort))
    ]
    served = 0
    for effort in hardest_first:
        slack = SLACK_BPM if effort.met > planned.met else 0
        for extra in range(MAX_EXTRA_REST + 1):
            if start.end_s + 60 * extra >= workout.cooldown_start_s:
                break
            rested = start.then(Step.rest(shape), 60 * extra)
            walks = list(_rounds(rested, effort, shape, rounds, slack))
            tapered = _tapered(walks[-1], effort, shape, rounds - len(walks)) if walks else []
            yield from ((walk, IRREGULAR_COST * extra) for walk in (*walks, *tapered))
            if walks or effort.met > planned.met:
                served += len(walks) == rounds
                break
        if served >= 2 and effort.met <= planned.met:
            return


def _most_rounds(start: SetsWalk, step: Step, shape: SetShape) -> int:
    request, workout = start.request, start.request.workout
    family, active = workout.family(step.activity), [b for b in start.bouts if not b.step.is_rest]
    in_set_s = sum(b.duration_s for b in active if b.step.set == shape and _is_work(b))
    in_all_s = sum(b.duration_s for b in active if workout.family(b.step.activity) == family)
    left_s = min(
        60 * workout.set_minutes[1] - in_set_s, seconds_before_cooldown(request, family) - in_all_s
    )
    most = min(workout.rounds[1] - len(round_starts(start.bouts, shape)), left_s // shape.work_s)
    # On a scarce station, or after a skip, a set may run to its planned end but not grow.
    if step.station in request.sharing.allowance or step.activity in request.skipped:
        return min(most, sum(t_s >= start.end_s for t_s in round_starts(request.bouts, shape)))
    return most


def _rounds(
    walk: SetsWalk, step: Step, shape: SetShape, most: int, slack: float
) -> Iterator[SetsWalk]:
    request, rest = walk.request, Step.rest(shape)
    for _ in range(most):
        if walk.end_s + shape.work_s + shape.recovery_s > request.workout.cooldown_start_s:
            return
        kept_from_s = max(walk.end_s - walk.trailing_s("recovery"), request.done_s)
        if not request.sharing.is_free(step.station, kept_from_s, walk.end_s):
            return
        if (worked := walk.safely(step, shape.work_s, slack)) is None:
            return
        walk = worked.then(rest, shape.recovery_s)
        yield walk


def _tapered(walk: SetsWalk, step: Step, shape: SetShape, most: int) -> list[SetsWalk]:
    """Drift may rule an effort out only for a set's last rounds, which then go one lighter."""
    lighter = walk.request.menu.notched(step, -1) if most else step
    return list(_rounds(walk, lighter, shape, most, 0)) if lighter != step else []
