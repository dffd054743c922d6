"""Fits the heart model's constants, and scores them on people left out of the fit.

    python -m bench.fit_heart FOLDER [--all]

It compiles the coach's own filter. With --all it fits everyone, and prints the constants to ship.
"""

import inspect
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
from numba.extending import overload, register_jitable

from bench.forecast import GROUPS, report, scores
from bench.report import in_parallel
from coach.domain.recordings import read_recording
from coach.heart import physiology
from coach.heart.backtest import SCORED_FROM_S, SDS_FOR_90_PERCENT, believed, work_of
from coach.heart.kalman import equations
from coach.heart.physiology import Constants

FOLDS = 4
WEIGHTS = {"ordinary": 1.3, "trained": 2.2, "lab": 0.4, "fast start": 0.6}
HORIZON_WEIGHTS = {20: 5, 60: 20, 300: 10}
COVERED = 0.88  # of ordinary people's readings a minute ahead, which sets the widening
STRIDE_S = 4  # forecasts take longer steps while fitting, for speed
TAIL = 15  # degrees of freedom of the misses
# The weight of plain error, and of keeping to the first guess
ACCURACY = 8.0
RESTRAINT = 4.0
# The first guess at each fitted constant, and how far its logarithm may reasonably move.
GUESSES = {
    "lag_s": (8, 0.5),
    "rise_s": (40, 0.4),
    "fall_s": (60, 0.4),
    "slowing": (2.5, 0.6),
    "log_time_sd": (0.35, 0.5),
    "log_gain_sd": (0.3, 0.4),
    "strain_share": (0.2, 0.5),
    "strain_builds_s": (300, 0.6),
    "strain_fades_s": (600, 0.6),
    "drift_bpm_per_min": (0.15, 0.6),
    "knee_bpm": (28, 0.4),
    "reading_sd": (2.0, 0.5),
    "pulse_noise": (0.8, 0.7),
    "sway_noise": (0.7, 0.7),
    "sway_s": (200, 0.7),
    "change_noise": (0.1, 1.0),
    "time_noise": (0.006, 0.7),
    "gain_noise": (0.002, 0.7),
    "first_unrest": (2.0, 0.7),
    "calming": (6, 0.05),  # set so that the intervals hold at a low pulse too
    "bias_s": (8, 0.2),
    "unrest_s": (200, 0.7),
    "stranger_base_bpm": (80, 0.15),
    "stranger_base_sd": (20, 0.4),
    "stranger_gain": (9, 0.4),
}
START = np.log([guess for guess, _ in GUESSES.values()])
SCALES = np.array([scale for _, scale in GUESSES.values()])

# Compiled code needs neither of these helpers for speed, and can use neither as it is.
overload(equations.floats)(lambda values: lambda values: values)
equations.identity = np.identity
for function in {physiology.stranger, *filter(inspect.isfunction, vars(equations).values())}:
    if function not in (equations.floats, np.identity, NamedTuple):
        register_jitable(function)


@numba.njit
def misses_of(heard, measured, mets, c):
    """Rows of the miss, the logarithm of its expected size, and the horizon."""
    prior = physiology.stranger(c)
    rows = [(0.0, 0.0, 0.0)][:0]
    arrived = False
    belief = equations.first_belief(prior, c)
    for t_s in range(len(mets)):
        if t_s:
            equations.predict(belief, mets[t_s - 1], equations.NO_EXERCISE, 1.0, prior, c)
        if not math.isnan(heard[t_s]):
            if arrived:
                equations.correct(belief, heard[t_s], prior, c)
            else:
                equations.arrive(belief, heard[t_s], c)
            arrived = True
        if t_s < SCORED_FROM_S or t_s % 30:
            continue
        ahead = equations.copied(belief)
        last_s = min(t_s + (60 if t_s % 60 else 300), len(mets) - 1)
        for at_s in range(t_s + STRIDE_S, last_s + 1, STRIDE_S):
            met = mets[at_s - STRIDE_S : at_s].mean()
            equations.predict(ahead, met, equations.NO_EXERCISE, float(STRIDE_S), prior, c)
            if at_s - t_s in (20, 60, 300) and not math.isnan(measured[at_s]):
                miss = ahead.mean[equations.PULSE] - measured[at_s]
                rows.append((miss, math.log(equations.forecast_sd(ahead, c)), float(at_s - t_s)))
    return rows


@dataclass
class Case:
    group: str
    path: Path

    def __post_init__(self) -> None:
        recording = read_recording(self.path)
        columns = (believed(recording), recording.hr_bpm, work_of(recording))
        self.columns = [np.array(column, float) for column in columns]


