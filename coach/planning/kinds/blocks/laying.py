"""From the chosen options to bouts; and the same with no solver to choose them."""

from collections.abc import Iterator

from coach.domain.plan import Step, Timeline
from coach.planning.kinds.blocks.opening import opened, promised
from coach.planning.kinds.blocks.options import Option, Options
from coach.planning.kinds.blocks.progress import rounds_in
from coach.planning.kinds.blocks.settings import BlocksRequest, BlocksWalk
from coach.planning.kinds.common.ramps import built_up, cool_down, is_warming_up
from coach.planning.kinds.common.recovery import recovery_after
from coach.planning.request import Draft

SHORTEST_CUT_BOUT_S = 120


def first_work(request: BlocksRequest) -> Step | None:
    return next((bout.step for bout in request.coming if bout.step.role == "work"), None)


def stand_in(request: BlocksRequest) -> Timeline:
    """Each block as it was planned, or else at its best, until the time runs out."""
    start = promised(request, may_adjust=False)
    walk = opened(start, first_work(request))
    options = Options(walk, as_planned=True)
    return laid(start, walk, options, [found[0] for found in options.by_part if found]).bouts


def laid(start: BlocksWalk, walk: BlocksWalk, options: Options, chosen: list[Option]) -> Draft:
    """`walk` is `start` opened. Each bout is tried again, from the pulse that precedes it."""
    workout = start.request.workout
    if is_warming_up(start) and chosen:
        walk = opened(start, max((r.work for r in chosen[0].rounds[:2]), key=lambda s: s.met))
    settled_s, gave_way = walk.end_s, set(_irregular(walk, options, chosen))
    if _is_held_up(options):
        walk = walk.then(_rest_after(walk), workout.cooldown_start_s - walk.end_s)
        chosen = [option for option in chosen if option.pending.part.role == "cooldown"]
        gave_way |= workout.rules_of_rounds
    for option, following in zip(chosen, [*chosen[1:], None], strict=False):
        walk, is_as_chosen = _through(walk, option, following)
        gave_way |= set() if is_as_chosen else workout.rules_of_rounds
    bouts = built_up(cool_down(walk, workout.cooldown_s, in_place=True))
    return Draft(bouts, False, None, settled_s, frozenset(gave_way))


def _rest_after(walk: BlocksWalk) -> Step:
    return Step.rest(walk.step.set if walk.bouts else None)


def _is_held_up(options: Options) -> bool:
    """No work is safe, so it waits: to go on to the cool-down would give up the workout."""
    work = [
        found
        for left, found in zip(options.pending, options.by_part, strict=True)
        if left.part.role == "work"
    ]
    return bool(work) and not any(work)


def _through(walk: BlocksWalk, option: Option, following: Option | None) -> tuple[BlocksWalk, bool]:
    request, workout = walk.request, walk.request.workout
    is_cooldown = option.pending.part.role == "cooldown"
    latest_s, is_as_chosen = workout.total_s if is_cooldown else workout.last_work_s, True
    for round in option.rounds:
        room_s = latest_s - walk.end_s - sum(seconds for _, seconds in round.before)
        if room_s < min(round.work_s, 1 if is_cooldown else SHORTEST_CUT_BOUT_S):
            return walk, is_cooldown
        for step, seconds in (*round.before, (round.work, min(round.work_s, room_s))):
            end_s = walk.end_s + seconds
            walk = walk.at_most(step if step.set else _rest_after(walk), seconds)
            is_as_chosen &= walk.end_s == end_s and walk.step.role == step.role
        is_as_chosen &= room_s >= round.work_s or is_cooldown
    step, seconds = option.after
    if following is None or following.pending.part.role == "cooldown":
        seconds = min(
            seconds, (workout.total_s if is_cooldown else workout.cooldown_start_s) - walk.end_s
        )
    elif following.exercise != option.exercise:
        step = recovery_after(request, option.rounds[-1].work, seconds, moving_on=True)
    return walk.at_most(step, seconds), is_as_chosen


def _irregular(walk: BlocksWalk, options: Options, chosen: list[Option]) -> Iterator[str]:
    """The rules that these choices break, or that skipped rounds leave no way to keep."""
    done, by_part = rounds_in(walk.bouts), {option.pending.part.shape: option for option in chosen}
    if walk.end_s < walk.request.workout.warmup_s:
        yield "warmup_minutes"
    for left in options.pending:
        block, option = left.part.block, by_part.get(left.part.shape)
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
