"""From the chosen options to bouts; and the same with no solver to choose them."""

import math
from collections.abc import Iterator

from coach.domain.plan import Step, Timeline
from coach.planning.kinds.blocks.opening import opened, promised
from coach.planning.kinds.blocks.options import BlockOption, BlockOptions
from coach.planning.kinds.blocks.progress import rounds_in
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest
from coach.planning.kinds.common.ramps import cool_down, is_warming_up
from coach.planning.kinds.common.recovery import recovery_after
from coach.planning.request import Draft

SHORTEST_CUT_BOUT_S = 120


def first_work(request: BlocksRequest) -> Step | None:
    return next((bout.step for bout in request.coming if bout.step.role == "work"), None)


def repair_plan(request: BlocksRequest) -> Timeline:
    """Each block as it was planned, or else at its best, until the time runs out."""
    start = promised(request)
    builder = opened(start, first_work(request))
    options = BlockOptions(builder, as_planned=True)
    return laid(start, builder, options, [found[0] for found in options.by_part if found]).bouts


def laid(
    start: BlocksBuilder, builder: BlocksBuilder, options: BlockOptions, chosen: list[BlockOption]
) -> Draft:
    """`builder` is `start` opened. Each bout is tried again, from the pulse that precedes it."""
    workout = start.request.workout
    if is_warming_up(start) and chosen:
        first = [round.work for round in chosen[0].rounds[:2]]
        alike = (step for step in first if step.activity == first[0].activity)
        builder = opened(start, max(alike, key=lambda step: step.met))
    settled_s = builder.end_s
    gave_way = set(_irregular(builder, options, chosen))
    if _is_held_up(options):
        builder = builder.then(_rest_after(builder), workout.cooldown_start_s - builder.end_s)
        chosen = [option for option in chosen if option.pending.part.role == "cooldown"]
        gave_way |= workout.rules_of_rounds
    for option, following in zip(chosen, [*chosen[1:], None], strict=False):
        builder, is_as_chosen = _through(builder, option, following)
        gave_way |= set() if is_as_chosen else workout.rules_of_rounds
    bouts = cool_down(builder, workout.cooldown_s, in_place=True).bouts
    return Draft(bouts, False, None, settled_s, frozenset(gave_way))


def _rest_after(builder: BlocksBuilder) -> Step:
    return Step.rest(builder.step.set if builder.bouts else None)


def _is_held_up(options: BlockOptions) -> bool:
    """No work is safe, so it waits: to go on to the cool-down would give up the workout."""
    work = [
        found
        for left, found in zip(options.pending, options.by_part, strict=True)
        if left.part.role == "work"
    ]
    return bool(work) and not any(work)


def _through(
    builder: BlocksBuilder, option: BlockOption, following: BlockOption | None
) -> tuple[BlocksBuilder, bool]:
    request = builder.request
    workout = builder.request.workout
    is_cooldown = option.pending.part.role == "cooldown"
    latest_s = workout.total_s if is_cooldown else workout.last_work_s
    is_alone = option.pending.part.block.is_one_bout
    least_s = SHORTEST_CUT_BOUT_S if is_alone else math.inf
    is_as_chosen = True
    for round in option.rounds:
        room_s = latest_s - builder.end_s - sum(seconds for _, seconds in round.before)
        if room_s < min(round.work_s, 1 if is_cooldown else least_s):
            return builder, is_cooldown
        for step, seconds in (*round.before, (round.work, min(round.work_s, room_s))):
            end_s = builder.end_s + seconds
            builder = builder.at_most(step if step.set else _rest_after(builder), seconds)
            is_as_chosen &= builder.end_s == end_s and builder.step.role == step.role
        is_as_chosen &= room_s >= round.work_s or is_cooldown
    step, seconds = option.after
    if following is None or following.pending.part.role == "cooldown":
        seconds = min(
            seconds, (workout.total_s if is_cooldown else workout.cooldown_start_s) - builder.end_s
        )
    elif following.rounds[0].work.activity != option.rounds[-1].work.activity:
        step = recovery_after(request, option.rounds[-1].work, seconds, moving_on=True)
    return builder.at_most(step, seconds), is_as_chosen


def _irregular(
    builder: BlocksBuilder, options: BlockOptions, chosen: list[BlockOption]
) -> Iterator[str]:
    """The rules that these choices break, or that skipped rounds leave no way to keep."""
    done = rounds_in(builder.bouts)
    by_part = {option.pending.part.shape: option for option in chosen}
    if builder.end_s < builder.request.workout.warmup_s:
        yield "warmup_minutes"
    for left in options.pending:
        block = left.part.block
        option = by_part.get(left.part.shape)
        rounds = option.rounds if option else ()
        worked = [
            run for run in done.get(left.part.shape, []) if run[0].step.role == left.part.role
        ]
        if not block.rounds[0] <= len(worked) + len(rounds) <= block.rounds[1]:
            yield from ("rounds", "recovery")
        if any(round.longer_s for round in rounds):
            yield "recovery"
        if any(round.work_s != block.work for round in rounds):
            yield "work"
        if option and not option.is_asked_for:
            yield "exercise"
