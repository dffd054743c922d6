"""The paper's rules for CP-SAT, over minutes per activity and the order of the first few.

With fewer than all the minutes in order it is a relaxation, and nearly always a tight one.
"""

from collections.abc import Callable

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coach.domain.catalogue import REST_ID
from coach.planning.cpsat import Model
from coach.planning.kinds.paper.problem import Problem, RestWindow


class Variables:
    """The solver's variables for what is left of a paper workout."""

    def __init__(self, model: CpModel, problem: Problem, ordered: int) -> None:
        self.count = {a: model.new_int_var(0, sum(problem.open[a]), a) for a in problem.activities}
        self.included = {a: model.new_bool_var("") for a in problem.exercises}
        self.minutes: list[dict[str, IntVar]] = [
            {a: model.new_bool_var("") for a in problem.activities} for _ in range(ordered)
        ]
        self.later = {a: n - sum(m[a] for m in self.minutes) for a, n in self.count.items()}
        self.objective = _weighted(self.count, problem.worth)


def _weighted(variables: dict[str, IntVar], weights: dict[str, int]) -> LinearExpr:
    return LinearExpr.weighted_sum(list(variables.values()), [weights[a] for a in variables])


def one_activity_a_minute(model: CpModel, p: Problem, v: Variables) -> None:
    model.add(sum(v.count.values()) == p.length)
    for minute, doing in enumerate(v.minutes):
        model.add_exactly_one(doing.values())
        model.add_bool_and(~doing[a] for a in p.activities if not p.open[a][minute])
    for later in v.later.values():
        model.add(later == 0 if len(v.minutes) == p.length else later >= 0)


def heart_rate_stays_in_bounds(model: CpModel, p: Problem, v: Variables) -> None:
    final = p.start + _weighted(v.count, p.change)
    if p.first_minute_is_free:
        final -= _weighted(v.minutes[0], p.change)
    model.add(final >= p.floors[-1])
    model.add(final <= min(p.final_max, p.ceiling))
    before: LinearExpr | int = p.start
    for minute, doing in enumerate(v.minutes):
        rate = model.new_int_var(min(p.floors[minute], p.ceiling), p.ceiling, "")
        free = minute == 0 and p.first_minute_is_free
        model.add(rate == before + (0 if free else _weighted(doing, p.change)))
        model.add(rate >= p.floors[minute])
        before = rate


def exercises_last_neither_too_long_nor_too_short(model: CpModel, p: Problem, v: Variables) -> None:
    for exercise, included in v.included.items():
        used = p.used[exercise]
        count = v.count[exercise]
        model.add(count <= max(0, p.rules.max_exercise_minutes - used) * included)
        model.add(used + count >= max(1, p.rules.min_exercise_minutes or 0) * included)
        if used:
            model.add(included == 1)


def there_is_variety(model: CpModel, p: Problem, v: Variables) -> None:
    already = sum(p.used[exercise] > 0 for exercise in p.exercises)
    model.add(sum(v.included.values()) >= p.rules.min_exercises)
    model.add(sum(v.included.values()) <= max(p.rules.max_exercises, already))


def each_exercise_has_an_unbroken_block(model: CpModel, p: Problem, v: Variables) -> None:
    size = p.rules.block_minutes
    for exercise, included in v.included.items():
        if exercise in p.has_block:
            continue
        model.add(v.count[exercise] >= (size - p.run_of(exercise)) * included)
        blocks = []
        for start in range(-p.run_of(exercise), min(len(v.minutes), p.length - size) + 1):
            if start > 0 and min(p.floors[start - 1 :]) + size * p.change[exercise] > p.ceiling:
                continue  # too steep for the band, which the counts alone would not show
            blocks.append(model.new_bool_var(""))
            span = v.minutes[max(start, 0) : start + size]
            model.add_bool_and(m[exercise] for m in span).only_enforce_if(blocks[-1])
            overhang = start + size - len(v.minutes)
            if overhang > 0:
                model.add(v.later[exercise] >= overhang * blocks[-1])
        model.add_bool_or([~included, *blocks])


def there_is_enough_work(model: CpModel, p: Problem, v: Variables) -> None:
    rested = p.used[REST_ID]
    model.add(v.count[REST_ID] <= p.rules.minutes - p.rules.min_work_minutes - rested)
    if p.rules.max_total_rest is not None:
        model.add(v.count[REST_ID] <= max(0, p.rules.max_total_rest - rested))


def work_starts_early_and_goes_on_to_the_end(model: CpModel, p: Problem, v: Variables) -> None:
    for window in (p.kickstart(), p.cooldown()):
        model.add(v.count[REST_ID] <= p.length - len(window.minutes) + window.most_rest)
        _limit_rest(model, v, window)


def rest_comes_in_short_streaks(model: CpModel, p: Problem, v: Variables) -> None:
    for window in p.streaks():
        _limit_rest(model, v, window)
    # Rest fits only into the gaps between work minutes, and a block has no gaps inside it.
    longest = p.rules.max_rest_streak - 1
    unbroken = [e for e in p.exercises if e not in p.has_block and not p.run_of(e)]
    glued = (p.rules.block_minutes - 1) * sum(v.included[exercise] for exercise in unbroken)
    gaps = p.length - v.count[REST_ID] - glued
    model.add(v.count[REST_ID] <= longest * gaps + max(0, longest - p.run_of(REST_ID)))


def _limit_rest(model: CpModel, v: Variables, window: RestWindow) -> None:
    ordered = v.minutes[window.minutes.start : window.minutes.stop]
    if len(ordered) > window.most_rest:
        model.add(sum(doing[REST_ID] for doing in ordered) <= window.most_rest)


RULES: tuple[Callable[[CpModel, Problem, Variables], None], ...] = (
    one_activity_a_minute,
    heart_rate_stays_in_bounds,
    exercises_last_neither_too_long_nor_too_short,
    there_is_variety,
    each_exercise_has_an_unbroken_block,
    there_is_enough_work,
    work_starts_early_and_goes_on_to_the_end,
    rest_comes_in_short_streaks,
)


def build(problem: Problem, ordered: int) -> tuple[CpModel, Variables]:
    model = Model()
    variables = Variables(model, problem, ordered)
    for rule in RULES:
        rule(model, problem, variables)
    model.maximize(variables.objective)
    return model, variables
