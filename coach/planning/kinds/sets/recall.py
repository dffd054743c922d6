"""A past of which only each minute's activity is known."""

import itertools

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Role, SetShape, Step, Timeline
from coach.domain.timeline import from_minutes
from coach.planning.kinds.common.workout import forecaster_in
from coach.planning.kinds.sets.settings import SetsRequest

ASSUMED_UNDER_CEILING_BPM = 15


def recalled(request: SetsRequest, names: list[str]) -> Timeline:
    """Bouts of one exercise in a row are a set, at the effort that a plan would have had."""
    workout = request.workout
    forecaster = forecaster_in(request)
    steps = list[Step]()
    shape = None
    in_hand = None
    for minute, name in enumerate(names):
        late = minute >= workout.cooldown_start
        role: Role = "warmup" if minute < workout.warmup else "cooldown" if late else "work"
        if name == REST_ID:
            steps.append(Step.rest(shape) if role == "work" else Step.rest(role=role))
            continue
        if role == "work" and shape and name != in_hand and name in workout.warmup_with:
            steps.append(request.menu.steps(name, "recovery", shape)[0])
            continue
        if role == "work" and name != in_hand:
            bout = len(list(itertools.takewhile(name.__eq__, names[minute:])))
            work_s = min(max(60 * bout, workout.work_s[0]), workout.work_s[1])
            recovery_s = min(max(60, workout.recovery_s[0]), workout.recovery_s[1])
            number = shape.number + 1 if shape else 1
            shape = SetShape(number, work_s, recovery_s)
            in_hand = name
        efforts = request.menu.steps(name, role)
        most_bpm = request.ceiling - ASSUMED_UNDER_CEILING_BPM
        fitting = [step for step in efforts if forecaster.level(step, 60 * minute) <= most_bpm]
        steps.append((fitting or efforts[:1])[-1].in_set(shape) if role == "work" else efforts[0])
    return from_minutes(steps)
