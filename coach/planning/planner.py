"""The planner's front door: a request in, a checked plan out, always."""

import logging
import time
from dataclasses import replace

from coach.domain.plan import Plan
from coach.planning.checker import UnsoundPlanError, approve
from coach.planning.cpsat import OutOfTimeError
from coach.planning.request import Draft, Request
from coach.planning.workout import Workout

log = logging.getLogger(__name__)


def make_plan(request: Request[Workout]) -> Plan:
    started = time.perf_counter()
    try:
        plan = approve(request, request.workout.solve(request))
    except OutOfTimeError:
        plan = fallback_plan(request)
    except UnsoundPlanError as error:
        log.warning("The checker refused a plan (%s); a simple one stands in.", error)
        plan = fallback_plan(request)
    return replace(plan, solve_s=round(time.perf_counter() - started, 4))


def fallback_plan(request: Request[Workout]) -> Plan:
    """The last plan as far as it is safe, and beyond it light work with frequent rests."""
    draft = Draft(request.workout.repair_plan(request), False, None, request.done_s)
    return approve(request, draft, fallback=True)
