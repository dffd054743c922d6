"""The sets that could follow the one in hand, each simulated once from the handover pulse."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.heart.outlook import MAX_OVERSHOOT_BPM
from coach.kinds.sets.in_hand import SLACK_BPM
from coach.kinds.sets.openings import Opening
from coach.kinds.sets.ramps import handover_bpm
from coach.kinds.sets.rules import sets_in
from coach.kinds.sets.settings import SetsRequest, SetsWalk, outlook_in
from coach.kinds.sets.shapes import Shape, peaks_of, planned_sets, shapes
from coach.kinds.sets.worth import worth
from coach.spec.plan import SetShape, Step
from coach.spec.timeline import since

DEADLINE_GRID = 8  # minutes; coarse deadlines keep the model small
STAND_IN_SHARE = 0.3  # of its worth, for floor work that only stands in for a taken station
SKIPPED_SHARE = 0.5
EXTRA_CANDIDATES = 1
ANNOUNCED_S = 120
FIXED_EFFORT_COST = 0.04
SCARCE_STATION_BONUS = 0.12  # everyone would like their turn, so a machine should not stand idle

Key = tuple[str, float]  # an exercise and a MET


class Option(NamedTuple):
    step: Step
    family: str
    shape: Shape
    value: int
    near_ceiling: int
    starts: Sequence[int]  # the minutes at which it is safe and its station is free

    @property
    def deadline(self) -> int:
        return self.starts[-1] + self.shape.minutes

    def pieces(self, number: int) -> list[tuple[Step, int]]:
        shape = SetShape(number, 60 * self.shape.work, 60 * self.shape.recovery)
        work, rest = self.step.in_set(shape), Step.rest(shape)
        return [(work, shape.work_s), (rest, shape.recovery_s)] * self.shape.rounds


def needs_stand_ins(request: SetsRequest) -> bool:
    """Whether floor work from outside the workout may be needed while its stations are taken."""
    workout = request.workout
    own = (workout.catalogue[name].station for name in workout.exercises or ())
    return any(map(request.sharing.is_scarce, own))


def options(start: SetsWalk, openings: list[Opening], enough: float = math.inf) -> list[Option]:
    """`start` is what every opening shares. Shapes are taken best first, up to `enough`."""
    earliest = min(opening.minute for opening in openings)
    # By the time that the next set is announced, this much should have been seen.
    done_s, seen_s = start.request.done_s, min(o.walk.end_s for o in openings) - ANNOUNCED_S
    planned_met = min(
        max((b.step.met for b in since(o.walk.bouts, done_s) if b.start_s < seen_s), default=0)
        for o in openings
    )
    seen_met = min(planned_met, start.request.limit.reach())
    room = start.request.workout.cooldown_start - earliest
    if room <= 0:
        return []
    return list(_Options(start, openings, seen_met).of(shapes(start.request.workout, room), enough))


class _Options:
    def __init__(self, start: SetsWalk, openings: list[Opening], surely_seen_met: float) -> None:
        earliest = min(opening.minute for opening in openings)
        self._request = request = start.request
        self._workout = workout = request.workout
        self._outlook = outlook_in(request)
        self._earliest, self._end = earliest, workout.cooldown_start
        self._rates: dict[Key, float] = {}
        self._offsets = list(
            # They fall only where a skipped warm-up leaves nerves in the first set.
            itertools.accumulate(self._outlook.offsets[earliest - 1 : self._end], max)
        )[1:]
        self._entry_bpm = handover_bpm(request, 60 * earliest) - self._outlook.offsets[earliest]
        # A set really starts this much before its minute.
        leads_s = [60 * opening.minute - opening.walk.end_s for opening in openings]
        self._leads_s = min(leads_s), max(leads_s)
        self._planned = planned_sets(start)
        self._planned_exercises = {step.activity for step, _ in self._planned}
        self._used = {workout.family(step.activity) for step in sets_in(start.bouts).values()}
        self._efforts = dict(self._exercises(request.limit.reach(surely_seen_met)))
        self._windows: dict[tuple[str | None, int], Sequence[int]] = {}

    def of(self, shapes: list[Shape], enough: float) -> Iterator[Option]:
        steps = [step for efforts in self._efforts.values() for step in efforts]
        keys = [(step.activity, step.met) for step in steps]
        peaks = peaks_of(self._request, self._entry_bpm, steps, shapes)
        with_slack = self._deadlines(peaks + SLACK_BPM)
        if self._request.budget.shortlist:
            with_slack -= (with_slack - self._end) % DEADLINE_GRID
        for row in self._best_first(steps, shapes, with_slack):
            shape = shapes[row]
            planned = {(s.activity, s.met) for s, its in self._planned if its == shape}
            names = self._efforts.keys() if enough > 0 else sorted({name for name, _ in planned})
            if not names:
                continue
            deadlines = dict(zip(keys, with_slack[row].tolist(), strict=True))
            for key in planned & deadlines.keys():
                deadlines[key] = int(self._deadlines(peaks[row, keys.index(key)] + 1e-6))
            found = list(self._shortlist(names, shape, deadlines, planned))
            enough -= len(found)
            yield from found

    def _best_first(
        self, steps: list[Step], shapes: list[Shape], deadlines: NDArray[np.intp]
    ) -> list[int]:
        """The shapes, by how much less their best set is worth than the best use of its minutes."""
        if not (steps and shapes):
            return []
        minutes = np.array([shape.minutes for shape in shapes])
        fits = deadlines >= self._earliest + minutes[:, None]
        rates = (fits * np.array([self._worth_a_minute(step) for step in steps])).max(axis=1)
        values = rates * np.array([self._minutes_counted(shape) for shape in shapes])
        losses = (values / minutes).max() * minutes - values
        return list(map(int, np.argsort(losses, kind="stable")))

    def _exercises(self, within_reach_met: float) -> Iterator[tuple[str, list[Step]]]:
        """Each usable exercise with the efforts that are not out of the question, best first."""
        request, workout = self._request, self._workout
        reach = request.ceiling + MAX_OVERSHOOT_BPM - self._offsets[0]
        any_floor_work, levels = needs_stand_ins(request), self._outlook.levels
        for name, exercise in workout.catalogue.items():
            stand_in = exercise.station is None and any_floor_work
            if exercise.efforts[0].met > within_reach_met:
                continue
            if name in request.allowed and (workout.is_made_of(name) or stand_in):
                efforts = (e for e in exercise.efforts if levels[name, e.met].high <= reach)
                within = [Step.of(name, exercise, effort, "work") for effort in efforts]
                yield name, sorted(within, key=self._worth_a_minute, reverse=True)

    def _shortlist(
        self, names: Iterable[str], shape: Shape, deadlines: dict[Key, int], planned: set[Key]
    ) -> Iterator[Option]:
        """Only so many exercises fit in a plan, so for each shape the rest cannot be wanted."""
        by_kind: dict[tuple[bool, bool], list[tuple[int, Step, int]]] = defaultdict(list)
        for name in names:
            exercise, efforts = self._workout.catalogue[name], self._efforts.get(name, [])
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

    def _deadlines(self, peaks: NDArray[np.float64]) -> NDArray[np.intp]:
        """The minute by which each set must be over, before drift carries it past the ceiling."""
        headroom = self._request.ceiling - peaks
        return self._earliest + np.searchsorted(self._offsets, headroom, side="right")

    def _starts(self, step: Step, shape: Shape, deadline: int) -> Sequence[int]:
        """A station is kept through the recoveries between bouts, so it must be free for them."""
        if step.station not in self._request.sharing.closed:
            return range(self._earliest, deadline - shape.minutes + 1)
        needed = shape.minutes - shape.recovery
        if (step.station, needed) not in self._windows:
            is_free, (least_s, most_s) = self._request.sharing.is_free, self._leads_s
            self._windows[step.station, needed] = [
                start
                for start in range(self._earliest, self._end)
                if is_free(step.station, 60 * start - most_s, 60 * (start + needed) - least_s)
            ]
        free = self._windows[step.station, needed]
        return free[: bisect.bisect_right(free, deadline - shape.minutes)]

    def _with_cooler(
        self, step: Step, shape: Shape, value: int, starts: Sequence[int]
    ) -> Iterator[Option]:
        """The option, and lighter ones if it would overspend the time near the ceiling."""
        family = self._workout.family(step.activity)
        near = self._near_ceiling(step, shape, starts[-1] + shape.minutes - 1)
        yield Option(step, family, shape, value, near, starts)
        if near > self._workout.max_near_ceiling_share * shape.minutes / 2:
            for other in [s for s in self._efforts[step.activity] if s.met < step.met][:1]:
                yield from self._with_cooler(other, shape, self._value(other, shape), starts)

    def _near_ceiling(self, step: Step, shape: Shape, last_minute: int) -> int:
        outlook, near_bpm = self._outlook, self._request.ceiling - self._workout.near_ceiling_bpm
        offset = outlook.offsets[last_minute]
        bpm, level = self._entry_bpm + offset, outlook.level(step).bpm + offset
        if max(bpm, level) <= near_bpm:
            return 0
        near, resting = 0, outlook.level(Step.rest()).bpm + offset
        for _ in range(shape.rounds):
            for _ in range(shape.work):
                bpm = outlook.approach(bpm, level, 60)
                near += bpm > near_bpm
            bpm = outlook.approach(bpm, resting, 60 * shape.recovery)
        return near

    def _worth_a_minute(self, step: Step) -> int:
        if self._request.band is None:
            return worth(self._request, step, 0)
        typical_offset = self._offsets[len(self._offsets) // 2]
        return worth(self._request, step, self._outlook.level(step).bpm + typical_offset)

    def _minutes_counted(self, shape: Shape) -> int:
        climb = 1 if self._request.band else 0  # the first minute goes on getting into the band
        return (shape.work - climb) * shape.rounds

    def _value_a_minute(self, step: Step) -> float:
        value: float = self._worth_a_minute(step)
        # The forecast will be off, so an exercise that can be turned up or down is worth more.
        efforts = self._workout.catalogue[step.activity].efforts
        value *= 1 - FIXED_EFFORT_COST * (
            (step.met == efforts[0].met) + (step.met == efforts[-1].met)
        )
        if self._request.sharing.is_scarce(step.station):
            value *= 1 + SCARCE_STATION_BONUS
        if not self._workout.is_made_of(step.activity):
            value *= STAND_IN_SHARE
        if step.activity in self._request.skipped - self._planned_exercises:
            value *= SKIPPED_SHARE
        return value

    def _value(self, step: Step, shape: Shape) -> int:
        """Its worth, plus a bonus for each way in which it keeps to the last plan."""
        if (key := (step.activity, step.met)) not in self._rates:
            self._rates[key] = self._value_a_minute(step)
        value = self._rates[key] * self._minutes_counted(shape)
        if step.activity in self._planned_exercises:
            kept = max(
                1 + (shape == old_shape) + (step == old)
                for old, old_shape in self._planned
                if old.activity == step.activity
            )
            value *= 1 + self._workout.min_gain * kept / 3
        return round(value)
