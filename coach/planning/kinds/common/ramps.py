"""What is laid down by rule around the work: the warm-up and the cool-down."""

import math
from typing import TypeVar

from coach.domain.plan import Step
from coach.planning.kinds.common.recovery import ALWAYS_LIGHT_MET, light_step, light_ways
from coach.planning.kinds.common.workout import PersonalWorkout
from coach.planning.timeline_builder import TimelineBuilder

P = TypeVar("P", bound=PersonalWorkout)

WARMUP_STAGES = 3
LONG_WARMUP_S = 480  # a long one has a stage more
WARMUP_STEP_UP = 1.4  # in MET; easy work says little of what hard work will cost
WARMUP_STAGE_APART = 1.32  # less than that, since a machine has few light settings
# Shares of the work above lying still: of the first bout, and of the last.
WARMUP_TOP = 0.85
COOLDOWN_STAGES = (0.36, 0.18)
SHORTEST_STAGE_S = 30


def is_warming_up(builder: TimelineBuilder[P]) -> bool:
    return all(bout.step.role == "warmup" and not bout.step.set for bout in builder.bouts)


def warm_up(builder: TimelineBuilder[P], length_s: int, first: Step | None) -> TimelineBuilder[P]:
    if not is_warming_up(builder):
        return builder
    return rising(builder, length_s, warm_up_end_s(builder, length_s), first)


def rising(
    builder: TimelineBuilder[P], length_s: int, end_s: int, first: Step | None
) -> TimelineBuilder[P]:
    """Finish a warm-up, each stage a little harder, and on the machine of the `first` bout."""
    request = builder.request
    limit_met = request.limit.for_bout(math.inf)
    top_met = 1 + WARMUP_TOP * (min(first.met if first else math.inf, limit_met) - 1)
    stages = WARMUP_STAGES + (length_s >= LONG_WARMUP_S)
    is_free = first is not None and request.sharing.is_free(first.station, builder.end_s, end_s)
    ways = light_ways(request, first if is_free else None)
    for later in reversed(range(stages)):
        until_s = end_s - 60 * round(later * length_s / stages / 60)
        if until_s - builder.end_s >= (SHORTEST_STAGE_S if later else 1):
            step = _stage(builder, ways, top_met / WARMUP_STAGE_APART**later)
            while builder.end_s < until_s:
                builder = builder.at_most(step, until_s - builder.end_s)
    return builder


def warm_up_end_s(builder: TimelineBuilder[P], length_s: int) -> int:
    """When the last plan said, since a skip or a stop may have moved that."""
    request = builder.request
    later = (bout.start_s for bout in request.coming if bout.step.role != "warmup")
    return min(next(later, length_s), request.workout.total_s)


def _stage(builder: TimelineBuilder[P], ways: list[str], wanted_met: float) -> Step:
    goes_on = builder.bouts and builder.step.role == "warmup" and not builder.step.is_rest
    least_met = builder.step.met if goes_on else 0
    if least_met:
        wanted_met = min(wanted_met, WARMUP_STEP_UP * least_met)
    for name in ways:
        efforts = builder.request.menu.steps(name, "warmup")
        if name == ways[-1] or efforts[0].met <= max(
            1.05 * wanted_met, ALWAYS_LIGHT_MET, least_met
        ):
            harder = [step for step in efforts if step.met >= least_met] or efforts[-1:]
            harder = [
                s for s in harder if s.met <= WARMUP_STEP_UP * (least_met or s.met)
            ] or harder[:1]
            return min(harder, key=lambda step: abs(step.met - wanted_met))
    return Step.rest(role="warmup")


def cool_down(
    builder: TimelineBuilder[P], length_s: int, *, in_place: bool = False
) -> TimelineBuilder[P]:
    """Ever lighter work to the end; `in_place`, where the last work was done if that is free."""
    request = builder.request
    total_s = builder.request.workout.total_s
    last = next((b.step for b in reversed(builder.bouts) if b.step.role == "work"), None)
    stays = in_place and last and not request.sharing.is_scarce(last.station)
    ways = light_ways(request, last if stays else None)
    work_met = min(last.met if last else math.inf, request.limit.for_bout(math.inf))
    second_stage_s = total_s - 60 * (length_s // 120)
    while builder.end_s < total_s:
        before = builder.step if builder.bouts else Step.rest()
        left_s = second_stage_s - builder.end_s
        goes_on = before.role == "cooldown" and not before.is_rest
        stage = int(left_s <= (0 if goes_on else SHORTEST_STAGE_S))
        step = light_step(request, ways, 1 + COOLDOWN_STAGES[stage] * (work_met - 1), "cooldown")
        # Within a stage the effort holds, and it never rises.
        if goes_on and not (left_s == 0 and step.met < before.met):
            step = before
        builder = builder.at_most(step, (total_s if stage else second_stage_s) - builder.end_s)
    return builder
