"""The coach with honest and lying sensors: python -m bench.everyday [PEOPLE [SEED]]"""

import statistics
from dataclasses import replace

from bench.figures import figure, how_many
from bench.report import in_parallel, people_and_seed, table
from coach import load_workout, simulate
from coach.simulation.people import everyday
from coach.simulation.study import Study

LIES = ("halves", "slips", "fades", "flattens", "tops_out")
HONEST = {
    "Everyday people": {},
    "A reading every 6 s": {"faults": "slow"},
    "All with uneven beats": {"faults": "uneven"},
    "On a beta blocker": {"population": "beta-blocker"},
    "Their second session": {"session": 2},
}


def report_honest(people, seed):
    rows = []
    for name, options in HONEST.items():
        found = simulate(people=people, seed=seed, **options)
        over = figure(found, "above_ceiling_s"), figure(found, "peak_over_bpm", "max")
        work = figure(found, "work_met_min"), figure(found, "work_share")
        told = figure(found, "notices", "median"), how_many(found, "doubts")
        rows.append((name, *over, *work, *told))
    header = ("", "Mean s over", "Worst bpm over", "Mean work", "Of the oracle's")
    table((*header, "Median notices", "False alarms"), rows)


def nervous(seed):
    """The work done after arriving 30 bpm high, against arriving calm."""
    who = everyday(seed)
    bodies = (replace(who.body, nerves_bpm=bpm, nerves_fade_s=300) for bpm in (30, 0))
    high, calm = (Study(load_workout()).outcomes(replace(who, body=body)) for body in bodies)
    return high["coach"].scores["work_met_min"] / calm["coach"].scores["work_met_min"]


def was_told(run):
    return run.is_doubted.any() or any("check the strap" in (n or "").lower() for n in run.notice)


def report_lies(people, seed):
    rows = []
    for lie, habits in (*((lie, True) for lie in LIES), ("tops_out", False)):
        found = simulate(people=people, seed=seed, minutes=30, faults=lie, habits=habits)
        over = (figure(found, "above_ceiling_s", of) for of in ("mean", "median", "max"))
        told = sum(map(was_told, found.runs["coach"]))
        rows.append((lie if habits else f"{lie}, doing as cued", *over, told))
    table(("The sensor", "Mean s over", "Median", "Worst", "Told"), rows)


if __name__ == "__main__":
    people, seed = people_and_seed()
    report_honest(people, seed)
    shares = in_parallel(nervous, range(1000 * seed, 1000 * seed + people // 10))
    print(f"Arriving 30 bpm high: {statistics.fmean(shares):.0%} of the work of arriving calm\n")
    report_lies(people // 2, seed)
