"""A paper workout with no solver."""

from coach.domain.plan import Step, Timeline
from coach.domain.timeline import until
from coach.planning.kinds.paper.settings import PaperRequest
from coach.planning.timeline_builder import TimelineBuilder

EASY_S = 120
REST_S = 60


def repair_plan(request: PaperRequest) -> Timeline:
    workout = request.workout
    builder = TimelineBuilder.from_now(request)
    for bout in request.coming:
        builder = builder.at_most(bout.step, bout.duration_s)
    steps = [workout.step(name) for name in workout.activities if name in request.allowed]
    lightest = min(
        steps, key=lambda step: (step.station is not None, step.met), default=Step.rest()
    )
    while builder.end_s < workout.total_s:
        builder = builder.at_most(lightest, EASY_S).then(Step.rest(), REST_S)
    return until(builder.bouts, workout.total_s)
