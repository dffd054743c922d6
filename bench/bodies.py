"""Virtual bodies beside real recordings: python -m bench.bodies FOLDER

Each recording's work is replayed on virtual people, whose fitness alone is set to match it. Then
the same figures are taken from the real pulse and from the virtual readings.
"""

import itertools
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.report import in_parallel, table
from coach.domain.recordings import read_recording
from coach.heart.backtest import work_of
from coach.simulation.people import CYCLING, POPULATIONS
from sim.athletes import VirtualAthlete
from sim.riders import met_of_watts, watts_of_met

# The files, the population that stands for them, and whether they end in exhaustion.
GROUPS = {
    "Trained, in training": ("*.csv", "riders", False),
    "Lab tests": ("lab/*.csv", "riders", True),
    "Young athletes' tests": ("ordinary/maximal_*.csv", "everyday", True),
    "Patients' tests": ("ordinary/patient_*.csv", "beta-blocker", True),
}
BODIES_EACH = 4
LAGS_S = np.array(list(itertools.product(np.geomspace(10, 300, 20), repeat=2))).T
HARD_SHARE = 0.7  # of the hardest half minute


def smoothed(values, seconds):
    return np.convolve(np.pad(values, seconds // 2, "edge"), np.ones(seconds) / seconds, "valid")


def columns(path):
    recording = read_recording(path)
    bpm = np.array(recording.hr_bpm, float)
    heard = np.flatnonzero(bpm > 0)
    return np.interp(range(len(bpm)), heard, bpm[heard]), np.array(work_of(recording))


def replayed(body, bpm, mets):
    """With the fitness at which its pulse goes as high. The work was done, so it cannot tire."""
    body = replace(body, hr_max=max(body.hr_max, bpm.max()), peak_s=math.inf)
    low = 2
    high = 40
    for _ in range(9):
        heart = VirtualAthlete(replace(body, peak_met=(low + high) / 2))
        own = np.round([heart.step(CYCLING, met) for met in mets.tolist()])
        if np.percentile(own, 90) > np.percentile(bpm, 90):
            low = heart.body.peak_met
        else:
            high = heart.body.peak_met
    return own


def time_constants_s(bpm, mets):
    """Of the rise and the fall, in the best fit of one lag behind the work and a steady drift."""
    felt = np.empty((len(mets), LAGS_S.shape[1]))
    now = np.full(LAGS_S.shape[1], 1.3)
    for t_s, met in enumerate(mets):
        now = felt[t_s] = now + (met - now) / np.where(met > now, *LAGS_S)
    line = np.vander(np.arange(len(mets)), 2)
    misses = [np.linalg.lstsq(np.column_stack([own, line]), bpm)[1][0] for own in felt.T]
    return LAGS_S[:, np.argmin(misses)]


def hard_seconds(mets):
    work = smoothed(mets, 31)
    return np.flatnonzero(smoothed(mets, 9) >= HARD_SHARE * work.max())


def figures(bpm, mets):
    end_s = hard_seconds(mets)[-1]
    fall_bpm = bpm[end_s] - bpm[min(end_s + 60, len(bpm) - 1)]
    wander_bpm = np.std(bpm - smoothed(bpm, 31))
    return *time_constants_s(bpm, mets), fall_bpm, np.std(np.diff(bpm)), wander_bpm


def compare(job):
    number, path, population = job
    bpm, mets = columns(path)
    seeds = range(BODIES_EACH * number, BODIES_EACH * (number + 1))
    virtual = (replayed(POPULATIONS[population](seed).body, bpm, mets) for seed in seeds)
    return figures(bpm, mets), [figures(own, mets) for own in virtual]


def real_stamina_s(files):
    """At 120% of the critical power that one person's tests to exhaustion give."""
    tests = [(hard[-1] - hard[0], mets[hard].mean()) for mets, hard in map(_work, files)]
    seconds = [length_s for length_s, _ in tests]
    joules = [length_s * watts_of_met(met, 75) for length_s, met in tests]
    critical_w, reserve_j = np.polyfit(seconds, joules, 1)
    return reserve_j / (0.2 * critical_w)


def _work(path):
    mets = columns(path)[1]
    return mets, hard_seconds(mets)


def virtual_stamina_s(body):
    threshold_w = watts_of_met(body.met_at(CYCLING, body.threshold_share), 75)
    heart = VirtualAthlete(body)
    for t_s in itertools.count(1):
        heart.step(CYCLING, met_of_watts(1.2 * threshold_w, 75))
        if heart.is_spent:
            return t_s
    return None


def spread(values):
    median, low, high = np.percentile(values, (50, 10, 90))
    digits = int(high < 10)
    return f"{median:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def main(folder):
    rows = []
    for name, (pattern, population, is_maximal) in GROUPS.items():
        files = sorted(folder.glob(pattern))
        found = in_parallel(compare, [(n, path, population) for n, path in enumerate(files)])
        sides = {
            f"{name}, {len(files)}": [real for real, _ in found],
            f"`{population}`": [own for _, virtual in found for own in virtual],
        }
        for side, each in sides.items():
            rise, fall, first_minute, *noise = map(spread, zip(*each, strict=True))
            rise = "" if "Young" in name else rise  # on a ramp a lag looks just like an offset
            rows.append((side, rise, fall, first_minute if is_maximal else "", *noise))
    table(("", "Rise, s", "Fall, s", "First minute, bpm", "Jitter, bpm", "Wander, bpm"), rows)
    real = [real_stamina_s(folder.glob(f"lab/s{n}_*_tte.csv")) for n in range(1, 6)]
    virtual = [virtual_stamina_s(POPULATIONS["riders"](seed).body) for seed in range(100)]
    print(f"Seconds at 120% of threshold: real {spread(real)}, virtual {spread(virtual)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
