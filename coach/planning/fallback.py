"""A safe plan that needs no solver."""

from coach.domain.plan import Plan
from coach.planning.checker import approve
from coach.planning.request import Draft, Request
from coach.planning.workout import Workout


def fallback_plan(request: Request[Workout]) -> Plan:
    """The last plan as far as it is safe, and beyond it light work with frequent rests."""
    draft = Draft(request.workout.stand_in(request), False, None, request.done_s)
    return approve(request, draft, fallback=True)
