"""A class on one clock, against each at their own pace: python -m bench.together [SIZE ...]

Cues and guard stops are timed by `bench.classroom`, since they need the real daemon.
"""

import math
import statistics
import sys
import time

from bench.lessons import freely, together
from bench.report import in_parallel, table
from coach import load_gym, load_workout
from coach.classes.rotation.request import Entrant, RotationRequest
from coach.classes.rotation.solve import plan_rotation
from coach.classes.workout.kind import for_a_class
from coach.domain.equipment import is_machine
from coach.planning.inputs import PlanningInputs
from coach.planning.workout_files import shipped_workouts
from coach.server.demo import EXAMPLE_GYM
from coach.simulation.people import everyday

GYM = load_gym(EXAMPLE_GYM)
MACHINES = sum(count for station, count in GYM.stations.items() if is_machine(station))
WORKOUTS = ("intervals", "zone2", "4x4", "10x1", "30-30", "tabata", "circuit")
FIRST_SEED = 200  # the margins and the rotation's weights were set on earlier people
FAIR_SHARE = 0.8
PLANNED_SIZES = (12, 40, 70, 100)


def compare(job: tuple[str, int]) -> tuple[object, ...]:
    name, size = job
    people = [everyday(FIRST_SEED + n) for n in range(size)]
    (ours, at_once), free = (run(people, load_workout(name), GYM) for run in (together, freely))
    seconds = sum(pupil.engine.elapsed_s for pupil in ours)
    places = MACHINES * (for_a_class(load_workout(name)).slots[-1].turn + 1)
    shares = [one.work / other.work for one, other in zip(ours, free, strict=True)]
    return (
        f"`{name}`",
        size,
        " / ".join(f"{sum(p.in_step_s for p in room) / seconds:.1%}" for room in (ours, free)),
        " / ".join(str(sum(p.machine_s > 0 for p in room)) for room in (ours, free)),
        min(places, size) if any(pupil.engine.inputs.stations for pupil in ours) else 0,
        at_once,
        f"{sum(p.work for p in ours) / sum(p.work for p in free):.0%} ({min(shares):.0%})",
        f"{sum(s < FAIR_SHARE for s in shares)} / {sum(1 / s < FAIR_SHARE for s in shares)}",
        " / ".join(f"{statistics.fmean(p.above_s for p in room):.1f}" for room in (ours, free)),
        " / ".join(f"{max(p.peak_over_bpm for p in room):+.0f}" for room in (ours, free)),
    )


def planning_s(name: str, size: int) -> float:
    workout = for_a_class(load_workout(name))
    all_inputs = [
        PlanningInputs(everyday(FIRST_SEED + n).athlete, workout, GYM) for n in range(size)
    ]
    entrants = tuple(Entrant(b.athlete, b.allowed, b.limiter().limit()) for b in all_inputs)
    started = time.perf_counter()
    found = plan_rotation(RotationRequest(workout, GYM.stations, entrants))
    return time.perf_counter() - started if found else math.inf


def main(sizes: list[int]) -> None:
    names = [name for name in shipped_workouts() if "paper" not in name]
    rows = []
    for size in PLANNED_SIZES:
        times = [planning_s(name, size) for name in names]
        rows.append((size, f"{statistics.median(times):.2f}", f"{max(times):.2f}"))
    table(("People", "The room's plan, median s", "Slowest"), rows)
    header = ("Workout", "People", "In step", "Had a machine", "Could have", "At once")
    table(
        (*header, "Work (worst)", "Under 80% of the other", "Mean s above", "Worst bpm over"),
        in_parallel(compare, [(name, size) for size in sizes for name in WORKOUTS]),
    )


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [12, 40])
