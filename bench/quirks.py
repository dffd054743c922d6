"""Set bikes with the quirks of real ones: python -m bench.quirks [PEOPLE [SEED]]"""

import statistics

from bench.report import people_and_seed, table
from bench.rig.riding import Riding
from coach import load_workout
from coach.simulation.people import everyday
from devices.machines.kinds import Correction
from sim.machine import QUIRKS, READS_HIGH_SHARE

WORKOUTS = ("4x4", "10x1", "tabata")


def ride(who, workout, quirk):
    """The true joules of the bouts, the seconds above the ceiling, and whether control was kept."""
    riding = Riding(who, load_workout(workout), control=True, faults=[quirk])
    rider = riding.machine.rider
    if quirk == "reads_high":
        riding.machine.correction = Correction(power_scale=1 / READS_HIGH_SHARE)
    joules = above_s = 0
    is_kept = True
    while (state := riding.second()).phase == "running":
        joules += rider.watts / rider.bike.reads_share * (state.now.role == "work")
        above_s += riding.bpm > state.hr_ceiling
        is_kept &= state.machine.controlled
    return joules, above_s, is_kept


def main(people, seed):
    cases = [(everyday(1000 * seed + n), name) for n in range(people) for name in WORKOUTS]
    found = {quirk: [ride(*case, quirk) for case in cases] for quirk in (None, *QUIRKS)}
    rows = []
    for quirk, rides in found.items():
        shares = [own[0] / sound[0] for own, sound in zip(rides, found[None], strict=True)]
        work = f"{statistics.median(shares):.0%} ({min(shares):.0%})"
        above_s = f"{statistics.fmean(each[1] for each in rides):.1f}"
        rows.append((quirk or "none", work, above_s, sum(not each[2] for each in rides)))
    table(("Quirk", "Work, of a sound bike's (least)", "Mean s above", "Lost control"), rows)


if __name__ == "__main__":
    main(*people_and_seed())
