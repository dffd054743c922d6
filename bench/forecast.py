"""The heart model on real recordings: python -m bench.forecast FOLDER"""

import math
import statistics
import sys
from pathlib import Path

from bench.report import in_parallel, table
from coach.heart.backtest import SCORED_FROM_S, backtest, score
from coach.heart.estimator import Estimator
from coach.heart.model import UNKNOWN_PERSON
from devices.recordings import Recording, read_recording

HORIZONS_S = (60, 300)
# The paper's METs are about 0.55 of the published ones, and it knows only work and rest.
PAPER_MET_SCALE, PAPER_REST_MET = 0.55, 2.5


def paper_change(recording: Recording, start_s: int, horizon_s: int) -> float:
    starts = range(start_s, start_s + horizon_s, 60)
    mets = (statistics.fmean(met or 1.3 for met in recording.met[s : s + 60]) for s in starts)
    return sum(-15 if met < PAPER_REST_MET else 2 * PAPER_MET_SCALE * met for met in mets)


def errors(job: tuple[Path, int]) -> tuple[float, float, float, float]:
    recording, horizon_s = read_recording(job[0]), job[1]
    ours = score(backtest(recording, horizon_s, Estimator(UNKNOWN_PERSON)))
    rates, paper, unchanged = recording.hr_bpm, [], []
    for t_s in range(SCORED_FROM_S, len(rates) - horizon_s, 60):
        if rates[t_s] and rates[t_s + horizon_s]:
            unchanged.append(rates[t_s + horizon_s] - rates[t_s])
            paper.append(unchanged[-1] - paper_change(recording, t_s, horizon_s))
    rmse = [
        math.sqrt(statistics.fmean(miss**2 for miss in misses)) for misses in (paper, unchanged)
    ]
    return ours.rmse_bpm, *rmse, ours.covered


def main(folder: Path) -> None:
    files, rows = sorted(folder.glob("*.csv")), []
    for horizon_s in HORIZONS_S:
        *rmses, covered = zip(*in_parallel(errors, [(f, horizon_s) for f in files]), strict=True)
        medians = [f"{statistics.median(column):.1f}" for column in rmses]
        rows.append((f"{horizon_s} s", *medians, f"{statistics.fmean(covered):.0%}"))
    print(f"Median RMSE in bpm over {len(files)} recordings")
    table(("Ahead", "This model", "The paper's", "No change", "In the 90% interval"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
