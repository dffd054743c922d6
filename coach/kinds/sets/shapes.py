"""The shapes that a set can have, in whole minutes, and the pulse that each leads to."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.heart.outlook import MAX_OVERSHOOT_BPM
from coach.kinds.sets.rules import sets_in
from coach.kinds.sets.settings import SetsRequest, SetsSettings, SetsWalk, outlook_in
from coach.spec.plan import SetShape, Step
from coach.spec.timeline import round_starts, since


class Shape(NamedTuple):
    work: int
    recovery: int
    rounds: int

    @property
    def minutes(self) -> int:
        return self.rounds * (self.work + self.recovery)


def shapes(workout: SetsSettings, room: int) -> list[Shape]:
    return [
        shape
        for work in range(workout.work_minutes[0], min(workout.work_minutes[1], room) + 1)
        for recovery in range(workout.recovery_minutes[0], workout.recovery_minutes[1] + 1)
        for rounds in range(workout.rounds[0], workout.rounds[1] + 1)
        if (shape := Shape(work, recovery, rounds)).minutes <= room
        and workout.set_minutes[0] <= work * rounds <= workout.set_minutes[1]
    ]


def planned_sets(start: SetsWalk) -> list[tuple[Step, Shape]]:
    """The sets of the last plan that have not begun, in order, at the effort they build up to."""
    begun, last_bouts = sets_in(start.bouts), sets_in(start.request.coming)
    found: dict[SetShape, tuple[Step, Shape]] = {}
    for step, _, _ in since(start.request.bouts, start.end_s):
        if step.set and step.role == "work" and step.set not in begun and step.set not in found:
            rounds = len(round_starts(start.request.coming, step.set))
            shape = Shape(step.set.work_s // 60, step.set.recovery_s // 60, rounds)
            found[step.set] = (last_bouts[step.set].in_set(None), shape)
    return list(found.values())


def peaks_of(
    request: SetsRequest, entry_bpm: float, steps: list[Step], shapes: list[Shape]
) -> NDArray[np.float64]:
    """The highest pulse of each set, less the offset: a row a shape, and a column a step.

    It is infinite where the step is past the limit on effort for bouts of that length.
    """
    outlook = outlook_in(request)
    level = np.array([outlook.level(step).high for step in steps])
    resting, rise_s, fall_s = (
        outlook.level(Step.rest()).high,
        outlook.rise_s[1],
        outlook.fall_s[1],
    )
    work, recovery, rounds = np.array(shapes, float).reshape(-1, 3).T[:, :, None]
    bpm = np.full((len(shapes), len(steps)), entry_bpm)
    falling = level + (bpm - level) * math.exp(-60 / fall_s)
    peak = np.where(bpm > level, falling, level - MAX_OVERSHOOT_BPM)
    rises, falls, recovers = np.exp(
        -60 * np.array([work / rise_s, work / fall_s, recovery / fall_s])
    )
    for number in range(int(rounds.max(initial=0))):
        bpm -= level
        bpm = level + bpm * np.where(bpm < 0, rises, falls)
        peak = np.maximum(peak, bpm * (number < rounds))
        bpm = resting + np.maximum(bpm - resting, 0) * recovers
    most_met = np.array([request.limit.for_bout(60 * shape.work) for shape in shapes])
    return np.where(np.array([s.met for s in steps]) > most_met[:, None], math.inf, peak)
