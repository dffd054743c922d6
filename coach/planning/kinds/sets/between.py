"""What lies between and after the sets: time to move, light work in a gap, and the cool-down."""

import math

from coach.domain.plan import Pulse, Step
from coach.planning.kinds.common.adjustable import SHORT_BOUT_S
from coach.planning.kinds.common.ramps import cool_down
from coach.planning.kinds.common.recovery import (
    RECOVERY_SHARE,
    gentle_exercise,
    light_step,
    light_ways,
    recovery_after,
)
from coach.planning.kinds.sets.rules import EARLY_COOLDOWN_S
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest

MOVE_S = 60
SHORTEST_MOVE_S = 30
LONGER_REST_S = 10
WELL_UNDER_BPM = 8
AFTER_A_SHORT_BOUT_SHARE = 0.3
EASY_S = 120
EASY_MET = 3.0


def recovery_in(request: SetsRequest, work: Step, work_s: int, seconds: int) -> Step:
    """Between the rounds of a set. Lighter between short ones, so that those can be hard."""
    share = AFTER_A_SHORT_BOUT_SHARE if work_s <= SHORT_BOUT_S else RECOVERY_SHARE
    return recovery_after(request, work, seconds, share=share)


def handover_bpm(request: SetsRequest, t_s: int) -> float:
    """The highest pulse at which a set can begin: a minute's walk after touching the ceiling."""
    minute_s = 60 * math.ceil(t_s / 60)
    top = Pulse(request.ceiling, request.ceiling)
    walking = light_step(request, light_ways(request, None), EASY_MET, "recovery")
    return request.forecaster.through(top, walking, minute_s, minute_s + 60)[-1][1].bpm


def ready_to_move(
    builder: SetsBuilder, move_s: int = MOVE_S, spare_bpm: float = 0.0
) -> SetsBuilder:
    """Until the next set can begin: time to change station, and rest if the pulse is high."""
    request = builder.request
    end_s = builder.request.workout.cooldown_start_s
    if builder.step.role == "cooldown" or (
        builder.step.role == "warmup" and not builder.step.is_rest
    ):
        return builder
    work = next((b.step for b in reversed(builder.bouts) if b.step.role == "work"), builder.step)
    moving = recovery_after(request, work.in_set(builder.step.set), move_s, moving_on=True)
    if not builder.step.is_break:
        builder = builder.at_most(moving, min(move_s, end_s - builder.end_s))
    elif builder.step.role == "recovery":
        is_on_a_machine = builder.step.station and builder.step.activity != gentle_exercise(request)
        if is_on_a_machine or builder.trailing_s("recovery") < MOVE_S:
            owed_s = max(MOVE_S - builder.trailing_s("recovery"), SHORTEST_MOVE_S)
            builder = builder.at_most(moving, min(owed_s, end_s - builder.end_s))
    is_in_hand = builder.step.is_rest and builder.bouts[-1].start_s <= request.done_s
    while builder.end_s < end_s:
        if builder.pulse.bpm + spare_bpm <= handover_bpm(request, builder.end_s) + 1e-6:
            break
        if not builder.step.is_rest and builder.pulse.high <= request.ceiling - WELL_UNDER_BPM:
            break  # an active recovery ends a little higher, which the next set's effort allows for
        longer_s = LONGER_REST_S if is_in_hand else 60
        builder = builder.then(Step.rest(builder.step.set), min(longer_s, end_s - builder.end_s))
    return builder


def has_time_to_fill(builder: SetsBuilder) -> bool:
    """Whether the sets end too early for the cool-down to begin."""
    early_s = builder.request.workout.cooldown_start_s - builder.end_s
    return early_s >= EARLY_COOLDOWN_S and builder.step.role != "cooldown"


def to_the_end(builder: SetsBuilder) -> SetsBuilder:
    """Light work with frequent rests until it is time to cool down, and then the cool-down."""
    request = builder.request
    easy = light_step(request, light_ways(request, None), EASY_MET, "easy")
    while has_time_to_fill(builder):
        builder = builder.at_most(easy.rested() if easy.is_rest else easy, EASY_S)
        builder = builder.then(Step.rest(), MOVE_S)
    return cool_down(builder, 60 * request.workout.cooldown)
