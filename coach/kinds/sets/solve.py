"""Solving what is left of a workout made of sets."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from ortools.sat.python.cp_model import CpSolver

from coach.kinds.sets.in_hand import promised
from coach.kinds.sets.model import SetsModel, add_order
from coach.kinds.sets.openings import Opening, openings
from coach.kinds.sets.options import Option, needs_stand_ins, options
from coach.kinds.sets.ramps import built_up, cooldown_family, has_time_to_fill, to_the_end
from coach.kinds.sets.settings import SetsRequest
from coach.kinds.sets.shapes import planned_sets
from coach.kinds.sets.worth import in_objective_units
from coach.planning import cpsat
from coach.planning.request import Draft

FEWEST_OPTIONS, FEW_OPTIONS = 1, 50
LAST_CHANCE_S = 120


def solve_sets(request: SetsRequest, *, any_will_do: bool = False) -> Draft:
    start = promised(request)
    ways = openings(start)
    solver = cpsat.Solver(request.budget)
    for enough in _shortlists(request, any_will_do=any_will_do):
        few = options(start, ways, enough)
        if draft := _attempt(SetsModel(start, ways, few), solver, strictly=True):
            return draft
    candidates = options(start, ways)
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


def _shortlists(request: SetsRequest, *, any_will_do: bool) -> Iterator[int]:
    """How many sets to try first. The last plan's are always among them, and nearly always do."""
    if not (request.budget.shortlist and (request.coming or any_will_do)):
        return
    # What this solve leaves open will be solved again before any of it is announced.
    if request.is_routine and request.promised_s - request.done_s > LAST_CHANCE_S:
        yield FEWEST_OPTIONS
    yield FEW_OPTIONS * (2 if request.sharing.closed else 1)


def _attempt(model: SetsModel, solver: cpsat.Solver, *, strictly: bool = False) -> Draft | None:
    """`strictly` takes no plan in which a rule gives way."""
    solved = solver.solve(model.model, tiny=len(model.options) <= 2 * FEW_OPTIONS)
    if solved is None or (strictly and any(solved.value(excess) for _, excess in model.excess)):
        return None
    opening = next(opening for opening, chosen in model.openings if solved.value(chosen))
    order = _in_order(_by_preference(model, solved), opening.minute, set())
    if order is None:
        return None
    walk = opening.walk
    number = max(
        model.request.last_set, *(b.step.set.number if b.step.set else 0 for b in walk.bouts)
    )
    for count, option in enumerate(order, number + 1):
        for step, seconds in option.pieces(count):
            walk = walk.then(step, seconds)
    gap = cpsat.gap(solved)
    return Draft(
        bouts=built_up(to_the_end(walk)),
        proven=gap == 0,
        gap=in_objective_units(model.request, gap),
        settled_s=opening.walk.end_s,
        gave_way=frozenset(_excused(model, solved, opening)),
        admits=("cooldown_minutes",) * has_time_to_fill(walk),
    )


def _excused(model: SetsModel, solved: CpSolver, opening: Opening) -> Iterator[str]:
    request, workout = model.request, model.workout
    gave_way = {rule for rule, excess in model.excess if solved.value(excess)}
    yield from gave_way
    if needs_stand_ins(request):
        yield from ("exercises", "max_exercises")
    if "cooldown_minutes" in gave_way:  # what fills the time may be rest
        yield "recovery_minutes"
    if opening.walk.end_s < 60 * workout.warmup:
        yield "warmup_minutes"
    is_off_the_minute = opening.walk.end_s % 60 != 0
    if is_off_the_minute:  # the clock's minutes then end in other places than those simulated
        yield "max_near_ceiling_share"
    # The cool-down may overrun its exercise: after a swap, or by the seconds left over.
    begun = {workout.family(step.activity) for step in model.past_sets.values()}
    if cooldown_family(request) in begun or is_off_the_minute:
        yield "max_exercise_minutes"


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
