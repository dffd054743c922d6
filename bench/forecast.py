"""The heart model on real recordings: python -m bench.forecast FOLDER"""

import itertools
import math
import statistics
import sys
from pathlib import Path

from bench.report import in_parallel, table
from coach.domain.recordings import read_recording
from coach.heart.backtest import SCORED_FROM_S, Score, backtest, score
from coach.heart.kalman.estimator import KalmanHeart
from coach.heart.physiology import FITTED, Constants, stranger
from devices.recordings.seconds import Recording

GROUPS = {
    "trained": "*.csv",
    "ordinary": "ordinary/*.csv",
    "lab": "lab/*.csv",
    "fast start": "faulty/fast_start.csv",
}
HORIZONS_S = (60, 300)
# The paper's METs are about 0.55 of the published ones, and it knows only work and rest.
PAPER_MET_SCALE = 0.55
PAPER_REST_MET = 2.5


def paper_change(recording: Recording, start_s: int, horizon_s: int) -> float:
    starts = range(start_s, start_s + horizon_s, 60)
    mets = (statistics.fmean(met or 1.3 for met in recording.met[s : s + 60]) for s in starts)
    return sum(-15 if met < PAPER_REST_MET else 2 * PAPER_MET_SCALE * met for met in mets)


def rmse(misses: list[float]) -> float:
    return math.sqrt(statistics.fmean(miss**2 for miss in misses))


def scores(job: tuple[str, Path, Constants]) -> dict[tuple[str, int], tuple[Score, float, float]]:
    """By group and horizon: our score, and the RMSE of the paper's model and of no change."""
    group, path, constants = job
    recording = read_recording(path)
    found = {}
    for horizon_s in HORIZONS_S:
        ours = score(backtest(recording, horizon_s, KalmanHeart(stranger(constants), constants)))
        rates = recording.hr_bpm
        paper = []
        unchanged = []
        for t_s in range(SCORED_FROM_S, len(rates) - horizon_s, 60):
            if rates[t_s] and rates[t_s + horizon_s]:
                unchanged.append(rates[t_s + horizon_s] - rates[t_s])
                paper.append(unchanged[-1] - paper_change(recording, t_s, horizon_s))
        if ours and paper:
            found[group, horizon_s] = (ours, rmse(paper), rmse(unchanged))
    return found


def report(results: list[dict]) -> None:
    rows = []
    for key in itertools.product(GROUPS, HORIZONS_S):
        ours, *others = zip(*(result[key] for result in results if key in result), strict=True)
        medians = [f"{statistics.median(c):.1f}" for c in ([s.rmse_bpm for s in ours], *others)]
        covered = sum(s.covered * s.forecasts for s in ours) / sum(s.forecasts for s in ours)
        rows.append((key[0], len(ours), f"{key[1]} s", *medians, f"{covered:.0%}"))
    print("Median of the recordings' RMSE, in bpm")
    table(("Who", "Files", "Ahead", "This model", "The paper's", "No change", "In the 90%"), rows)


def main(folder: Path) -> None:
    jobs = [(group, path, FITTED) for group, files in GROUPS.items() for path in folder.glob(files)]
    report(in_parallel(scores, jobs))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
