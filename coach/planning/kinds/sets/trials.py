"""Every effort tried in every shape of set at once."""

import math

import numpy as np

from coach.domain.plan import Step
from coach.heart.forecast import RUNS_ON_S, UNDER_CEILING_BPM
from coach.planning.kinds.common.adjustable import SHORT_BOUT_S
from coach.planning.kinds.common.aim import most_rise
from coach.planning.kinds.common.workout import forecaster_in
from coach.planning.kinds.sets.between import recovery_in
from coach.planning.kinds.sets.settings import SetsRequest
from coach.planning.kinds.sets.shapes import Shape
from coach.planning.kinds.sets.worth import worth

# New work keeps this far under the ceiling, and work once planned may use it up. Without the
# slack, an effort right at the limit would be dropped and picked up again every minute.
SLACK_BPM = 0.5


class Trials:
    """Each table has a row for a shape, and a column for a step."""

    def __init__(
        self, request: SetsRequest, steps: list[Step], shapes: list[Shape], entry: float, by: int
    ) -> None:
        """`entry` is the pulse before the set, and `by` the minute whose drift is allowed for."""
        forecaster = forecaster_in(request)
        t_s = 60 * (by - 1)
        typical_bpm = request.ceiling - UNDER_CEILING_BPM
        # Recoveries differ only by whether the bout is a short one.
        bouts_s = [SHORT_BOUT_S + (shape.work_s > SHORT_BOUT_S) for shape in shapes]
        lengths_s = sorted(set(bouts_s))
        recoveries = [[recovery_in(request, step, s, 60) for step in steps] for s in lengths_s]
        by_shape = [lengths_s.index(seconds) for seconds in bouts_s]
        rise = np.array([forecaster.rise(step).bpm for step in steps])
        level = np.array([forecaster.level(step, t_s) for step in steps])
        easy = np.array([[forecaster.level(s, t_s) for s in row] for row in recoveries])[by_shape]
        work_s, recovery_s, rounds = np.array(shapes, float).T[:, :, None]
        rise_s = forecaster.time_s(typical_bpm, is_rising=True)
        fall_s = forecaster.time_s(typical_bpm, is_rising=False)
        rises, falls, recovers = np.exp(
            -np.array([work_s / rise_s, work_s / fall_s, recovery_s / fall_s])
        )
        bpm = np.full((len(shapes), len(steps)), entry)
        peak = np.zeros_like(bpm)
        for number in range(int(rounds.max())):
            bpm -= level
            bpm = level + bpm * np.where(bpm < 0, rises, falls)
            peak = np.maximum(peak, bpm * (number < rounds))
            bpm = easy + np.maximum(bpm - easy, 0) * recovers
        most_met = np.array([[request.limit.for_bout(shape.work_s)] for shape in shapes])
        is_within = np.array([step.met for step in steps]) <= most_met
        is_within &= rise <= most_rise(request, request.ceiling, t_s)
        runs_on = np.maximum(level - peak, 0) * (1 - math.exp(-RUNS_ON_S / rise_s))
        high = peak + runs_on + forecaster.margin_bpm
        self.spare_bpm = np.where(is_within, request.ceiling - high, -math.inf)

        # Near the ceiling: the minutes that could end there, if every round were like the worst.
        near_bpm = request.ceiling - request.workout.near_ceiling_bpm - SLACK_BPM
        top = np.minimum(peak, level - 1e-3)
        ratio = np.maximum((level - near_bpm) / (level - top), 1)
        near_s = np.minimum(rise_s * np.log(ratio), work_s)
        minutes = np.array([[shape.minutes] for shape in shapes])
        self.near_ceiling = np.minimum(np.ceil(near_s / 60) * rounds, minutes).astype(int)

        worths = np.array(
            [worth(request, s, b) for s, b in zip(steps, level.tolist(), strict=True)]
        )
        if request.band:  # the first minute goes on getting into it
            self.value = worths * np.maximum(work_s / 60 - 1, 0.1) * rounds
        else:
            between = np.array([[worth(request, step, 0) for step in row] for row in recoveries])[
                by_shape
            ]
            self.value = between * minutes + (worths - between) * work_s / 60 * rounds

    def best(self, row: int, columns: range, kept: int | None = None) -> list[int]:
        """The best safe one of these, a cooler one if it may be needed, and the one to keep."""
        spare = self.spare_bpm[row].tolist()
        value = self.value[row].tolist()
        safe = [n for n in columns if spare[n] >= (1e-6 if n == kept else SLACK_BPM)]
        found = sorted(safe, key=value.__getitem__, reverse=True)
        cooler = [n for n in found if not self.near_ceiling[row, n]] or found[-1:]
        return list(dict.fromkeys([*found[:1], *cooler[:1], *(n for n in safe if n == kept)]))
