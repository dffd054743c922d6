"""What is laid down by rule around the sets: warm-up, build-up, time to move, and cool-down."""

import math

from coach.kinds.sets.rules import EARLY_COOLDOWN_S, SPARE_MINUTES
from coach.kinds.sets.settings import SetsRequest, SetsWalk, outlook_in
from coach.spec.plan import Bout, Pulse, Role, Step, Timeline
from coach.spec.timeline import joined, since

# Shares of the way from a standing pulse to the pulse of the sets.
WARMUP_STAGES = (0.28, 0.48, 0.64)
WARMUP_MOST = 0.66
COOLDOWN_STAGES = (0.3, 0.12)
WARMUP_STEP_UP = 1.5  # in MET; easy work says little of what hard work will cost
SHORTEST_STAGE_S = 30
MOVE_S, LONGER_REST_S = 60, 10
EASY_S = 120


def gentle_exercise(request: SetsRequest) -> str | None:
    """The exercise to warm up or cool down with. It never takes a station that is scarce."""
    catalogue = request.workout.catalogue
    for exercise in request.workout.warmup_with:
        station = catalogue[exercise].station
        if exercise in request.allowed and not request.sharing.is_scarce(station):
            return exercise
    on_floor = (e for e in request.allowed if catalogue[e].station is None)
    return min(on_floor, key=lambda e: (catalogue[e].efforts[0].met, e), default=None)


def cooldown_family(request: SetsRequest) -> str | None:
    gentle = gentle_exercise(request)
    return None if gentle is None else request.workout.family(gentle)


def seconds_before_cooldown(request: SetsRequest, family: str) -> int:
    """How long a family may be done for, leaving what the cool-down needs of it."""
    workout, limit = request.workout, request.workout.max_exercise_minutes
    if limit < workout.minutes and family == cooldown_family(request):
        limit -= workout.cooldown + SPARE_MINUTES
    return 60 * limit


def is_warming_up(walk: SetsWalk) -> bool:
    return all(bout.step.role == "warmup" for bout in walk.bouts)


def warm_up(walk: SetsWalk) -> SetsWalk:
    """Finish the warm-up, each stage a little harder than the last."""
    if not is_warming_up(walk):
        return walk
    request, length = walk.request, walk.request.workout.warmup
    # It ends when the last plan said, since a skip or a stop may have moved that.
    later = (bout.start_s for bout in request.coming if bout.step.role != "warmup")
    end_s = min(next(later, 60 * length), request.workout.cooldown_start_s)
    efforts = _efforts(request, "warmup")
    while (left_s := end_s - walk.end_s) > 0:
        seconds = left_s % 60 or 60
        if walk.bouts and walk.step.is_rest and seconds < SHORTEST_STAGE_S:
            seconds = 60
            end_s += seconds - left_s % 60
        minute = max(length - math.ceil(left_s / 60), 0)
        stage = minute * len(WARMUP_STAGES) // length
        step = _nearest(walk, efforts, WARMUP_STAGES[stage])
        if walk.bouts and not (before := walk.step).is_rest:
            new_stage = seconds == 60 and stage > (minute - 1) * len(WARMUP_STAGES) // length
            most = _nearest(walk, efforts, WARMUP_MOST).met if new_stage else 0
            harder = [e for e in efforts if before.met < e.met <= most]
            same = [e for e in efforts if e.met <= before.met] or efforts[:1]
            reach = min(step.met, before.met * WARMUP_STEP_UP)
            step = ([e for e in harder if e.met <= reach] or harder[:1] or same)[-1]
        walk = walk.at_most(step, seconds)
    return walk


def handover_bpm(request: SetsRequest, t_s: int) -> float:
    """The highest pulse at which a set can begin: a minute's rest after touching the ceiling."""
    minute_s, top = 60 * math.ceil(t_s / 60), Pulse(request.ceiling, request.ceiling)
    return request.outlook.through(top, Step.rest(), minute_s, minute_s + 60)[-1][1].high


def ready_to_move(walk: SetsWalk, spare_bpm: float = 0.0) -> SetsWalk:
    """Rest until the next set can begin: a minute to move in, and more if the pulse is high."""
    request, end_s = walk.request, walk.request.workout.cooldown_start_s
    if walk.step.role == "cooldown":
        return walk
    if not walk.step.is_rest:
        walk = walk.then(Step.rest(walk.step.set), min(MOVE_S, end_s - walk.end_s))
    longer_s = LONGER_REST_S if walk.bouts[-1].start_s <= request.done_s else 60
    while walk.end_s < end_s:
        if walk.pulse.high + spare_bpm <= handover_bpm(request, walk.end_s) + 1e-6:
            break
        walk = walk.then(Step.rest(walk.step.set), min(longer_s, end_s - walk.end_s))
    return walk


def built_up(walk: SetsWalk) -> Timeline:
    """The bouts, with none more than a small step beyond the hardest that comes before it."""
    request, seen_met, weighed = walk.request, 0.0, 0
    coming = list(since(walk.bouts, request.done_s))
    for index, (step, start_s, end_s) in enumerate(coming):
        # What a minute shows is known only when the one after it has been announced.
        while step.role != "cooldown" and coming[weighed].start_s < start_s - 60:
            seen_met, weighed = max(seen_met, coming[weighed].step.met), weighed + 1
        if step.met > (most_met := request.limit.reach(seen_met)):
            efforts = request.menu.efforts_of(step)
            lighter = [effort for effort in efforts if effort.met <= most_met] or efforts[:1]
            coming[index] = Bout(lighter[-1], start_s, end_s)
    return joined([*request.past, *coming])


def has_time_to_fill(walk: SetsWalk) -> bool:
    """Whether the sets end too early for the cool-down to begin."""
    early_s = walk.request.workout.cooldown_start_s - walk.end_s
    return early_s >= EARLY_COOLDOWN_S and walk.step.role != "cooldown"


def to_the_end(walk: SetsWalk) -> SetsWalk:
    """Light work with frequent rests until it is time to cool down, and then ever lighter work."""
    easy = _efforts(walk.request, "easy")[:2][-1]
    while has_time_to_fill(walk):
        walk = walk.at_most(easy, EASY_S).then(Step.rest(), MOVE_S)
    workout, efforts = walk.request.workout, _efforts(walk.request, "cooldown")
    second_stage_s = workout.cooldown_start_s + 60 * math.ceil(workout.cooldown / 2)
    while walk.end_s < workout.total_s:
        before, left_s = walk.step, second_stage_s - walk.end_s
        goes_on = before.role == "cooldown" and not before.is_rest
        stage = int(left_s <= (0 if goes_on else SHORTEST_STAGE_S))
        step = _nearest(walk, efforts, COOLDOWN_STAGES[stage])
        # Within a stage the effort holds, and it never rises.
        if goes_on and not (left_s == 0 and step.met < before.met):
            step = before
        walk = walk.at_most(step, (workout.total_s if stage else second_stage_s) - walk.end_s)
    return walk


def _efforts(request: SetsRequest, role: Role) -> list[Step]:
    name = gentle_exercise(request)
    if name is None:
        return [Step.rest(role=role).rested()]
    exercise = request.workout.catalogue[name]
    return [Step.of(name, exercise, effort, role) for effort in exercise.efforts]


def _nearest(walk: SetsWalk, efforts: list[Step], share: float) -> Step:
    request, outlook = walk.request, outlook_in(walk.request)
    top = request.band[1] if request.band else request.ceiling
    wanted = share * (top - outlook.offsets[walk.end_s // 60])
    return min(efforts, key=lambda step: abs(outlook.level(step).high - wanted))
