"""Speed beside an earlier commit, in one run: python -m bench.release [COMMIT]

Each commit is driven through its public `Session` alone. They take turns, since a shared machine's
speed wanders, and each figure is the median of the turns.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from bench.report import table

TURNS = 5
CHECKOUT = Path(__file__).parents[1]
TIMED = """
import json, statistics, sys, time
from coach import Session, load_athlete, load_workout
from sim.athletes import Body, VirtualAthlete

athlete = load_athlete("config/examples/demo.toml")
intervals, paper = load_workout("intervals"), load_workout("paper")
Session(athlete, intervals).step(0, 75)  # so that imports are not timed

def hour(seed, solves):
    heart, bpm = VirtualAthlete(Body.draw(seed, "average", 62, 183)), 75
    started, session = time.perf_counter(), Session(athlete, intervals)
    for t_s in range(3600):
        now = session.step(t_s, round(bpm)).now
        bpm = heart.step(now.id, now.met)
        if solves is not None and t_s and t_s % 60 == 0:
            solves.append(1000 * session.plan["solve_s"])
    return time.perf_counter() - started

seed, solves = int(sys.argv[1]), []
hour(seed, solves)
free = athlete.model_copy(update={"hr_max": 210, "hr_ceiling": 205})
proofs = [Session(free, paper).plan for _ in range(20)]
assert {(p["status"], p["objective"]) for p in proofs} == {("optimal", 2277.4)}
print(json.dumps({
    "The paper's proof, ms": statistics.median(1000 * p["solve_s"] for p in proofs),
    "A re-plan of intervals, median ms": statistics.median(solves),
    "The same, p95 ms": statistics.quantiles(solves, n=20)[-1],
    "A simulated hour, s": hour(seed, None),
}))
"""


def timed(folder: Path, seed: int) -> dict[str, float]:
    env = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", TIMED, str(seed)]
    return json.loads(subprocess.check_output(command, cwd=folder, env=env))


def main(commit: str) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        turns = [(timed(Path(folder), seed), timed(CHECKOUT, seed)) for seed in range(TURNS)]
    rows = []
    for name in turns[0][0]:
        then, now = (statistics.median(turn[side][name] for turn in turns) for side in (0, 1))
        ratios = [new[name] / old[name] for old, new in turns]
        spread = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        rows.append((name, f"{then:.1f}", f"{now:.1f}", spread))
    table(("", commit, "Now", "Ratio"), rows)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "504e7a0")
