"""The sets that could follow the one in hand: those that were planned, or any."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coach.domain.plan import Step
from coach.planning.kinds.common.adjustable import SHORT_BOUT_S
from coach.planning.kinds.sets.appeal import appeal, needs_stand_ins
from coach.planning.kinds.sets.between import handover_bpm
from coach.planning.kinds.sets.openings import Opening
from coach.planning.kinds.sets.rules import sets_in
from coach.planning.kinds.sets.settings import SetsBuilder
from coach.planning.kinds.sets.shapes import PlannedSet, Shape, shapes, with_any_rounds
from coach.planning.kinds.sets.trials import Trials

# In units of worth, of which a set has about 500. The preview is the workout.
KEEP_EXERCISE = 400
KEEP_ROUNDS = 100
TASTE_IN_BOUTS = 0.1
USUALLY_LOWER_BPM = 12  # than the highest at which a set can begin; if not, it opens lighter
LATER_MINUTES = 2  # than planned, that a set may turn out to end


class SetOption(NamedTuple):
    """A set that could be done: an exercise, an effort and a shape, with what it is worth."""

    step: Step
    family: str
    shape: Shape
    value: int
    near_ceiling: int
    starts: Sequence[int]  # the minutes at which its station is free
    place: int | None  # among the planned sets, if it is one of them


class SetOptions:
    """Lists the sets that the solver may choose from."""

    def __init__(self, start: SetsBuilder, openings: list[Opening]) -> None:
        """`start` is what every opening shares."""
        self._request = request = start.request
        self._workout = workout = request.workout
        self._earliest = min(o.minute for o in openings)
        self._end = workout.cooldown_start
        self._used = {workout.family(step.activity) for step in sets_in(start.bouts).values()}
        # A set really starts this much before its minute.
        leads_s = [60 * opening.minute - opening.builder.end_s for opening in openings]
        self._leads_s = min(leads_s), max(leads_s)
        self._windows: dict[tuple[str | None, int, int], Sequence[int]] = {}

    def as_planned(self, planned: list[PlannedSet]) -> list[SetOption] | None:
        """The same exercises and bouts, at any effort and rounds. None if one no longer will do."""
        found = []
        request = self._request
        for place, (old, shape, end_minute) in enumerate(planned):
            alike = with_any_rounds(request, *shape[:2], self._end - self._earliest)
            if not alike or old.activity not in request.allowed:
                continue
            steps = request.menu.steps(old.activity, "work")
            kept = next((n for n, step in enumerate(steps) if step.met == old.met), None)
            trials = self._trials(steps, alike, end_minute + LATER_MINUTES)
            own = []
            for row, other in enumerate(alike):
                for n in trials.best(row, range(len(steps)), kept):
                    value = trials.value[row, n] * (1 + self._workout.min_gain / 2 * (n == kept))
                    value += KEEP_EXERCISE + KEEP_ROUNDS * (other == shape)
                    own.append(self._option(steps[n], other, value, trials.near_ceiling[row, n]))
            if not any(option.starts for option in own):
                return None
            found += [option._replace(place=place) for option in own if option.starts]
        return found

    def any(self, planned: list[PlannedSet], *, brisk: bool = False) -> list[SetOption]:
        """Each at an effort that is safe at any time. A second solve fits that to its place."""
        request = self._request
        steps = list[Step]()
        columns = {}
        for name in self._exercises({old.step.activity for old in planned}):
            efforts = request.menu.steps(name, "work")
            columns[name] = range(len(steps), len(steps) + len(efforts))
            steps += efforts
        every = shapes(request, self._end - self._earliest, brisk=brisk)
        if not (steps and every):
            return []
        trials = self._trials(steps, every, self._end)
        found = list[SetOption]()
        appeal_of = functools.cache(functools.partial(appeal, request))
        for row, shape in enumerate(every):
            own = []
            liking = 1 + TASTE_IN_BOUTS * request.taste(shape.work_s)
            for name, its in columns.items():
                if shape.work_s <= 60 * self._workout.catalogue[name].max_bout_minutes:
                    place, bonus = _likeness(planned, name, shape)
                    share = liking * appeal_of(name, is_short=shape.work_s <= SHORT_BOUT_S)
                    for n in trials.best(row, its):
                        value = trials.value[row, n] * share + bonus
                        option = self._option(steps[n], shape, value, trials.near_ceiling[row, n])
                        own.append(option._replace(place=place))
            found += self._shortlist([option for option in own if option.starts])
        return found

    def _exercises(self, planned: set[str]) -> Iterator[str]:
        request = self._request
        any_floor_work = needs_stand_ins(self._request)
        for name, exercise in self._workout.catalogue.items():
            stands_in = any_floor_work and name in request.menu.floor
            is_in_reach = (
                exercise.mets[0] <= request.limit.for_bout(SHORT_BOUT_S) or name in planned
            )
            is_own = name in request.allowed and self._workout.is_made_of(name)
            if is_in_reach and (is_own or stands_in):
                yield name

    def _shortlist(self, options: list[SetOption]) -> Iterator[SetOption]:
        """Only so many exercises fit in a plan, so for each shape the rest cannot be wanted."""
        # A set takes about ten minutes; one more candidate than that leaves a choice.
        wanted = min(self._workout.max_exercises, (self._end - self._earliest) // 10 + 2)
        families: dict[bool, set[str]] = defaultdict(set)
        for option in sorted(options, key=lambda option: -option.value):
            taken = families[self._request.sharing.is_scarce(option.step.station)]
            if len(taken) < wanted or option.family in taken or not self._request.budget.shortlist:
                taken |= {option.family} - self._used
                yield option

    def _trials(self, steps: list[Step], shapes: list[Shape], by: int) -> Trials:
        request = self._request
        earliest = self._earliest
        entry = handover_bpm(request, 60 * earliest) - USUALLY_LOWER_BPM
        return Trials(request, steps, shapes, entry, min(max(by, earliest + 1), self._end))

    def _option(self, step: Step, shape: Shape, value: float, near_ceiling: int) -> SetOption:
        family = self._workout.family(step.activity)
        starts = self._starts(step, shape)
        return SetOption(step, family, shape, round(value), int(near_ceiling), starts, None)

    def _starts(self, step: Step, shape: Shape) -> Sequence[int]:
        """A station is kept through the recoveries between bouts, so it must be free for them."""
        starts = range(self._earliest, self._end - shape.minutes + 1)
        if step.station not in self._request.sharing.closed:
            return starts
        key = (step.station, shape.at_station_s, shape.minutes)
        if key not in self._windows:
            is_free = self._request.sharing.is_free
            (least_s, most_s) = self._leads_s
            self._windows[key] = [
                start
                for start in starts
                if is_free(step.station, 60 * start - most_s, 60 * start + key[1] - least_s)
            ]
        return self._windows[key]


def _likeness(planned: list[PlannedSet], name: str, shape: Shape) -> tuple[int | None, int]:
    """The planned set that this one is most like, and the bonus for that."""
    bonuses = (
        (place, KEEP_EXERCISE + KEEP_ROUNDS * ((old[:2] == shape[:2]) + (old == shape)))
        for place, (step, old, _) in enumerate(planned)
        if step.activity == name
    )
    return max(itertools.chain([(None, 0)], bonuses), key=lambda pair: pair[1])
