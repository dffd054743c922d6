"""How long plans take in simulated sessions: python -m bench.replans"""

import random
import statistics

from bench.protocols import PROTOCOLS
from bench.report import in_parallel, percentile, table
from coach import load_workout
from coach.planning.workout_files import read_workout
from coach.simulation.people import everyday
from coach.simulation.study import Study, Trial


def long_file(count):
    """No two of its steps are alike."""
    rng = random.Random(count)
    lines = [f"- {35 + 5 * (n % 5 == 0)}s {rng.randint(45, 125)}%" for n in range(count)]
    return read_workout("long.txt", "\n".join(lines).encode())


def solves(job):
    workout, seed = job
    plans = Trial(Study(workout), everyday(seed)).coached()[1].plans
    return [(1000 * plan.solve_s, plan.status != "fallback") for plan in plans]


def row(name, workouts, people):
    found = in_parallel(
        solves, [(workout, 1000 + n) for workout in workouts for n in range(people)]
    )
    first_ms = percentile((own[0][0] for own in found), 0.95)
    later_ms = percentile((ms for own in found for ms, _ in own[1:]), 0.95)
    solved = [is_solved for own in found for _, is_solved in own]
    return (
        name,
        len(solved),
        f"{first_ms:.0f}",
        f"{later_ms:.0f}",
        f"{statistics.fmean(solved):.1%}",
    )


if __name__ == "__main__":
    rows = [
        row("`intervals`", [load_workout()], 30),
        row("The six protocols", list(map(load_workout, PROTOCOLS)), 10),
        *(row(f"A file of {count} steps", [long_file(count)], 2) for count in (25, 100, 300)),
    ]
    table(("Workout", "Plans", "The first, p95 ms", "Re-plans, p95 ms", "From CP-SAT"), rows)
