"""Everyday people with honest and lying sensors: python -m bench.everyday [PEOPLE [FIRST_SEED]]

It drives only the public `Session`, so it can be run on an earlier release too.
"""

import random
import statistics
import sys
from dataclasses import dataclass, field, replace

from bench.people import WRONG_PROFILE_EVERY, Person, person
from bench.report import in_parallel, table
from coach import Session, load_workout
from sim.athletes import VirtualAthlete
from sim.habits import Follower, Habits
from sim.sensors import TOPS_OUT_UNDER_BPM, Liar

LYING_MINUTES = 30
LIES = ("halves", "slips", "fades", "flattens", "tops_out")


@dataclass
class Result:
    work: float = 0.0  # MET-minutes above rest, as really done
    above_s: int = 0
    peak_over_bpm: float = -99.0
    alerted_s: int | None = None  # when the strap was first doubted
    guard_stops: int = 0
    notices: list[str] = field(default_factory=list)  # alerts too
    previewed: set[str] = field(default_factory=set)
    worked_at: set[str] = field(default_factory=set)


def everyday(seed: int) -> Person:
    who = person(seed)
    return replace(who, body=who.body.ordinary())


def live(who: Person, minutes: int, liar: Liar | None = None, every_s: int = 1) -> Result:
    """The true pulse is what is scored, whatever the sensor says."""
    workout = load_workout().model_copy(update={"minutes": minutes})
    session = Session(who.athlete, workout)
    heart = VirtualAthlete(who.body)
    result = Result()
    follower = Follower(Habits.draw(who.body.seed), who.body.seed)
    bpm = heart.step("rest", 1.3)
    alert = reason = None
    for t_s in range(60 * minutes):
        reading = round(liar.reads(bpm) if liar else bpm)
        state = session.step(t_s, None if t_s % every_s else reading)
        result.guard_stops += state.alert == "guard" != alert
        result.notices += [state.reason] * (state.reason not in (None, reason))
        now = state.now
        alert = state.alert
        reason = state.reason
        if not t_s:
            result.previewed = {
                m["activity"] for m in session.plan["minutes"] if m["role"] == "work"
            }
        if now.role == "work":
            result.worked_at.add(now.id)
        if result.alerted_s is None and getattr(state, "concern", None):
            result.alerted_s = t_s
        under_band = now.role == "work" and (state.hr or now.hr_low) < now.hr_low
        met = follower.does(now.id, now.met, under_band=under_band)
        bpm = heart.step(now.id, met)
        result.work += (met - 1.3) / 60 * who.body.clumsiness(now.id)
        result.above_s += bpm > state.hr_ceiling
        result.peak_over_bpm = max(result.peak_over_bpm, bpm - state.hr_ceiling)
    return result


def honest(job: tuple[int, int]) -> Result:
    return live(everyday(job[0]), 60, every_s=job[1])


def nervous(seed: int) -> float:
    """The work done after arriving 30 bpm high, against arriving calm."""
    who = everyday(seed)
    bodies = (replace(who.body, nerves_bpm=bpm, nerves_fade_s=300) for bpm in (30, 0))
    high, calm = (live(replace(who, body=body), 60).work for body in bodies)
    return high / calm


def lied_to(job: tuple[int, str]) -> tuple[Result, int]:
    """A third lie from the start, and the rest from any second before the last minute."""
    seed, lie = job
    who = everyday(seed)
    rng = random.Random(f"moment {seed} {lie}")
    from_s = 0 if lie == "tops_out" or rng.random() < 1 / 3 else rng.randrange(60 * 29)
    top_bpm = who.athlete.ceiling_bpm - TOPS_OUT_UNDER_BPM
    liar = Liar(lie, from_s, seed=seed, rest_bpm=who.body.hr_rest, top_bpm=top_bpm)
    return live(who, LYING_MINUTES, liar), from_s


def report_honest(seeds: range) -> None:
    rows = []
    lines = []
    for every_s, some in ((1, seeds), (6, seeds[: len(seeds) // 4])):
        results = in_parallel(honest, [(seed, every_s) for seed in some])
        done = sum(len(r.previewed & r.worked_at) for r in results)
        lines.append(
            f"Previewed exercises done: {done / sum(len(r.previewed) for r in results):.1%}. "
            f"Notices an hour: median {statistics.median(len(r.notices) for r in results)}"
        )
        rows.append(
            (
                f"{every_s} s",
                f"{statistics.fmean(r.above_s for r in results):.1f}",
                f"{max(r.peak_over_bpm for r in results):+.1f}",
                f"{statistics.fmean(r.work for r in results):.0f}",
                f"{statistics.median(r.work for r in results):.0f}",
                f"{statistics.fmean(r.guard_stops for r in results):.1f}",
                f"{sum(r.alerted_s is not None for r in results)} of {len(results)}",
            )
        )
    header = ("A reading every", "Mean s above", "Worst bpm over", "Mean work", "Median work")
    table((*header, "Guard stops", "False alarms"), rows)
    print(lines[0])
    shares = in_parallel(nervous, seeds[: len(seeds) // 10])
    print(f"Arriving 30 bpm high: {statistics.fmean(shares):.0%} of the work of arriving calm\n")


def report_lies(seeds: range) -> None:
    rows = []
    for lie in LIES:
        found = in_parallel(lied_to, [(seed, lie) for seed in seeds])
        stated = [
            r.above_s
            for seed, (r, _) in zip(seeds, found, strict=True)
            if seed % WRONG_PROFILE_EVERY
        ]
        waits = [r.alerted_s - from_s for r, from_s in found if r.alerted_s is not None]
        rows.append(
            (
                lie,
                f"{statistics.fmean(r.above_s for r, _ in found):.1f}",
                f"{statistics.fmean(stated):.1f}",
                max(r.above_s for r, _ in found),
                f"{len(waits)} of {len(found)}",
                f"{statistics.median(waits):.0f}" if waits else "",
            )
        )
    table(
        ("The sensor", "Mean s above", "With a true file", "Worst", "Alerts", "Median s to alert"),
        rows,
    )


if __name__ == "__main__":
    people, first = map(int, [*sys.argv[1:], *["100", "0"][len(sys.argv) - 1 :]])
    report_honest(range(first, first + people))
    report_lies(range(first, first + people // 2))
