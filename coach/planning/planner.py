"""The planner's front door: a request in, a checked plan out, always."""

import logging
import time
from dataclasses import replace
from typing import cast

from coach.planning.checker import UnsoundPlanError, approve, check, objective
from coach.planning.cpsat import OutOfTimeError
from coach.planning.fallback import fallback_plan
from coach.planning.paper.solve import solve_paper
from coach.planning.request import Draft, PaperRequest, Request, SetsRequest, forecast
from coach.planning.sets.solve import solve_sets
from coach.spec.plan import Plan
from coach.spec.workout import PaperWorkout, Workout

log = logging.getLogger(__name__)


def make_plan(request: Request[Workout]) -> Plan:
    started = time.perf_counter()
    try:
        plan = solve(request)
    except OutOfTimeError:
        plan = fallback_plan(request)
    except UnsoundPlanError as error:
        log.warning("The checker refused a plan (%s); a simple one stands in.", error)
        plan = fallback_plan(request)
    return replace(plan, solve_s=round(time.perf_counter() - started, 4))


def solve(request: Request[Workout]) -> Plan:
    if isinstance(request.workout, PaperWorkout):
        return _steady(request, approve(request, solve_paper(cast(PaperRequest, request))))
    return approve(request, solve_sets(cast(SetsRequest, request)))


def _steady(request: Request[Workout], plan: Plan) -> Plan:
    """The paper's model has many optima. Stay with the last plan for as long as it is one."""
    if len(request.steps) != len(plan.steps) or plan.relaxed:
        return plan
    pulses = forecast(request, request.steps)
    if (
        check(request, request.steps, pulses)
        or objective(request, request.steps, pulses) != plan.objective
    ):
        return plan
    gap = None if plan.bound is None else plan.bound - plan.objective
    return approve(request, Draft(request.steps, plan.status == "optimal", gap, request.done))
