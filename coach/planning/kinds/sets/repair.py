"""A workout made of sets, with no solver."""

from coach.domain.plan import Timeline
from coach.planning.kinds.common.ramps import warm_up
from coach.planning.kinds.sets.between import MOVE_S, ready_to_move, to_the_end
from coach.planning.kinds.sets.settings import SetsRequest
from coach.planning.timeline_builder import TimelineBuilder

SHORTEST_S = 30


def _ends_a_set(request: SetsRequest) -> bool:
    shape = request.coming[0].step.set
    return shape is None or all(bout.step.set != shape for bout in request.coming[1:])


def repair_plan(request: SetsRequest) -> Timeline:
    workout = request.workout
    builder = TimelineBuilder.from_now(request)
    for step, start_s, end_s in request.coming:
        seconds = min(end_s - start_s, workout.total_s - builder.end_s)
        if start_s > request.done_s:
            if step.role == "cooldown":
                break
            room_s = workout.cooldown_start_s - builder.end_s - MOVE_S * (not step.is_break)
            if room_s < min(seconds, SHORTEST_S):
                break
            seconds = min(seconds, room_s)
        builder = builder.at_most(step, seconds)
        # The rest in hand gets the length that a solver would give it, so that it is shown once.
        if step.role == "recovery" and start_s == request.done_s and _ends_a_set(request):
            builder = ready_to_move(builder, spare_bpm=2)
    return to_the_end(ready_to_move(warm_up(builder, 60 * workout.warmup, None))).bouts
