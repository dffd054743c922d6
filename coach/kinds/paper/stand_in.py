"""A paper workout with no solver."""

from coach.kinds.paper.settings import PaperRequest
from coach.planning.walk import Walk
from coach.spec.plan import Step, Timeline
from coach.spec.timeline import until

EASY_S, REST_S = 120, 60


def stand_in(request: PaperRequest) -> Timeline:
    workout, walk = request.workout, Walk.from_now(request)
    for bout in request.coming:
        walk = walk.at_most(bout.step, bout.duration_s)
    steps = [workout.step(name) for name in workout.activities if name in request.allowed]
    lightest = min(
        steps, key=lambda step: (step.station is not None, step.met), default=Step.rest()
    )
    while walk.end_s < workout.total_s:
        walk = walk.at_most(lightest, EASY_S).then(Step.rest(), REST_S)
    return until(walk.bouts, workout.total_s)
