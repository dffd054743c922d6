"""Solving what is left of a workout made of sets."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.plan import Step
from coach.planning import cpsat
from coach.planning.kinds.common.ramps import is_warming_up, warm_up
from coach.planning.kinds.sets.appeal import is_outgrown, needs_stand_ins
from coach.planning.kinds.sets.between import has_time_to_fill, to_the_end
from coach.planning.kinds.sets.model import SetsModel, add_order
from coach.planning.kinds.sets.openings import Opening, openings
from coach.planning.kinds.sets.options import SetOption, SetOptions
from coach.planning.kinds.sets.order import in_order
from coach.planning.kinds.sets.rules import minutes_near_ceiling, near_ceiling_so_far
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest
from coach.planning.kinds.sets.shapes import PlannedSet, planned_sets
from coach.planning.kinds.sets.worth import in_objective_units
from coach.planning.request import Draft
from coach.planning.timeline_builder import TimelineBuilder

TINY_OPTIONS = 100


class _Answer(NamedTuple):
    opening: Opening
    sets: list[SetOption]
    gave_way: frozenset[str]
    gap: int | None
    has_extra_exercises: bool

    def as_planned(self) -> Iterator[PlannedSet]:
        """With no effort to keep to."""
        minute = self.opening.minute
        for option in self.sets:
            minute += option.shape.minutes
            yield PlannedSet(option.step._replace(met=0), option.shape, minute)


def solve_sets(request: SetsRequest) -> Draft:
    """The planned sets are kept if they can be. If not, sets are chosen, and then kept."""
    start = TimelineBuilder.promised(request)
    solving = _Solving(start)
    last = planned_sets(start)
    planned = [each for each in last if not is_outgrown(request, each.step.activity)]
    kept = solving.keeping(planned) if request.coming and planned == last else None
    # A rule that gave way in the last solve will do so again, but time left empty may be filled.
    as_before = kept and request.is_routine and "cooldown_minutes" not in kept.gave_way
    if kept and (as_before or not kept.gave_way):
        return _draft(start, kept)
    chosen = solving.choosing(planned)
    fitted = solving.keeping(list(chosen.as_planned()))
    if fitted and fitted.gave_way <= chosen.gave_way:
        chosen = fitted._replace(gap=chosen.gap)
    return _draft(start, chosen)


class _Solving:
    def __init__(self, start: SetsBuilder) -> None:
        self._start = start
        self._openings = openings(start)
        self._options = SetOptions(start, self._openings)
        self._solver = cpsat.Solver(start.request.budget)

    def keeping(self, planned: list[PlannedSet]) -> _Answer | None:
        options = self._options.as_planned(planned)
        with contextlib.suppress(cpsat.OutOfTimeError):
            return None if options is None else self._attempt(self._model(options, keeps=True))
        return None

    def choosing(self, planned: list[PlannedSet]) -> _Answer:
        request = self._start.request
        if request.budget.shortlist:
            answer = self._attempt(self._model(self._options.any(planned, brisk=True)))
            if answer and not answer.gave_way:
                return answer
        candidates = self._options.any(planned)
        model = self._model(candidates)
        answer = self._attempt(model)
        if answer:
            return answer
        # The best sets fit no order, which only stations that others have taken can cause.
        add_order(model)
        with contextlib.suppress(cpsat.OutOfTimeError):
            answer = self._attempt(model)
            if answer:
                return answer
        free = [o for o in candidates if not request.sharing.closed.get(o.step.station or "")]
        answer = self._attempt(self._model(free))
        if answer is None:
            raise cpsat.OutOfTimeError
        return answer._replace(gap=None)

    def _model(self, options: list[SetOption], *, keeps: bool = False) -> SetsModel:
        return SetsModel(self._start, self._openings, options, keeps=keeps)

    def _attempt(self, model: SetsModel) -> _Answer | None:
        solved = self._solver.solve(model.model, tiny=len(model.options) <= TINY_OPTIONS)
        if solved is None:
            return None
        opening = next(opening for opening, chosen in model.openings if solved.value(chosen))
        sets = in_order(
            [option for option, chosen in model.options if solved.value(chosen)], opening
        )
        gave_way = frozenset(rule for rule, excess in model.excess if solved.value(excess))
        if sets is None:
            return None
        has_extra_exercises = solved.value(model.extra_exercises) > 0
        return _Answer(opening, sets, gave_way, cpsat.gap(solved), has_extra_exercises)


def _draft(start: SetsBuilder, answer: _Answer) -> Draft:
    request = start.request
    builder = answer.opening.builder
    excused = set(_excused(answer))
    if is_warming_up(start) and answer.sets and builder.step.role == "warmup":
        builder = warm_up(start, 60 * request.workout.warmup, answer.sets[0].step)
    numbers = (bout.step.set.number for bout in builder.bouts if bout.step.set)
    near_minutes = request.workout.near_ceiling_minutes - near_ceiling_so_far(request)
    for number, option in enumerate(answer.sets, max([request.last_set, *numbers]) + 1):
        for step, seconds in option.shape.pieces(request, option.step, number):
            end_s = builder.end_s + seconds
            cooler = _within_share(builder, step, seconds, near_minutes)
            while (builder := builder.at_most(cooler, end_s - builder.end_s)).end_s < end_s:
                excused |= request.workout.rules_of_rounds
            if builder.step.role != step.role:
                excused |= request.workout.rules_of_rounds
    return Draft(
        bouts=to_the_end(builder).bouts,
        proven=answer.gap == 0,
        gap=None if answer.gap is None else in_objective_units(request, answer.gap),
        settled_s=answer.opening.builder.end_s,
        gave_way=frozenset(excused),
        admits=("cooldown_minutes",) * has_time_to_fill(builder),
    )


def _within_share(builder: SetsBuilder, step: Step, seconds: int, near_minutes: int) -> Step:
    """The model only estimates the minutes near the ceiling, so the exact count has its say too."""
    if step.role != "work":
        return step
    used = minutes_near_ceiling(builder)
    if used + seconds // 60 < near_minutes:
        return step
    for effort in reversed(builder.request.menu.efforts_of(step)):
        is_cool = minutes_near_ceiling(builder.then(effort, seconds)) <= max(near_minutes, used)
        if effort.met <= step.met and is_cool:
            return effort
    return step.rested()


def _excused(answer: _Answer) -> Iterator[str]:
    """Only the rules that the past, or the solver's answer, shows to have given way."""
    builder = answer.opening.builder
    workout = builder.request.workout
    yield from answer.gave_way
    for option in answer.sets:
        may_stand_in = option.place is not None or needs_stand_ins(builder.request)
        if may_stand_in and not workout.is_made_of(option.step.activity):
            yield "exercises"
    if answer.has_extra_exercises:
        yield "max_exercises"
    if "cooldown_minutes" in answer.gave_way:  # what fills the time may be rest
        yield "recovery_minutes"
    if builder.end_s < 60 * workout.warmup:
        yield "warmup_minutes"
