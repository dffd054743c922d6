"""The shapes that a set can have. With its time to move on, each lasts whole minutes."""

import functools
from typing import NamedTuple

from coach.domain.athlete import Athlete
from coach.domain.plan import SetShape, Step
from coach.domain.timeline import round_starts, since
from coach.planning.kinds.common.recovery import recovery_after
from coach.planning.kinds.sets.between import MOVE_S, recovery_in
from coach.planning.kinds.sets.rules import sets_in
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest

BOUTS_BETWEEN_MINUTES_S = (30, 45, 90)
SPRINTS_UNTIL_AGE = 65
AFTER_A_MINUTE_S = 90


class Shape(NamedTuple):
    """How many rounds a set has, and how long its bouts and recoveries are."""

    work_s: int
    recovery_s: int
    rounds: int

    @property
    def at_station_s(self) -> int:
        return self.rounds * (self.work_s + self.recovery_s) - self.recovery_s

    @property
    def move_s(self) -> int:
        least_s = max(self.recovery_s, MOVE_S)
        return least_s + -(self.at_station_s + least_s) % 60

    @property
    def minutes(self) -> int:
        return _minutes_of(self)

    def pieces(self, request: SetsRequest, step: Step, number: int) -> list[tuple[Step, int]]:
        work = step.in_set(SetShape(number, self.work_s, self.recovery_s))
        recovery = recovery_in(request, work, self.work_s, self.recovery_s)
        moving = recovery_after(request, work, self.move_s, moving_on=True)
        rounds = [(work, self.work_s), (recovery, self.recovery_s)] * self.rounds
        return [*rounds[:-1], (moving, self.move_s)]


@functools.cache  # there are few shapes, and every option of every solve asks
def _minutes_of(shape: Shape) -> int:
    return (shape.at_station_s + shape.move_s) // 60


class PlannedSet(NamedTuple):
    """A set that has not begun."""

    step: Step
    shape: Shape
    end_minute: int


def suits_sprints(athlete: Athlete) -> bool:
    is_careful = athlete.fitness == "low" or athlete.medical_caution
    return not is_careful and athlete.age < SPRINTS_UNTIL_AGE


def shapes(request: SetsRequest, room: int, *, brisk: bool = False) -> list[Shape]:
    """Those that fit in `room` minutes; if `brisk`, each bout with only its shortest recovery."""
    w = request.workout
    (least_s, most_s) = w.work_s
    (least_rest_s, most_rest_s) = w.recovery_s
    lengths = {least_s, most_s, *BOUTS_BETWEEN_MINUTES_S, *range(60, most_s, 60)}
    if not suits_sprints(request.athlete):
        least_s = min(max(least_s, 60), most_s)
    rests = [s for s in range(60, most_rest_s + 1, 60) if s >= least_rest_s] or [most_rest_s]

    def recoveries(work_s: int) -> list[int]:
        """The shortest bouts get enough recovery to be hard."""
        if work_s < 60 or work_s == least_s == 60 < most_s:
            own_s = min(max(work_s if work_s < 60 else AFTER_A_MINUTE_S, least_rest_s), most_rest_s)
            return [own_s] if brisk or work_s < 60 else sorted({own_s, *rests})
        return rests[:1] if brisk else rests

    return [
        shape
        for work_s in sorted(s for s in lengths if least_s <= s <= most_s)
        for recovery_s in recoveries(work_s)
        for shape in with_any_rounds(request, work_s, recovery_s, room)
    ]


def with_any_rounds(request: SetsRequest, work_s: int, recovery_s: int, room: int) -> list[Shape]:
    workout = request.workout
    return [
        shape
        for rounds in range(workout.rounds[0], workout.rounds[1] + 1)
        if 60 * workout.set_minutes[0] <= work_s * rounds <= 60 * workout.set_minutes[1]
        and (shape := Shape(work_s, recovery_s, rounds)).minutes <= room
        and shape.move_s <= max(workout.recovery_s[1], MOVE_S)
    ]


def planned_sets(start: SetsBuilder) -> list[PlannedSet]:
    """Of the last plan, in order, at the effort they build up to."""
    begun = sets_in(start.bouts)
    coming = since(start.request.bouts, start.end_s)
    ends_s = {step.set: end_s for step, _, end_s in coming}
    return [
        PlannedSet(
            step.in_set(None),
            Shape(shape.work_s, shape.recovery_s, len(round_starts(coming, shape))),
            ends_s[shape] // 60,
        )
        for shape, step in sets_in(coming).items()
        if shape not in begun
    ]
