"""What the saved model gains: python -m bench.second_session FOLDER_OF_LAB_TESTS"""

import math
import statistics
import sys
from dataclasses import replace
from pathlib import Path

from bench.people import coached, person
from bench.report import in_parallel, table
from coach.domain.recordings import read_recording
from coach.heart.backtest import backtest
from coach.heart.kalman.estimator import KalmanHeart
from coach.heart.physiology import UNKNOWN_PERSON, Prior
from coach.planning.inputs import PlanningInputs
from coach.planning.workout_files import load_workout
from coach.session.engine import Engine
from sim.athletes import VirtualAthlete

PEOPLE = 40
DAYS_BETWEEN = 3
EARLY_MINUTES = 20


def two_sessions(seed: int) -> list[tuple[float, ...]]:
    """On the second day the resting rate and the fitness have moved a little."""
    who = person(seed)
    inputs = PlanningInputs(who.athlete, load_workout())
    first = Engine(inputs)
    coached(first, VirtualAthlete(who.body))
    shift = (seed % 5 - 2) / 2
    body = replace(
        who.body,
        hr_rest=who.body.hr_rest + 4 * shift,
        peak_met=who.body.peak_met * (1 - 0.03 * shift),
    )
    saved = KalmanHeart(Prior.of(who.athlete)).remembering(first.snapshot().memory, DAYS_BETWEEN)
    results = []
    for engine in (Engine(inputs), Engine(inputs, saved)):
        outcome = coached(engine, VirtualAthlete(body))
        replans = sum(e.kind == "replan" and e.t_s < 60 * EARLY_MINUTES for e in outcome.events)
        results.append((outcome.work, replans, 100 * outcome.as_announced, outcome.above_s))
    return results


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
    results = in_parallel(two_sessions, range(PEOPLE))
    rows = [
        (
            name,
            *(
                f"{statistics.fmean(column):.1f}"
                for column in zip(*(r[index] for r in results), strict=True)
            ),
        )
        for index, name in enumerate(("From the profile", "From the saved model"))
    ]
    table(
        ("Second session", "Work, MET-min", "Re-plans in 20 min", "% as announced", "s above"), rows
    )
    people = sorted({file.name.partition("_")[0] for file in folder.glob("*.csv")})
    errors = in_parallel(lab_errors, [sorted(folder.glob(f"{name}_*.csv")) for name in people])
    rows = [
        (name, *(f"{rmse:.1f}" for rmse in pair)) for name, pair in zip(people, errors, strict=True)
    ]
    table(("Lab person", "RMSE from nothing", "RMSE from the saved model"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
