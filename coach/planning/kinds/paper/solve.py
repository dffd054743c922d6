"""Solving what is left of a paper workout, letting rules give way where they must."""

import contextlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Step, Timeline
from coach.domain.timeline import by_minute, end_of, joined, laid, moved, since, until
from coach.planning import cpsat
from coach.planning.checker import check
from coach.planning.kinds.paper import rules
from coach.planning.kinds.paper.heart import FREE_S
from coach.planning.kinds.paper.model import build
from coach.planning.kinds.paper.ordering import find_order
from coach.planning.kinds.paper.problem import Problem, minutes_in, tenths
from coach.planning.kinds.paper.settings import GIVES_WAY, PaperRequest, PaperSettings
from coach.planning.request import Draft
from coach.planning.timeline_builder import TimelineBuilder

LOWEST_PLANNED_BPM = 40
ORDERED_FIRST = (1, 4, 10)


@dataclass(frozen=True)
class _Solution:
    order: list[str]
    gap: int


def solve_paper(request: PaperRequest) -> Draft:
    settled = _settle(request)
    workout = request.workout
    if minutes_in(settled.end_s) >= workout.minutes:
        return Draft(_laid_out(settled, []), True, 0, workout.total_s, frozenset(GIVES_WAY))
    attempts = _Attempts(settled)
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
        restored = attempts.without(fewer)
        if restored:
            solution = restored
            dropped = fewer
    bouts = _laid_out(settled, solution.order)
    return Draft(
        bouts=request.bouts if _is_as_good(request, bouts) else bouts,
        proven=solution.gap == 0 and not attempts.gave_up,
        gap=None if attempts.gave_up else solution.gap / 10,
        settled_s=60 * minutes_in(settled.end_s),
        gave_way=frozenset((*dropped, *attempts.out_of_reach, *_blurred(settled, bouts))),
    )


def is_possible(request: PaperRequest) -> bool:
    """Whether a whole workout can keep every rule. If that cannot be decided, it is given a try."""
    problem = Problem(TimelineBuilder.from_now(request), request.workout)
    with contextlib.suppress(cpsat.OutOfTimeError):
        return _solve(problem, [], cpsat.Solver(request.budget)) is not None
    return True


def _settle(request: PaperRequest) -> TimelineBuilder[PaperSettings]:
    """What is not free: done, promised, or needed to get back under the ceiling."""
    builder = TimelineBuilder.promised(request)
    total_s = request.workout.total_s
    if 0 < builder.end_s < FREE_S:
        builder = builder.then(Step.rest(), FREE_S - builder.end_s)
    while builder.pulse.high > request.ceiling + 1e-6 and builder.end_s < total_s:
        builder = builder.then(Step.rest(), 60)
    return builder


def _laid_out(settled: TimelineBuilder[PaperSettings], order: list[str]) -> Timeline:
    """The model's minutes, from any second. The last is cut to fit, or else a little longer."""
    request = settled.request
    workout = settled.request.workout
    minutes = laid(((workout.step(name), 60) for name in order), settled.end_s)
    bouts = until(joined([*settled.bouts, *minutes]), workout.total_s)
    end_s = end_of(bouts)
    if end_s == workout.total_s:
        return bouts
    builder = TimelineBuilder(request, bouts, end_s, request.forecast(bouts)[end_s])
    return builder.at_most(builder.step, workout.total_s - end_s).bouts


def _blurred(settled: TimelineBuilder[PaperSettings], bouts: Timeline) -> Iterator[str]:
    """Rules that may not hold because the model's minutes and tenths are not quite the clock's."""
    bpm = settled.pulse.bpm
    begun = minutes_in(settled.end_s)
    if settled.end_s % 60 or abs(10 * bpm - tenths(bpm)) > 1e-5:
        yield from ("hr_min", "hr_final_max")
        if by_minute(bouts)[:begun] != by_minute(settled.bouts)[:begun]:
            yield from (*GIVES_WAY, "max_exercises", "max_exercise_minutes")


def _is_as_good(request: PaperRequest, bouts: Timeline) -> bool:
    """The model has many optima. Stay with the last plan for as long as it is one."""
    workout = request.workout
    last = request.bouts
    if end_of(last) != workout.total_s:
        return False
    values = (rules.objective(workout, by_minute(timeline)) for timeline in (last, bouts))
    return len(set(values)) == 1 and not check(request, last, request.forecast(last))


class _Attempts:
    def __init__(self, settled: TimelineBuilder[PaperSettings]) -> None:
        self.gave_up = False
        self.out_of_reach: set[str] = set()
        self._settled = settled
        request = settled.request
        later = moved(since(request.bouts, settled.end_s), 0)
        self._liked = [step.activity for step in by_minute(later)]
        self._solver = cpsat.Solver(
            replace(request.budget, deterministic_s=4 * request.budget.deterministic_s)
        )

    def without(self, dropped: Collection[str]) -> _Solution | None:
        off = {rule: GIVES_WAY[rule] for rule in dropped}
        problem = Problem(self._settled, self._settled.request.workout.model_copy(update=off))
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
        bounded = solver.solve(model, tiny=True)
        if bounded is None:
            return None
        minutes = {activity: bounded.value(count) for activity, count in counts.count.items()}
        first = next(a for a, doing in counts.minutes[0].items() if bounded.value(doing))
        order = find_order(problem, minutes, first, liked)
        if order:
            return _Solution(order, cpsat.gap(bounded))

    model, variables = build(problem, problem.length)
    solved = solver.solve(model, presolve=True)
    if solved is None:
        return None
    order = [next(a for a, doing in m.items() if solved.value(doing)) for m in variables.minutes]
    return _Solution(order, cpsat.gap(solved))
