"""The warm-up, the build-up to the first hard bouts, and the cool-down."""

from coach.planning.checker.sets import SPARE_MINUTES
from coach.planning.request import SetsRequest
from coach.planning.sets.walk import Walk, efforts_of
from coach.spec.plan import Role, Step, bouts

# Shares of the way from a standing pulse to the pulse of the sets.
WARMUP_STAGES = (0.28, 0.48, 0.64)
WARMUP_MOST = 0.66
COOLDOWN_STAGES = (0.3, 0.12)
WARMUP_STEP_UP = 1.5  # in MET; easy work says little of what hard work will cost


def gentle_exercise(request: SetsRequest) -> str | None:
    """The exercise to warm up or cool down with. It never takes a station that is scarce."""
    catalogue = request.workout.catalogue
    on_floor = (e for e in request.allowed if catalogue[e].station is None)
    spares = sorted(on_floor, key=lambda e: (catalogue[e].efforts[0].met, e))
    for exercise in (*request.workout.warmup_with, *spares):
        if exercise in request.allowed and not request.sharing.is_scarce(
            catalogue[exercise].station
        ):
            return exercise
    return None


def cooldown_family(request: SetsRequest) -> str | None:
    gentle = gentle_exercise(request)
    return None if gentle is None else request.workout.family(gentle)


def minutes_before_cooldown(request: SetsRequest, family: str) -> int:
    """How long a family may be done for, leaving what the cool-down needs of it."""
    workout, limit = request.workout, request.workout.max_exercise_minutes
    if limit < workout.minutes and family == cooldown_family(request):
        return limit - workout.cooldown - SPARE_MINUTES
    return limit


def warm_up(walk: Walk) -> Walk:
    """Finish the warm-up, each stage a little harder than the last."""
    length = walk.request.workout.warmup
    efforts = _efforts(walk, "warmup")
    for minute in range(walk.minute, length):
        stage = minute * len(WARMUP_STAGES) // length
        step = _nearest(walk, efforts, WARMUP_STAGES[stage])
        if minute and not (before := walk.steps[-1]).is_rest:
            new_stage = stage > (minute - 1) * len(WARMUP_STAGES) // length
            most = _nearest(walk, efforts, WARMUP_MOST).met if new_stage else 0
            harder = [e for e in efforts if before.met < e.met <= most]
            same = [e for e in efforts if e.met <= before.met] or efforts[:1]
            reach = min(step.met, before.met * WARMUP_STEP_UP)
            step = ([e for e in harder if e.met <= reach] or harder[:1] or same)[-1]
        walk = walk.at_most(step)
    return walk


def built_up(walk: Walk) -> tuple[Step, ...]:
    """The steps, with no bout more than a small step beyond the hardest that comes before it."""
    request, steps, seen_met = walk.request, list(walk.steps), 0.0
    for bout in bouts(walk.steps, request.done):
        # What a minute shows is known only when the one after it has been announced.
        if bout.step.role != "cooldown":
            earlier = steps[request.done : max(bout.start - 1, 0)]
            seen_met = max((step.met for step in earlier), default=0)
        if bout.step.met > (most_met := request.limit.reach(seen_met)):
            efforts = efforts_of(request, bout.step)
            lighter = [effort for effort in efforts if effort.met <= most_met] or efforts[:1]
            steps[bout.start : bout.end] = lighter[-1:] * bout.minutes
    return tuple(steps)


def cool_down(walk: Walk) -> Walk:
    """Fill the minutes left with ever lighter work."""
    workout = walk.request.workout
    efforts = _efforts(walk, "cooldown")
    for minute in range(walk.minute, workout.minutes):
        stage = max(minute - workout.cooldown_start, 0) * len(COOLDOWN_STAGES) // workout.cooldown
        step = _nearest(walk, efforts, COOLDOWN_STAGES[stage])
        before = walk.steps[-1]
        if before.role == "cooldown" and before.activity == step.activity:
            # Within a stage the effort holds, and it never rises.
            new_stage = minute == workout.cooldown_start + -(-workout.cooldown // 2)
            step = step if new_stage and step.met < before.met else before
        walk = walk.at_most(step)
    return walk


def _efforts(walk: Walk, role: Role) -> list[Step]:
    name = gentle_exercise(walk.request)
    if name is None:
        return [Step.rest(role=role)]
    exercise = walk.request.workout.catalogue[name]
    return [Step.of(name, exercise, effort, role) for effort in exercise.efforts]


def _nearest(walk: Walk, efforts: list[Step], share: float) -> Step:
    request, outlook = walk.request, walk.outlook
    top = request.band[1] if request.band else request.ceiling
    wanted = share * (top - outlook.offsets[walk.minute])
    return min(efforts, key=lambda step: abs(outlook.level(step).high - wanted))
