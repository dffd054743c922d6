"""The effort of the bout in hand. It changes at once or not at all, so the countdown goes on."""

from dataclasses import replace

from coach.domain.plan import Bout, Step
from coach.domain.timeline import joined
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest
from coach.planning.kinds.sets.worth import worth_of
from coach.planning.timeline_builder import TimelineBuilder

# New work keeps this far under the ceiling, and work once planned may use it up. Without the
# slack, an effort right at the limit would be dropped and picked up again every minute.
SLACK_BPM = 0.5
MAX_STEP_UP = 1.35  # from one effort to the next, in MET
SETTLED_S = 120  # an effort has shown what it does to the pulse
WORTH_CHANGING_S = 90


def promised(request: SetsRequest) -> SetsBuilder:
    if request.coming and (step := _best_effort(request)) != request.coming[0].step:
        bouts = joined([*request.past, request.coming[0]._replace(step=step), *request.coming[1:]])
        return replace(TimelineBuilder.promised(replace(request, bouts=bouts)), request=request)
    return TimelineBuilder.promised(request)


def may_rise(request: SetsRequest, step: Step, effort: Step) -> bool:
    held = step.set is not None and step.set.number == request.held_set
    return not held and effort.met <= step.met * MAX_STEP_UP


def _best_effort(request: SetsRequest) -> Step:
    """Apart from safety it changes only in a band, or while a set is building up."""
    (step, start_s, end_s) = request.coming[0]
    so_far = request.past[-1:]
    is_settled = any(bout.step == step and bout.duration_s >= SETTLED_S for bout in so_far)
    if step.role != "work" or not is_settled or end_s - start_s < WORTH_CHANGING_S:
        return step
    most_met = min(request.limit.reach(), _wanted_met(request, request.coming[0]))
    now = TimelineBuilder.from_now(request)
    values = {}
    for effort in request.menu.efforts_of(step):
        rises = effort.met > step.met
        if rises and not (effort.met <= most_met and may_rise(request, step, effort)):
            continue
        builder = now.safely(effort, end_s - start_s, SLACK_BPM * rises)
        if builder:
            values[effort] = worth_of(builder) * (1 + request.workout.min_gain * (effort == step))
    return max(values, key=values.__getitem__, default=step)


def _wanted_met(request: SetsRequest, in_hand: Bout) -> float:
    step = in_hand.step
    if request.band:
        return MAX_STEP_UP * step.met
    is_building = request.limit.seen_met == step.met == max(b.step.met for b in request.past)
    later = (bout.step.met for bout in request.coming if bout.step.set == step.set)
    return max(later) if is_building else step.met
