"""What a saved heart model gains on real people: python -m bench.second_session FOLDER"""

import math
import statistics
import sys
from pathlib import Path

from bench.report import in_parallel, table
from coach.domain.recordings import read_recording
from coach.heart.backtest import backtest
from coach.heart.kalman.estimator import KalmanHeart
from coach.heart.physiology import UNKNOWN_PERSON
from coach.simulation.coached import DAYS_BETWEEN


def lab_errors(files: list[Path]) -> list[float]:
    """RMSE a minute ahead over each later test's first five minutes: cold, and remembering."""
    heart = KalmanHeart(UNKNOWN_PERSON)
    misses = ([], [])
    backtest(read_recording(files[0]), 60, heart)
    for file in files[1:]:
        heart = KalmanHeart(UNKNOWN_PERSON).remembering(heart.memory(), DAYS_BETWEEN)
        for found, start in zip(misses, (KalmanHeart(UNKNOWN_PERSON), heart), strict=True):
            forecasts = backtest(read_recording(file), 60, start)
            found += [f.predicted - f.measured for f in forecasts if f.measured and f.t_s < 300]
    return [math.sqrt(statistics.fmean(miss**2 for miss in found)) for found in misses]


def main(folder: Path) -> None:
    people = sorted({file.name.partition("_")[0] for file in folder.glob("*.csv")})
    errors = in_parallel(lab_errors, [sorted(folder.glob(f"{name}_*.csv")) for name in people])
    rows = [
        (name, *(f"{rmse:.1f}" for rmse in pair)) for name, pair in zip(people, errors, strict=True)
    ]
    table(("Lab person", "RMSE from nothing", "RMSE from the saved model"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
