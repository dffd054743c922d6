"""The named workouts under the coach and its rivals: python -m bench.protocols [PEOPLE [SEED]]"""

import itertools
import statistics
from collections import Counter

from bench.figures import figure, how_many, side_by_side
from bench.report import people_and_seed, table
from coach import load_workout, simulate

PROTOCOLS = ("4x4", "10x1", "30-30", "tabata", "circuit", "walk-run")
CASES = (
    *((name, "everyday") for name in PROTOCOLS),
    *((name, "riders") for name in PROTOCOLS[:3]),
    ("beginner", "beginners"),
)


def whole_share(run, workout):
    """Of the bouts, those done at their written length. One that was dropped counts against it."""
    lengths_s = [len(list(own)) for role, own in itertools.groupby(run.role) if role == "work"]
    written = Counter()
    for part in workout.parts:
        written[part.block.work] += part.block.rounds[0] * (part.role == "work")
    whole = sum(seconds in +written for seconds in lengths_s)
    return whole / max(len(lengths_s), written.total())


def main(people, seed):
    rivals = []
    doses = []
    for name, population in CASES:
        workout = load_workout(name)
        options = {"people": people, "seed": seed, "population": population}
        found = simulate(workout, controllers=["timer", "step", "pi"], **options)
        case = f"`{name}`", population
        over = side_by_side(found, "above_ceiling_s"), side_by_side(found, "peak_over_bpm", "max")
        rivals.append((*case, side_by_side(found, "zone_share"), *over))
        keys = ("zone_s", "work_share", "vigorous_s", "near_max_s", "notices")
        shares = [whole_share(run, workout) for run in found.runs["coach"] if name in PROTOCOLS]
        whole = f"{statistics.fmean(shares):.1%}" if shares else ""
        doses.append((*case, *(figure(found, k) for k in keys), how_many(found, "alerts"), whole))
    print("Four figures are for the coach / the timer / the step controller / the PI.\n")
    table(("", "", "Zone, of the oracle's", "Mean s over", "Worst bpm over"), rivals)
    header = ("", "", "In the zone, s", "Work, of the oracle's", "Vigorous, s")
    table((*header, "At 90% of maximum, s", "Notices", "Had an alert", "Whole bouts"), doses)


if __name__ == "__main__":
    main(*people_and_seed())
