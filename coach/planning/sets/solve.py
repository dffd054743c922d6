"""Solving what is left of a workout made of sets."""

import contextlib
from dataclasses import replace

from ortools.sat.python.cp_model import CpSolver

from coach.planning import cpsat
from coach.planning.request import Draft, SetsRequest
from coach.planning.sets.model import SetsModel, add_order
from coach.planning.sets.openings import openings, promised
from coach.planning.sets.options import Option, needs_stand_ins, options, planned_sets
from coach.planning.sets.ramps import built_up, cool_down, cooldown_family
from coach.planning.sets.worth import in_objective_units


def solve_sets(request: SetsRequest) -> Draft:
    start = promised(request)
    ways = openings(start)
    candidates = options(start, ways)
    solver = cpsat.Solver(request.budget)
    model = SetsModel(start, ways, candidates)
    if draft := _attempt(model, solver):
        return draft
    # The best sets fit no order, which only stations that others have taken can cause.
    add_order(model)
    with contextlib.suppress(cpsat.OutOfTimeError):
        if draft := _attempt(model, solver):
            return draft
    free = [
        option for option in candidates if not request.sharing.closed.get(option.step.station or "")
    ]
    draft = _attempt(SetsModel(start, ways, free), solver)
    if draft is None:
        raise cpsat.OutOfTimeError
    return replace(draft, proven=False, gap=None)


def _attempt(model: SetsModel, solver: cpsat.Solver) -> Draft | None:
    solved = solver.solve(model.model)
    if solved is None:
        return None
    walk = next(opening.walk for opening, chosen in model.openings if solved.value(chosen))
    settled = walk.minute
    order = _in_order(_by_preference(model, solved), walk.minute, set())
    if order is None:
        return None
    number = max((step.set.number for step in walk.steps if step.set), default=0)
    for count, option in enumerate(order, number + 1):
        for step in option.steps(count):
            walk = walk.then(step)
    walk = cool_down(walk)
    gave_way = {rule for rule, excess in model.excess if solved.value(excess)}
    if needs_stand_ins(model.request):
        gave_way |= {"exercises", "max_exercises"}
    begun = {model.workout.family(step.activity) for step in model.past_sets.values()}
    # The cool-down may overrun its exercise: after a swap, or where it has to begin early.
    if cooldown_family(model.request) in begun or "cooldown_minutes" in gave_way:
        gave_way.add("max_exercise_minutes")
    gap = cpsat.gap(solved)
    return Draft(
        built_up(walk),
        gap == 0,
        in_objective_units(model.request, gap),
        settled,
        frozenset(gave_way),
    )


def _by_preference(model: SetsModel, solved: CpSolver) -> list[Option]:
    """The last plan's order; then low impact before high, and long bouts before short."""
    before = planned_sets(model.start)

    def rank(option: Option) -> tuple[int, bool, int]:
        places = [
            (shape != option.shape, place)
            for place, (step, shape) in enumerate(before)
            if step.activity == option.step.activity
        ]
        high_impact = model.workout.catalogue[option.step.activity].impact == "high"
        return min(places)[1] if places else len(before), high_impact, -option.shape.work

    return sorted((option for option, chosen in model.options if solved.value(chosen)), key=rank)


def _in_order(
    sets: list[Option], minute: int, dead_ends: set[tuple[int, ...]]
) -> list[Option] | None:
    """The first order in which every set starts at a minute that suits it."""
    if not sets:
        return []
    key = tuple(map(id, sets))
    if key not in dead_ends and all(option.starts[-1] >= minute for option in sets):
        for index, option in enumerate(sets):
            if minute in option.starts:
                others = sets[:index] + sets[index + 1 :]
                rest = _in_order(others, minute + option.shape.minutes, dead_ends)
                if rest is not None:
                    return [option, *rest]
    dead_ends.add(key)
    return None
