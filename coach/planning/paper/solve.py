"""Solving what is left of a paper workout, letting rules give way where they must."""

import contextlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from coach.heart.paper import trace
from coach.planning import cpsat
from coach.planning.paper.model import build
from coach.planning.paper.ordering import find_order
from coach.planning.paper.problem import Problem
from coach.planning.request import Draft, PaperRequest, paper_start
from coach.spec.catalogue import REST_ID

# In the order in which they give way, each with the value that switches it off. What is not
# here can always be met by resting.
GIVES_WAY: dict[str, Any] = {
    "hr_min": 0,
    "min_exercise_minutes": None,
    "block_minutes": 1,
    "min_exercises": 0,
    "min_kickstart_minutes": 0,
    "max_total_rest": None,
    "max_cooldown_rest": 5,
    "min_work_minutes": 0,
    "max_rest_streak": 240,
}
LOWEST_PLANNED_BPM = 40
ORDERED_FIRST = (1, 4, 10)


@dataclass(frozen=True)
class _Solution:
    order: list[str]
    gap: int


def solve_paper(request: PaperRequest) -> Draft:
    past, hr = _settle(request)
    if len(past) == request.workout.minutes:
        return Draft(
            tuple(map(request.workout.step, past)), True, 0, len(past), frozenset(GIVES_WAY)
        )
    attempts = _Attempts(request, past, hr)
    dropped: list[str] = []
    solution = attempts.without(dropped)
    for rule in GIVES_WAY:
        if solution is None and getattr(request.workout, rule) != GIVES_WAY[rule]:
            dropped.append(rule)
            solution = attempts.without(dropped)
    if solution is None:
        raise cpsat.OutOfTimeError
    for rule in reversed(dropped[:-1]):  # take back what did not have to go
        fewer = [other for other in dropped if other != rule]
        if restored := attempts.without(fewer):
            solution, dropped = restored, fewer
    return Draft(
        steps=tuple(map(request.workout.step, past + solution.order)),
        proven=solution.gap == 0 and not attempts.gave_up,
        gap=None if attempts.gave_up else solution.gap / 10,
        settled=len(past),
        gave_way=frozenset(dropped) | attempts.out_of_reach,
    )


def is_possible(request: PaperRequest) -> bool:
    """Whether a whole workout can keep every rule. If that cannot be decided, it is given a try."""
    problem = Problem(request, request.workout, [], None)
    with contextlib.suppress(cpsat.OutOfTimeError):
        return _solve(problem, [], cpsat.Solver(request.budget)) is not None
    return True


def _settle(request: PaperRequest) -> tuple[list[str], float | None]:
    """The minutes that are not free: done, promised, or needed to get back under the ceiling."""
    workout = request.workout
    past = [step.activity for step in request.steps[: request.done]]
    promised = list(request.steps[request.done : request.done + request.promised])
    hr = paper_start(workout, request, promised[0] if promised else workout.step(REST_ID))
    while len(past) < workout.minutes:
        too_high = (workout.hr_initial if hr is None else hr) > request.ceiling
        if not promised and not too_high:
            break
        step = promised.pop(0) if promised else workout.step(REST_ID)
        if trace(workout, [step.activity], hr)[0] > request.ceiling or not request.is_open(
            step, len(past)
        ):
            step, promised = workout.step(REST_ID), []
            if len(past) == request.done:
                hr = paper_start(workout, request, step)
        past.append(step.activity)
        hr = trace(workout, [step.activity], hr)[0]
    return past, hr


class _Attempts:
    def __init__(self, request: PaperRequest, past: list[str], hr: float | None) -> None:
        self.gave_up = False
        self.out_of_reach: set[str] = set()
        self._request, self._past, self._hr = request, past, hr
        self._liked = [step.activity for step in request.steps[len(past) :]]
        self._solver = cpsat.Solver(
            replace(request.budget, deterministic_s=4 * request.budget.deterministic_s)
        )

    def without(self, dropped: Collection[str]) -> _Solution | None:
        rules = self._request.workout.model_copy(update={rule: GIVES_WAY[rule] for rule in dropped})
        problem = Problem(self._request, rules, self._past, self._hr)
        self._bring_within_reach(problem, dropped)
        try:
            return _solve(problem, self._liked, self._solver)
        except cpsat.OutOfTimeError:
            self.gave_up = True
            return None

    def _bring_within_reach(self, p: Problem, dropped: Collection[str]) -> None:
        """Where a measurement puts a heart-rate rule out of reach, come as close as can be."""
        gains = [p.change[exercise] for exercise in p.exercises]
        charged = p.length - p.first_minute_is_free
        all_rest = p.start + charged * p.change[REST_ID]
        if all_rest > p.final_max:
            p.final_max = all_rest
            self.out_of_reach.add("hr_final_max")
        if "hr_min" in dropped:  # with endless rest allowed, the equation may sink without limit
            lowest = all_rest if "max_rest_streak" in dropped else LOWEST_PLANNED_BPM * 10
            p.floors = [min(p.start, lowest)] * p.length
        elif not p.first_minute_is_free and p.start + max(gains) < p.floors[0]:
            p.floors = [min(f, p.start + (m + 1) * min(gains)) for m, f in enumerate(p.floors)]
            self.out_of_reach.add("hr_min")


def _solve(problem: Problem, liked: list[str], solver: cpsat.Solver) -> _Solution | None:
    """Bound by the counts and search for their order; where none is found, order more first."""
    for ordered in (minutes for minutes in ORDERED_FIRST if minutes < problem.length):
        model, counts = build(problem, ordered)
        bounded = solver.solve(model)
        if bounded is None:
            return None
        minutes = {activity: bounded.value(count) for activity, count in counts.count.items()}
        first = next(a for a, doing in counts.minutes[0].items() if bounded.value(doing))
        if order := find_order(problem, minutes, first, liked):
            return _Solution(order, cpsat.gap(bounded))

    model, variables = build(problem, problem.length)
    solved = solver.solve(model, presolve=True)
    if solved is None:
        return None
    order = [next(a for a, doing in m.items() if solved.value(doing)) for m in variables.minutes]
    return _Solution(order, cpsat.gap(solved))
