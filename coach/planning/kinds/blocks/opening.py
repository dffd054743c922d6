"""From this second to where the planner's choices begin."""

from dataclasses import replace

from coach.domain.plan import Step
from coach.domain.timeline import until
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.progress import pending
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest, Part
from coach.planning.kinds.common.ramps import warm_up
from coach.planning.timeline_builder import TimelineBuilder


def promised(request: BlocksRequest) -> BlocksBuilder:
    total_s = request.workout.total_s
    kept = replace(
        request, bouts=until(request.bouts, total_s), promised_s=min(request.promised_s, total_s)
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
