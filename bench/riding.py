"""Everyday people on a simulated bike: python -m bench.riding [PEOPLE [SEED]]"""

import itertools
import math
import statistics

import numpy as np

from bench.everyday import LIES
from bench.figures import figure, how_many
from bench.report import people_and_seed, table
from coach import simulate

LEAST_SCORED_S = 30


def tracking(run):
    """Each bout's seconds to its band, and from then on how far the pulse strays about its mean."""
    is_ridden = (np.array(run.role) == "work") & ~np.isnan(run.watts)
    reached_s = []
    misses = []
    for is_bout, seconds in itertools.groupby(range(len(is_ridden)), is_ridden.__getitem__):
        if is_bout:
            bout = list(seconds)
            inside = np.flatnonzero(run.true_bpm[bout] >= run.zone_low_bpm[bout])
            reached_s.append(inside[0] if len(inside) else math.inf)
            held = run.true_bpm[bout[min(reached_s[-1], len(bout)) :]]
            misses += list(held - held.mean()) if len(held) else []
    is_scored = len(misses) >= LEAST_SCORED_S
    return reached_s, math.sqrt(np.mean(np.square(misses))) if is_scored else None


def row(found, name):
    reached_s, errors = zip(*map(tracking, found.runs[name]), strict=True)
    bouts_s = list(itertools.chain(*reached_s))
    return (
        f"{statistics.median(bouts_s):.0f}",
        f"{statistics.fmean(map(math.isinf, bouts_s)):.0%}",
        f"{statistics.median(filter(None, errors)):.1f}",
        *(figure(found, key, controller=name) for key in ("zone_share", "above_ceiling_s")),
        how_many(found, "doubts") if name == "coach" else "",
    )


def main(people, seed):
    rows = []
    for workout in ("zone2", "4x4"):
        for bike, rivals in (("set", ["pi", "step"]), ("read", [])):
            found = simulate(workout, people=people, seed=seed, bike=bike, controllers=rivals)
            rows += [(f"`{workout}`", bike, name, *row(found, name)) for name in found.runs]
    header = ("", "The bike", "Led by", "Median s to the band", "Bouts that never reach it")
    table((*header, "Median SD there, bpm", "Zone", "Mean s over", "False alarms"), rows)
    rows = []
    for bike in ("set", "read"):
        found = (simulate("4x4", people=people // 2, seed=seed, bike=bike, faults=f) for f in LIES)
        rows.append((bike, *(figure(each, "above_ceiling_s") for each in found)))
    table(("Mean s over", *LIES), rows)


if __name__ == "__main__":
    main(*people_and_seed())
