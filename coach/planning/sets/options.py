"""The sets that could follow the one in hand, each simulated once from the handover pulse."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.planning.checker.sets import belongs, is_near_ceiling, sets_in
from coach.planning.request import SetsRequest
from coach.planning.sets.openings import Opening, handover_bpm
from coach.planning.sets.walk import MAX_OVERSHOOT_BPM, SLACK_BPM, Walk
from coach.planning.sets.worth import worth
from coach.spec.plan import SetShape, Step, round_starts
from coach.spec.workout import SetsWorkout

DEADLINE_GRID = 8  # minutes; coarse deadlines keep the model small
STAND_IN_SHARE = 0.3  # of its worth, for floor work that only stands in for a taken station
EXTRA_CANDIDATES = 1
ANNOUNCED_MINUTES = 2
FIXED_EFFORT_COST = 0.04
SCARCE_STATION_BONUS = 0.12  # everyone would like their turn, so a machine should not stand idle

Key = tuple[str, float]  # an exercise and a MET


class Shape(NamedTuple):
    work: int
    recovery: int
    rounds: int

    @property
    def minutes(self) -> int:
        return self.rounds * (self.work + self.recovery)


@dataclass(frozen=True)
class Option:
    step: Step
    family: str
    shape: Shape
    value: int
    near_ceiling: int
    starts: tuple[int, ...]  # the minutes at which it is safe and its station is free

    @property
    def deadline(self) -> int:
        return self.starts[-1] + self.shape.minutes

    def steps(self, number: int) -> list[Step]:
        work, recovery, rounds = self.shape
        shape = SetShape(number, work, recovery)
        return ([self.step.in_set(shape)] * work + [Step.rest(shape)] * recovery) * rounds


def shapes(workout: SetsWorkout, room: int) -> list[Shape]:
    return [
        shape
        for work in range(workout.work_minutes[0], min(workout.work_minutes[1], room) + 1)
        for recovery in range(workout.recovery_minutes[0], workout.recovery_minutes[1] + 1)
        for rounds in range(workout.rounds[0], workout.rounds[1] + 1)
        if (shape := Shape(work, recovery, rounds)).minutes <= room
        and workout.set_minutes[0] <= work * rounds <= workout.set_minutes[1]
    ]


def needs_stand_ins(request: SetsRequest) -> bool:
    """Whether floor work from outside the workout may be needed while its stations are taken."""
    workout = request.workout
    own = (workout.catalogue[name].station for name in workout.exercises or ())
    return any(map(request.sharing.is_scarce, own))


def planned_sets(start: Walk) -> list[tuple[Step, Shape]]:
    """The sets of the last plan that have not begun, in order, at the effort they build up to."""
    begun, last_bouts = sets_in(start.steps), sets_in(start.request.steps)
    found: dict[SetShape, tuple[Step, Shape]] = {}
    for step in start.request.steps[start.minute :]:
        if step.set and step.role == "work" and step.set not in begun and step.set not in found:
            rounds = len(round_starts(start.request.steps, step.set))
            shape = Shape(step.set.work_minutes, step.set.recovery_minutes, rounds)
            found[step.set] = (last_bouts[step.set].in_set(None), shape)
    return list(found.values())


def options(start: Walk, openings: list[Opening]) -> list[Option]:
    """`start` has the minutes that every opening shares."""
    earliest = min(opening.walk.minute for opening in openings)
    # By the time that the next set is announced, this much should have been seen.
    before = slice(start.request.done, max(earliest - ANNOUNCED_MINUTES, 0))
    planned_met = min(max((s.met for s in o.walk.steps[before]), default=0) for o in openings)
    seen_met = min(planned_met, start.request.limit.reach())
    room = start.request.workout.cooldown_start - earliest
    if room <= 0:
        return []
    return list(_Options(start, earliest, seen_met).all(shapes(start.request.workout, room)))


class _Options:
    def __init__(self, start: Walk, earliest: int, surely_seen_met: float) -> None:
        self._request = request = start.request
        self._workout = workout = request.workout
        self._outlook = start.outlook
        self._earliest, self._end = earliest, workout.cooldown_start
        self._rates: dict[Key, float] = {}
        self._offsets = self._outlook.offsets[earliest : workout.cooldown_start]
        self._entry_bpm = handover_bpm(start, earliest) - self._offsets[0]
        self._planned = planned_sets(start)
        self._planned_exercises = {step.activity for step, _ in self._planned}
        self._used = {workout.family(s.activity) for s in start.steps if s.role == "work"}
        self._efforts = dict(self._exercises(request.limit.reach(surely_seen_met)))
        self._windows: dict[tuple[str | None, int], list[int]] = {}

    def all(self, shapes: list[Shape]) -> Iterator[Option]:
        steps = [step for efforts in self._efforts.values() for step in efforts]
        keys = [(step.activity, step.met) for step in steps]
        peaks = self._peaks(steps, shapes)
        with_slack, exact = (self._deadlines(peaks + slack) for slack in (SLACK_BPM, 1e-6))
        if self._request.budget.shortlist:
            with_slack -= (with_slack - self._end) % DEADLINE_GRID
        for row, shape in enumerate(shapes):
            deadlines = dict(zip(keys, with_slack[row].tolist(), strict=True))
            planned = {(s.activity, s.met) for s, its in self._planned if its == shape}
            for key in planned & deadlines.keys():
                deadlines[key] = int(exact[row, keys.index(key)])
            yield from self._shortlist(shape, deadlines, planned)

    def _exercises(self, within_reach_met: float) -> Iterator[tuple[str, list[Step]]]:
        """Each usable exercise with the efforts that are not out of the question, best first."""
        request, workout = self._request, self._workout
        reach = request.ceiling + MAX_OVERSHOOT_BPM - self._offsets[0]
        any_floor_work = needs_stand_ins(request)
        for name, exercise in workout.catalogue.items():
            stand_in = exercise.station is None and any_floor_work
            if exercise.efforts[0].met > within_reach_met:
                continue
            if name in request.allowed and (belongs(workout, name) or stand_in):
                steps = [Step.of(name, exercise, effort, "work") for effort in exercise.efforts]
                within = [step for step in steps if self._outlook.level(step).high <= reach]
                yield name, sorted(within, key=self._worth_a_minute, reverse=True)

    def _shortlist(
        self, shape: Shape, deadlines: dict[Key, int], planned: set[Key]
    ) -> Iterator[Option]:
        """Only so many exercises fit in a plan, so for each shape the rest cannot be wanted."""
        by_kind: dict[tuple[bool, bool], list[tuple[int, Step, int]]] = defaultdict(list)
        for name, efforts in self._efforts.items():
            exercise = self._workout.catalogue[name]
            if shape.work <= exercise.max_bout_minutes:
                for step, deadline in self._best_efforts(efforts, shape, deadlines, planned):
                    lasts = deadline == self._end
                    scarce = exercise.station in self._request.sharing.allowance
                    by_kind[lasts, scarce].append((self._value(step, shape), step, deadline))
        # A set takes about ten minutes; one more candidate than that leaves a choice.
        wanted = (
            min(self._workout.max_exercises - 1, len(self._offsets) // 10 + 1) + EXTRA_CANDIDATES
        )
        for (lasts, scarce), found in by_kind.items():
            most = wanted if lasts and not scarce else max(2, wanted // 2)
            families: set[str] = set()
            for value, step, deadline in sorted(found, key=lambda entry: -entry[0]):
                family = self._workout.family(step.activity)
                full = len(families) >= most and self._request.budget.shortlist
                if full and (step.activity, step.met) not in planned:
                    continue
                if starts := self._starts(step, shape, deadline):
                    families |= {family} - self._used
                    yield from self._with_cooler(step, shape, value, starts)

    def _best_efforts(
        self, efforts: list[Step], shape: Shape, deadlines: dict[Key, int], planned: set[Key]
    ) -> Iterator[tuple[Step, int]]:
        """The best effort that is safe at any time, and better ones that are safe early on."""
        latest, soonest = 0, self._earliest + shape.minutes
        for step in efforts:
            key = (step.activity, step.met)
            if (deadlines[key] > latest or key in planned) and deadlines[key] >= soonest:
                latest = max(latest, deadlines[key])
                yield step, deadlines[key]

    def _peaks(self, steps: list[Step], shapes: list[Shape]) -> NDArray[np.float64]:
        """The highest pulse of each set, less the offset: a row a shape, and a column a step.

        It is infinite where the step is past the limit on effort for bouts of that length.
        """
        outlook = self._outlook
        level = np.array([outlook.level(step).high for step in steps])
        resting, rise_s, fall_s = (
            outlook.level(Step.rest()).high,
            outlook.rise_s[1],
            outlook.fall_s[1],
        )
        work, recovery, rounds = np.array(shapes, float).reshape(-1, 3).T[:, :, None]
        bpm = np.full((len(shapes), len(steps)), self._entry_bpm)
        falling = level + (bpm - level) * math.exp(-60 / fall_s)
        peak = np.where(bpm > level, falling, level - MAX_OVERSHOOT_BPM)
        for number in range(int(rounds.max(initial=0))):
            bpm = level + (bpm - level) * np.exp(-60 * work / np.where(level > bpm, rise_s, fall_s))
            peak = np.where(number < rounds, np.maximum(peak, bpm), peak)
            bpm = resting + np.maximum(bpm - resting, 0) * np.exp(-60 * recovery / fall_s)
        most_met = np.array([self._request.limit.for_bout(60 * shape.work) for shape in shapes])
        return np.where(np.array([s.met for s in steps]) > most_met[:, None], math.inf, peak)

    def _deadlines(self, peaks: NDArray[np.float64]) -> NDArray[np.intp]:
        """The minute by which each set must be over, before drift carries it past the ceiling."""
        headroom = self._request.ceiling - peaks
        return self._earliest + np.searchsorted(self._offsets, headroom, side="right")

    def _starts(self, step: Step, shape: Shape, deadline: int) -> tuple[int, ...]:
        """A station is kept through the recoveries between bouts, so it must be free for them."""
        needed = shape.minutes - shape.recovery
        if (step.station, needed) not in self._windows:
            closed = self._request.sharing.closed.get(step.station or "", frozenset())
            self._windows[step.station, needed] = [
                start
                for start in range(self._earliest, self._end)
                if not closed or closed.isdisjoint(range(start, start + needed))
            ]
        free = self._windows[step.station, needed]
        return tuple(free[: bisect.bisect_right(free, deadline - shape.minutes)])

    def _with_cooler(
        self, step: Step, shape: Shape, value: int, starts: tuple[int, ...]
    ) -> Iterator[Option]:
        """The option, and lighter ones if it would overspend the time near the ceiling."""
        family = self._workout.family(step.activity)
        near = self._near_ceiling(step, shape, starts[-1] + shape.minutes - 1)
        yield Option(step, family, shape, value, near, starts)
        lighter = [other for other in self._efforts[step.activity] if other.met < step.met]
        if lighter and near > self._workout.max_near_ceiling_share * shape.minutes / 2:
            yield from self._with_cooler(lighter[0], shape, self._value(lighter[0], shape), starts)

    def _near_ceiling(self, step: Step, shape: Shape, last_minute: int) -> int:
        offset = self._outlook.offsets[last_minute]
        entry = self._entry_bpm + offset
        if not is_near_ceiling(
            self._request, step, max(entry, self._outlook.level(step).bpm + offset)
        ):
            return 0
        steps = ([step] * shape.work + [Step.rest()] * shape.recovery) * shape.rounds
        rates = self._outlook.likely_minutes(entry, steps, offset)
        return sum(map(partial(is_near_ceiling, self._request), steps, rates))

    def _worth_a_minute(self, step: Step) -> int:
        typical_offset = self._offsets[len(self._offsets) // 2]
        return worth(self._request, step, self._outlook.level(step).bpm + typical_offset)

    def _value_a_minute(self, step: Step) -> float:
        value: float = self._worth_a_minute(step)
        # The forecast will be off, so an exercise that can be turned up or down is worth more.
        efforts = self._workout.catalogue[step.activity].efforts
        value *= 1 - FIXED_EFFORT_COST * (
            (step.met == efforts[0].met) + (step.met == efforts[-1].met)
        )
        if self._request.sharing.is_scarce(step.station):
            value *= 1 + SCARCE_STATION_BONUS
        if not belongs(self._workout, step.activity):
            value *= STAND_IN_SHARE
        return value

    def _value(self, step: Step, shape: Shape) -> int:
        """Its worth, plus a bonus for each way in which it keeps to the last plan."""
        climb = 1 if self._request.band else 0  # the first minute goes on getting into the band
        if (key := (step.activity, step.met)) not in self._rates:
            self._rates[key] = self._value_a_minute(step)
        value = self._rates[key] * (shape.work - climb) * shape.rounds
        if step.activity in self._planned_exercises:
            kept = max(
                1 + (shape == old_shape) + (step == old)
                for old, old_shape in self._planned
                if old.activity == step.activity
            )
            value *= 1 + self._workout.min_gain * kept / 3
        return round(value)
