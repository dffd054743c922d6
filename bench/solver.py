"""How fast plans are made: python -m bench.solver"""

import json
import random
import statistics
import subprocess
import sys
from collections import Counter

from bench.report import percentile, table
from coach.domain.catalogue import Exercise
from coach.domain.timeline import by_minute
from coach.planning.from_past import after
from coach.planning.inputs import request_for
from coach.planning.planner import make_plan
from coach.planning.workout_files import load_workout
from coach.simulation.people import person

LISTING_S = 60
CASES = 200
PAPER = load_workout("paper")
VARIED = {
    "minutes": (30, 45, 90, 120),
    "hr_initial": (80, 85, 100),
    "hr_max": (170, 180, 190),
    "hr_final_max": (140, 160),
    "hr_recovery": (12, 18, 20),
    "min_exercises": (3, 5),
    "max_exercise_minutes": (10, 12, 20),
    "min_exercise_minutes": (4, 5),
    "max_total_rest": (20, 24),
}


def beside_the_listing() -> None:
    plans = [make_plan(request_for(PAPER)) for _ in range(20)]
    slowest = max(plan.solve_s for plan in plans)
    rows = [
        ("This planner, slowest of 20", plans[0].objective, plans[0].bound, f"{slowest:.3f}", 1)
    ]
    for name in ("cpsat", "highs"):
        printed = subprocess.check_output(
            [sys.executable, "-m", "bench.listing", name, str(LISTING_S)]
        )
        found, bound, took_s = json.loads(printed.splitlines()[-1])
        rows.append(
            (
                f"The listing on {name}",
                f"{found:.1f}",
                f"{bound:.1f}",
                f"{took_s:.1f}",
                round(took_s / slowest),
            )
        )
    table(("paper", "Found", "Bound", "Seconds", "Times as long"), rows)


def variation(rng: random.Random):
    while True:
        changes = {key: rng.choice(VARIED[key]) for key in rng.sample(sorted(VARIED), 3)}
        workout = PAPER.model_copy(update=changes)
        if workout.is_possible():
            return request_for(workout)


def mid_workout(rng: random.Random, strays: float):
    """An optimal plan's first minutes, some of them not followed, and a surprising heart rate."""
    request = request_for(PAPER)
    done = rng.randint(1, 59)
    planned = by_minute(make_plan(request).bouts)
    others = [*PAPER.activities, "rest"]
    names = [rng.choice(others) if rng.random() < strays else step.activity for step in planned]
    return after(request, names[:done], rng.randint(55, 210))


def timings(name: str, requests) -> tuple[object, ...]:
    plans = list(map(make_plan, requests))
    took_ms = [1000 * plan.solve_s for plan in plans]
    figures = (statistics.median(took_ms), percentile(took_ms, 0.95), max(took_ms))
    return (
        name,
        *map(round, figures),
        f"{Counter(p.status for p in plans)['optimal']} of {len(plans)}",
    )


def first_plans(minutes: int = 60, copies: int = 1):
    """Copies of an exercise have slightly different METs, so that none is a mere twin."""
    workout = load_workout()
    rng = random.Random(0)
    catalogue = dict(workout.catalogue)
    for copy in range(1, copies):
        for name, exercise in workout.catalogue.items():
            scale = rng.uniform(0.9, 1.1)
            efforts = tuple(
                e.model_copy(update={"met": round(e.met * scale, 2)}) for e in exercise.efforts
            )
            catalogue[f"{name}_{copy}"] = Exercise(
                **exercise.model_dump() | {"efforts": efforts, "family": None}
            )
    workout = workout.model_copy(update={"minutes": minutes, "catalogue": catalogue})
    return [request_for(workout, person(seed).athlete) for seed in range(40)]


def main() -> None:
    beside_the_listing()
    rng = random.Random(0)
    rows = [
        timings("paper, three settings varied", [variation(rng) for _ in range(CASES)]),
        timings("paper, mid-workout", [mid_workout(rng, 0) for _ in range(CASES)]),
        timings(
            "paper, mid-workout, plan not followed", [mid_workout(rng, 0.3) for _ in range(CASES)]
        ),
        *(timings(f"intervals, first plan, {m} min", first_plans(m)) for m in (30, 60, 90, 120)),
        timings("intervals, 60 min, ten times the catalogue", first_plans(copies=10)),
    ]
    table(("Solve", "Median ms", "p95 ms", "Slowest ms", "Proven"), rows)


if __name__ == "__main__":
    main()
