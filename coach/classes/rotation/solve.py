"""The whole room's rotation, for CP-SAT: how many of each group do each exercise in each turn."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr

from coach.classes.rotation.groups import Group, dealt, groups_in
from coach.classes.rotation.request import MOST_AT_ONCE, Rotation, RotationRequest
from coach.domain.equipment import is_machine
from coach.planning import cpsat
from coach.planning.request import Budget

BUDGET = Budget(deterministic_s=0.12)
# Each machine turn is worth less to a person than the one before, which is what shares them out.
MACHINE_TURN_WORTH = 400
DIMINISHING = 1.3
REPEAT_COST = 8
EXERCISE_COST = 10
# Each of these outweighs all that comes before it, summed over a full room.
FIRST_MACHINE_TURN_WORTH = 4000
ONE_TOO_MANY_COST = 400_000
IDLE_COST = 2_000_000

Key = TypeVar("Key")
Places = dict[tuple[Group, int, str], int]  # how many of a group do an exercise in a turn


class _Model:
    def __init__(
        self, request: RotationRequest, groups: list[Group], turns: Sequence[int], before: Places
    ) -> None:
        """`before` is what has been settled for earlier turns."""
        self.request = request
        self.model = cpsat.Model()
        self.turns = turns
        self.before = Counter[tuple[Group, str]]()
        for (group, _, name), count in before.items():
            self.before[group, name] += count
        self.costs: list[LinearExpr] = []
        self.places = {
            (group, turn, name): self.count(len(group.entrants), cost)
            for group in groups
            for turn in turns
            for name, cost in group.costs.get(turn, {}).items()
        }
        self.kept: dict[int, list[str]] = defaultdict(list)
        for turn, name in (pair for entrant in request.entrants for pair in entrant.kept):
            self.kept[turn].append(name)
        for rule in RULES:
            rule(self)
        self.model.minimize(LinearExpr.sum(self.costs))

    def count(self, most: int, cost: int) -> IntVar:
        count = self.model.new_int_var(0, most, "")
        self.costs.append(cost * count)
        return count

    def chosen(self, solved: CpSolver) -> Places:
        values = ((place, solved.value(count)) for place, count in self.places.items())
        return {place: value for place, value in values if value}

    def station(self, exercise: str) -> str | None:
        return self.request.workout.catalogue[exercise].station

    def by(self, key: Callable[[Group, int, str], Key | None]) -> dict[Key, list[IntVar]]:
        found = defaultdict(list)
        for place, count in self.places.items():
            its = key(*place)
            if its is not None:
                found[its].append(count)
        return found


def everyone_has_one_exercise(m: _Model) -> None:
    for (group, _), counts in m.by(lambda group, turn, _: (group, turn)).items():
        size = len(group.entrants)
        m.model.add(LinearExpr.sum(counts) + m.count(size, IDLE_COST) == size)


def counts_hold(m: _Model) -> None:
    counts = m.request.counts
    if counts is None:
        return
    for (turn, station), users in m.by(lambda _, turn, name: (turn, m.station(name))).items():
        if station:
            kept = sum(m.station(name) == station for name in m.kept[turn])
            m.model.add(LinearExpr.sum(users) <= counts.get(station, 0) - kept)


def few_exercises_run_at_once(m: _Model) -> None:
    """One more only if somebody would otherwise have nothing to do."""
    gentle = m.request.workout.warmup_with[:1]  # anyone may fall back to it, planned or not
    running: dict[int, dict[str, IntVar]] = defaultdict(dict)
    for (group, turn, name), count in m.places.items():
        if name not in (*m.kept[turn], *gentle):
            if name not in running[turn]:
                running[turn][name] = m.count(1, EXERCISE_COST)
            station = m.station(name)
            most = len(group.entrants)
            if station and m.request.counts is not None:
                most = min(most, m.request.counts.get(station, 0))
            m.model.add(count <= most * running[turn][name])
    for turn, flags in running.items():
        extra = m.count(len(flags), ONE_TOO_MANY_COST)
        room = max(MOST_AT_ONCE - len(set(m.kept[turn]).difference(gentle)), 0)
        m.model.add(LinearExpr.sum(list(flags.values())) <= room + extra)


def machine_turns_are_fair(m: _Model) -> None:
    on_machines = m.by(lambda group, _, name: group if is_machine(m.station(name)) else None)
    for group, counts in on_machines.items():
        had = sum(
            n for (g, name), n in m.before.items() if g is group and is_machine(m.station(name))
        )
        size = len(group.entrants)
        first = group.machine_turns + 1
        turns = range(first + had // size, first + had // size + len(m.turns) + 1)
        shares = [m.count(size, -_worth_of_machine_turn(turn)) for turn in turns]
        m.model.add(LinearExpr.sum(shares) == LinearExpr.sum(counts) + had % size)


def _worth_of_machine_turn(nth: int) -> int:
    return FIRST_MACHINE_TURN_WORTH if nth == 1 else round(MACHINE_TURN_WORTH / nth**DIMINISHING)


def people_move_on_to_other_exercises(m: _Model) -> None:
    varied = set(filter(m.request.workout.wants_variety, m.turns))
    by_exercise = m.by(lambda group, turn, name: (group, name) if turn in varied else None)
    for (group, name), counts in by_exercise.items():
        size = len(group.entrants)
        fresh = sum(name not in (*e.done, *dict(e.kept).values()) for e in group.entrants)
        fresh = max(fresh - m.before[group, name], 0)
        m.model.add(LinearExpr.sum(counts) <= fresh + m.count(size * len(counts), REPEAT_COST))


RULES: tuple[Callable[[_Model], None], ...] = (
    everyone_has_one_exercise,
    counts_hold,
    few_exercises_run_at_once,
    machine_turns_are_fair,
    people_move_on_to_other_exercises,
)


def plan_rotation(request: RotationRequest) -> Rotation | None:
    """Turn by turn first, since the search for the whole class needs a good place to start.

    None if even that takes too long.
    """
    groups = groups_in(request)
    solver = cpsat.Solver(BUDGET)
    places = Places()
    try:
        for turn in request.turns:
            one = _Model(request, groups, [turn], places)
            places |= one.chosen(_solved(solver, one, tiny=True))
    except cpsat.OutOfTimeError:
        return None
    with contextlib.suppress(cpsat.OutOfTimeError):
        places = _improved(solver, _Model(request, groups, request.turns, {}), places)
    rotation: dict[str, dict[int, str]] = {}
    for group in groups:
        own = {
            turn: {name: places.get((group, turn, name), 0) for name in costs}
            for turn, costs in group.costs.items()
        }
        rotation |= dealt(request, group, own)
    return rotation


def _improved(solver: cpsat.Solver, m: _Model, start: Places) -> Places:
    for place, count in m.places.items():
        m.model.add_hint(count, start.get(place, 0))
    completed = _solved(solver, m, as_hinted=True)
    m.model.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in enumerate(completed.response_proto.solution):
        m.model.add_hint(m.model.get_int_var_from_proto_index(index), value)
    return m.chosen(_solved(solver, m))


def _solved(
    solver: cpsat.Solver, m: _Model, *, tiny: bool = False, as_hinted: bool = False
) -> CpSolver:
    solved = solver.solve(m.model, presolve=as_hinted, tiny=tiny, as_hinted=as_hinted)
    assert solved, "anyone can be left idle, so there is always a solution"
    return solved
