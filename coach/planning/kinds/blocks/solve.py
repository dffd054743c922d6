"""Choosing one way to do each block that is left, for CP-SAT."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from ortools.sat.python.cp_model import IntVar, LinearExpr

from coach.planning import cpsat
from coach.planning.kinds.blocks.choices import Group, group_of
from coach.planning.kinds.blocks.layout import first_work, laid
from coach.planning.kinds.blocks.opening import opened, promised
from coach.planning.kinds.blocks.options import OWED, BlockOption, BlockOptions
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest
from coach.planning.request import Draft

LATE_COST = 20  # for each second taken from the cool-down
REPEATED_EXERCISE_COST = 1000
BLOCKS_PER_LOST_S = 5  # proving which of a long file's steps to drop takes far longer than choosing

Choice = tuple[BlockOption, IntVar]


class _Model:
    def __init__(self, builder: BlocksBuilder, options: BlockOptions) -> None:
        self.model = cpsat.Model()
        self.builder = builder
        self.workout = builder.request.workout
        self.costs: list[LinearExpr] = []
        by_part = options.by_part
        longest_s = sum(max(map(_seconds, found), default=0) for found in by_part)
        self.close_enough = 0
        if builder.end_s + longest_s > self.workout.cooldown_start_s:
            self.close_enough = OWED * (len(by_part) // BLOCKS_PER_LOST_S)
            by_part = [[way for o in found for way in _with_shorter(o)] for found in by_part]
        self.by_part = [[(o, self.model.new_bool_var("")) for o in found] for found in by_part]
        self.choices = [choice for choices in self.by_part for choice in choices]
        for rule in RULES:
            rule(self)
        self.model.maximize(
            self.total(lambda option: round(option.value)) - LinearExpr.sum(self.costs)
        )

    def total(self, measure: Callable[[BlockOption], int]) -> LinearExpr:
        weights = [measure(option) for option, _ in self.choices]
        return LinearExpr.weighted_sum([chosen for _, chosen in self.choices], weights)


def _seconds(option: BlockOption) -> int:
    """A written cool-down takes whatever time is left."""
    return 0 if option.pending.part.role == "cooldown" else option.seconds


def _with_shorter(option: BlockOption) -> list[BlockOption]:
    return [option, *(option.shortened() if _seconds(option) else ())]


def each_block_is_done_in_one_way(m: _Model) -> None:
    for choices in m.by_part:
        m.model.add_at_most_one(chosen for _, chosen in choices)


def the_work_ends_in_time_to_cool_down(m: _Model) -> None:
    workout = m.workout
    timed = [option for option, _ in m.choices if _seconds(option)]
    late = m.model.new_int_var(0, workout.last_work_s - workout.cooldown_start_s, "")
    last_recovery_s = timed[-1].after[1] if timed else 0  # the cool-down can stand for it
    room_s = workout.cooldown_start_s - m.builder.end_s + last_recovery_s
    m.model.add(
        m.total(_seconds) - late <= max(room_s, workout.cooldown_start_s - workout.last_work_s)
    )
    m.costs.append(LATE_COST * late)
    for option, chosen in m.choices:
        if len(option.rounds) > option.pending.owed:  # only a round that is owed is worth that
            m.model.add(late == 0).only_enforce_if(chosen)


def a_block_keeps_its_exercise_and_others_differ(m: _Model) -> None:
    groups: dict[Group, list[list[Choice]]] = defaultdict(list)
    for choices in filter(None, m.by_part):
        groups[group_of(choices[0][0].pending.part)].append(choices)
    by_family: dict[str, list[IntVar]] = defaultdict(list)
    for parts in groups.values():
        is_work = any(option.pending.part.role == "work" for option, _ in parts[0])
        for exercise, used in _one_exercise(m, parts).items():
            if is_work:
                by_family[m.workout.family(exercise)].append(used)
    for flags in (flags for flags in by_family.values() if len(flags) > 1):
        repeats = m.model.new_int_var(0, len(flags), "")
        m.model.add(LinearExpr.sum(flags) - repeats <= 1)
        m.costs.append(REPEATED_EXERCISE_COST * repeats)


def _one_exercise(m: _Model, parts: list[list[Choice]]) -> dict[str, IntVar]:
    """Of those that will do for all of these parts, if any will; with whether each is the one."""
    whole = map(_going_furthest, parts)
    used = {name: m.model.new_bool_var("") for name in sorted(set.intersection(*whole))}
    if used:
        m.model.add_exactly_one(used.values())
        for option, chosen in itertools.chain(*parts):
            m.model.add_implication(chosen, used.get(option.exercise, False))
    return used


def _going_furthest(choices: list[Choice]) -> set[str]:
    most = max(len(option.rounds) for option, _ in choices)
    return {option.exercise for option, _ in choices if len(option.rounds) == most}


RULES: tuple[Callable[[_Model], None], ...] = (
    each_block_is_done_in_one_way,
    the_work_ends_in_time_to_cool_down,
    a_block_keeps_its_exercise_and_others_differ,
)


def solve_blocks(request: BlocksRequest) -> Draft:
    start = promised(request)
    builder = opened(start, first_work(request))
    options = BlockOptions(builder)
    m = _Model(builder, options)
    solved = cpsat.Solver(request.budget).solve(m.model, tiny=True, within=m.close_enough)
    if solved is None:
        raise cpsat.OutOfTimeError
    chosen = [option for option, is_chosen in m.choices if solved.value(is_chosen)]
    proven = cpsat.gap(solved) <= m.close_enough
    return replace(laid(start, builder, options, chosen), proven=proven)
