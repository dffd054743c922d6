"""The work that is lost to shared stations: python -m bench.sharing"""

import statistics

from bench.lessons import freely
from bench.report import in_parallel, table
from coach.domain.catalogue import REST_MET, Gym
from coach.domain.equipment import load_gym
from coach.planning.workout_files import load_workout
from coach.server.demo import EXAMPLE_GYM
from coach.simulation.people import everyday

SIZES = (12, 40)


def work_and_turns(job: tuple[int, int]) -> list[tuple[float, int]]:
    size, times = job
    gym = Gym(
        stations={name: count * times for name, count in load_gym(EXAMPLE_GYM).stations.items()}
    )
    pupils = freely(list(map(everyday, range(size))), load_workout(), gym)
    done = [pupil.engine.timeline for pupil in pupils]
    return [
        (
            sum((bout.step.met - REST_MET) * bout.duration_s for bout in bouts),
            round(sum(bout.duration_s for bout in bouts if bout.step.station) / 60),
        )
        for bouts in done
    ]


def main() -> None:
    results = in_parallel(work_and_turns, [(n, times) for n in SIZES for times in (1, 100)])
    rows = []
    for size, shared, free in zip(SIZES, results[::2], results[1::2], strict=True):
        kept = [own[0] / best[0] for own, best in zip(shared, free, strict=True)]
        turns = [minutes for _, minutes in shared]
        on_stations = f"{min(turns)}, {statistics.median(turns):.0f}, {max(turns)}"
        rows.append(
            (size, f"{1 - statistics.fmean(kept):.1%}", f"{1 - min(kept):.1%}", on_stations)
        )
    table(
        ("Athletes", "Work lost, mean", "Worst person", "Minutes on stations: least, median, most"),
        rows,
    )


if __name__ == "__main__":
    main()
