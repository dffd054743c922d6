"""From this second to where the planner's choices begin."""

from dataclasses import replace

from coach.domain.plan import Step
from coach.domain.timeline import joined, until
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.progress import pending
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest, Part
from coach.planning.kinds.common.ramps import warm_up
from coach.planning.timeline_builder import TimelineBuilder

SHOWN_S = 55
WORTH_CHANGING_S = 55
WORTH_CHANGING_BPM = 5


def promised(request: BlocksRequest, *, may_adjust: bool) -> BlocksBuilder:
    """The effort in hand changes at once or not at all, so that the countdown goes on."""
    bouts = request.bouts
    total_s = request.workout.total_s
    if (
        may_adjust
        and request.coming
        and (step := effort_in_hand(request)) != request.coming[0].step
    ):
        bouts = joined([*request.past, request.coming[0]._replace(step=step), *request.coming[1:]])
    kept = replace(
        request, bouts=until(bouts, total_s), promised_s=min(request.promised_s, total_s)
    )
    return replace(TimelineBuilder.promised(kept), request=request)


def opened(start: BlocksBuilder, first: Step | None) -> BlocksBuilder:
    """Through the warm-up that leads to `first`, or the break after a block that is over."""
    request = start.request
    workout = start.request.workout
    builder = warm_up(start, workout.warmup_s, first) if workout.warmup_s else start
    part = _part_of(request, builder.step) if builder.bouts else None
    if part is None or any(left.part == part for left in pending(builder)[:1]):
        return builder
    seconds = min(part.block.after_s, workout.cooldown_start_s - builder.end_s)
    recovery = BlockEfforts(request, part, builder.step.activity).recovery(
        builder.step, part.block.after_s
    )
    return builder.at_most(recovery, seconds)


def _part_of(request: BlocksRequest, step: Step) -> Part | None:
    return None if step.is_break else request.workout.part_of(step)


def effort_in_hand(request: BlocksRequest) -> Step:
    (step, start_s, end_s) = request.coming[0]
    so_far = request.past[-1:]
    has_shown = any(bout.step == step and bout.duration_s >= SHOWN_S for bout in so_far)
    part = _part_of(request, step)
    if not (part and has_shown) or step.role == "easy" or end_s - start_s < WORTH_CHANGING_S:
        return step
    efforts = BlockEfforts(request, part, step.activity)
    now = TimelineBuilder.from_now(request)
    most_met = step.met if request.held_set == part.shape.number else request.limit.reach()
    misses = {step: efforts.miss(step, end_s) - WORTH_CHANGING_BPM}
    for other in efforts.steps:
        is_fit = other.met <= most_met and not efforts.is_too_much(other, end_s)
        if other != step and is_fit and now.safely(other, end_s - start_s, other.met > step.met):
            misses[other] = efforts.miss(other, end_s)
    return min(misses, key=misses.__getitem__)
