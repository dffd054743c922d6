"""The ways to get from this second to the end of the set in hand, each simulated exactly."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from coach.domain.plan import Bout, SetShape, Step
from coach.domain.timeline import round_starts, since
from coach.planning.kinds.common.ramps import is_warming_up, warm_up
from coach.planning.kinds.sets.between import MOVE_S, ready_to_move, recovery_in
from coach.planning.kinds.sets.rules import minutes_near_ceiling, near_ceiling_so_far, sets_in
from coach.planning.kinds.sets.settings import SetsBuilder
from coach.planning.kinds.sets.shapes import Shape
from coach.planning.kinds.sets.worth import worth, worth_of

MAX_EXTRA_REST = 2
IRREGULAR_COST = 400  # of a bout cut short, a longer rest or a set of too few rounds
RECOUNT_COST = 150  # of more or fewer rounds than the person has been told

Way = tuple[SetsBuilder, int]  # and what its irregularity costs


@dataclass(frozen=True)
class Opening:
    """One way to finish the warm-up or the set in hand."""

    builder: SetsBuilder
    value: int
    near_ceiling: int
    minute: int  # by which it is over. Later sets last whole minutes, so the model counts in those


def openings(start: SetsBuilder) -> list[Opening]:
    request = start.request
    workout = start.request.workout
    if is_warming_up(start):
        first = next(iter(sets_in(request.coming).values()), None)
        ways = [(ready_to_move(warm_up(start, 60 * workout.warmup, first)), 0)]
    else:
        ways = _through_the_set(start)
    as_planned = [bout.step.met for bout in _rest_of_set(start) if _is_work(bout)]
    room = max(0, workout.near_ceiling_minutes - near_ceiling_so_far(request))
    found = []
    for builder, cost in ways:
        value = worth_of(builder)
        near = minutes_near_ceiling(builder)
        if [b.step.met for b in since(builder.bouts, start.end_s) if _is_work(b)] == as_planned:
            value += workout.min_gain * (value - worth_of(start)) / 2 + 1
        found.append(Opening(builder, round(value) - cost, near, math.ceil(builder.end_s / 60)))
    coolest = min(opening.near_ceiling for opening in found)
    return [opening for opening in found if opening.near_ceiling <= max(room, coolest)]


def _rest_of_set(start: SetsBuilder) -> list[Bout]:
    """As the last plan had it."""
    shape = start.step.set if start.bouts else None
    coming = since(start.request.bouts, start.end_s)
    return list(itertools.takewhile(lambda bout: shape and bout.step.set == shape, coming))


def _is_work(bout: Bout) -> bool:
    return bout.step.role == "work"


def _through_the_set(start: SetsBuilder) -> list[Way]:
    shape = start.step.set
    workout = start.request.workout
    work = [b.step for b in start.bouts if b.step.set == shape and _is_work(b)]
    if shape is None or not work or start.end_s >= workout.cooldown_start_s:
        return [(ready_to_move(start), 0)]
    planned = [bout.step for bout in _rest_of_set(start) if _is_work(bout)]
    step = work[-1]
    later = planned[-1] if planned and planned[-1].activity == step.activity else step
    begun = len(round_starts(start.bouts, shape))
    told = begun + sum(t_s >= start.end_s for t_s in round_starts(start.request.bouts, shape))
    ways = []
    for builder, cost in _finish_bout(start, step, shape):
        more = _more_rounds(
            builder, later, shape, _most_rounds(builder, later, shape, told - begun)
        )
        for longer, extra in itertools.chain([(builder, 0)], more):
            rounds = len(round_starts(longer.bouts, shape))
            extra += IRREGULAR_COST * (rounds < workout.rounds[0])
            extra += RECOUNT_COST * (rounds != told and bool(start.request.coming))
            move_s = Shape(shape.work_s, shape.recovery_s, rounds).move_s
            ways.append((ready_to_move(longer, move_s), cost + extra))
    return ways


def _finish_bout(start: SetsBuilder, step: Step, shape: SetShape) -> Iterator[Way]:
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
    builder = start.at_most(step, left_s)
    if not builder.step.is_rest:
        yield builder, 0


def _more_rounds(start: SetsBuilder, planned: Step, shape: SetShape, most: int) -> Iterator[Way]:
    request = start.request
    workout = start.request.workout
    is_served = False
    for effort in reversed(request.menu.efforts_of(planned) if most > 0 else []):
        if effort.met > planned.met:
            continue
        if is_served:
            return
        for extra in range(MAX_EXTRA_REST + 1):
            rested = start if extra == 0 else _recovered(start, effort, shape)
            if rested.end_s + 60 * extra >= workout.cooldown_start_s:
                break
            rested = rested.then(Step.rest(shape), 60 * extra)
            builders = list(_rounds(rested, effort, shape, most))
            tapered = (
                _tapered(builders[-1], effort, shape, most - len(builders)) if builders else []
            )
            yield from ((builder, IRREGULAR_COST * extra) for builder in (*builders, *tapered))
            if builders:
                is_served = len(builders) == most and not extra
                break


def _most_rounds(start: SetsBuilder, step: Step, shape: SetShape, planned: int) -> int:
    request = start.request
    workout = start.request.workout
    family = workout.family(step.activity)
    work = list(filter(_is_work, start.bouts))
    in_set_s = sum(b.duration_s for b in work if b.step.set == shape)
    in_all_s = sum(b.duration_s for b in work if workout.family(b.step.activity) == family)
    left_s = min(
        60 * workout.set_minutes[1] - in_set_s, 60 * workout.max_exercise_minutes - in_all_s
    )
    room_s = workout.cooldown_start_s - start.end_s + start.trailing_s("recovery") - MOVE_S
    most = min(
        workout.rounds[1] - len(round_starts(start.bouts, shape)),
        left_s // shape.work_s,
        room_s // (shape.work_s + shape.recovery_s),
    )
    # It grows only to take up time that a surprise has freed, and before its end is announced.
    is_over = request.coming and not planned and start.step.is_break
    is_unwanted = step.station in request.sharing.allowance or step.activity in request.skipped
    return min(most, planned) if request.is_routine or is_over or is_unwanted else most


def _recovered(builder: SetsBuilder, work: Step, shape: SetShape) -> SetsBuilder:
    owed_s = shape.recovery_s - builder.trailing_s("recovery")
    return builder.at_most(recovery_in(builder.request, work, shape.work_s, owed_s), owed_s)


def _rounds(builder: SetsBuilder, step: Step, shape: SetShape, most: int) -> Iterator[SetsBuilder]:
    """Each ends with its work."""
    request = builder.request
    for _ in range(most):
        builder = _recovered(builder, step, shape)
        if builder.end_s + shape.work_s + MOVE_S > request.workout.cooldown_start_s:
            return
        kept_from_s = max(builder.end_s - builder.trailing_s("recovery"), request.done_s)
        if not request.sharing.is_free(step.station, kept_from_s, builder.end_s):
            return
        worked = builder.safely(step, shape.work_s)
        if worked is None:
            return
        builder = worked
        yield builder


def _tapered(builder: SetsBuilder, step: Step, shape: SetShape, most: int) -> list[SetsBuilder]:
    """Drift may rule an effort out only for a set's last rounds, which then go one lighter."""
    lighter = builder.request.menu.notched(step, -1) if most else step
    return list(_rounds(builder, lighter, shape, most)) if lighter != step else []