def constants_at(point: np.ndarray, widening: float = 1.0) -> Constants:
    values = np.exp(START + SCALES * point).tolist()
    return Constants(**dict(zip(GUESSES, values, strict=True)), widening=widening)


class Fit:
    """Fisher scoring of a heavy-tailed likelihood, in which each recording counts about alike."""

    def __init__(self, cases: list[Case]) -> None:
        self._cases = cases
        first = [np.array(misses_of(*c.columns, physiology.FITTED)) for c in cases]
        keys = [(n, int(horizon)) for n, rows in enumerate(first) for horizon in rows[:, 2]]
        unique, self._series, self._counts = np.unique(
            keys, axis=0, return_inverse=True, return_counts=True
        )
        weights = [WEIGHTS[cases[n].group] * HORIZON_WEIGHTS[horizon] for n, horizon in unique]
        self._weights = (weights / np.maximum(self._counts, 8))[self._series]
        self._calibrating = np.array([cases[n].group == "ordinary" and h == 60 for n, h in keys])

    def run(self) -> Constants:
        point = np.zeros(len(START))
        damping = 3.0
        rows = self._rows(point)
        cost = self._cost(rows, point)
        gained = math.inf
        while gained > 1 and damping < 1e5:
            slope, curvature = self._slopes(rows, point)
            gained = 0.0
            while gained <= 0 and damping < 1e5:
                tried = point - np.linalg.solve(curvature + damping * np.eye(len(point)), slope)
                tried_rows = self._rows(tried)
                gained = cost - self._cost(tried_rows, tried)
                damping *= 1 / 3 if gained > 0 else 4
            if gained > 0:
                point = tried
                rows = tried_rows
                cost = cost - gained
        sds = np.abs(rows[:, 0] / np.exp(rows[:, 1]))[self._calibrating]
        return constants_at(point, float(np.quantile(sds, COVERED)) / SDS_FOR_90_PERCENT)

    def _rows(self, point: np.ndarray) -> np.ndarray:
        c = constants_at(point)
        return np.array([row for case in self._cases for row in misses_of(*case.columns, c)])[:, :2]

    def _errors(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each miss in squared standard deviations, and the mean square of its series."""
        squares = np.bincount(self._series, rows[:, 0] ** 2) / self._counts
        return (rows[:, 0] / np.exp(rows[:, 1])) ** 2, squares[self._series] + 1

    def _cost(self, rows: np.ndarray, point: np.ndarray) -> float:
        squared_sds, square = self._errors(rows)
        each = rows[:, 1] + (TAIL + 1) / 2 * np.log1p(squared_sds / TAIL)
        return (
            self._weights @ (each + ACCURACY / 2 * np.log(square)) + RESTRAINT / 2 * point @ point
        )

    def _slopes(self, rows: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        nudges = 0.03 * np.eye(len(point))
        of_miss, of_sd = np.array(
            [(self._rows(point + n) - rows).T / 0.03 for n in nudges]
        ).swapaxes(0, 1)
        squared_sds, square = self._errors(rows)
        trust = (TAIL + 1) / (TAIL + squared_sds)
        weights = self._weights * (trust / np.exp(2 * rows[:, 1]) + ACCURACY / square)
        slope = of_miss @ (weights * rows[:, 0]) + of_sd @ (
            self._weights * (1 - trust * squared_sds)
        )
        curvature = (of_miss * weights) @ of_miss.T + 2 * (of_sd * self._weights) @ of_sd.T
        return slope + RESTRAINT * point, curvature + RESTRAINT * np.eye(len(point))


def fold_of(group: str, number: int, path: Path) -> int:
    """All of a lab person's tests, named as in s3_1, are left out together."""
    return (int(path.name[1]) if group == "lab" else number) % FOLDS


def held_out(job: tuple[Path, int | None]) -> tuple[Constants, list]:
    folder, fold = job
    cases = [
        (fold_of(group, number, path) == fold, Case(group, path))
        for group, pattern in GROUPS.items()
        for number, path in enumerate(sorted(folder.glob(pattern)))
    ]
    constants = Fit([case for left_out, case in cases if not left_out]).run()
    return constants, [scores((c.group, c.path, constants)) for left_out, c in cases if left_out]


def main(folder: Path, *, everyone: bool) -> None:
    if everyone:
        for name, value in held_out((folder, None))[0]._asdict().items():
            print(f"{name} = {value:.3g}")
        return
    results = in_parallel(held_out, [(folder, fold) for fold in range(FOLDS)])
    report([row for _, rows in results for row in rows])


if __name__ == "__main__":
    main(Path(sys.argv[1]), everyone="--all" in sys.argv)
