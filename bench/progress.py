"""Six weeks of sessions, as the history sees them: python -m bench.progress [PEOPLE]"""

import random
import statistics
import sys
from dataclasses import replace

from bench.everyday import everyday
from bench.people import Person
from bench.report import in_parallel, table
from coach import load_workout
from coach.history.measures import measure
from coach.history.past import PastSession
from coach.history.progress.ratings import feeling_from
from coach.history.progress.trend import trends
from coach.history.record import Record, RecordHeader
from coach.planning.inputs import PlanningInputs
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.log import Event, Sample
from coach.system.day import DAY_S
from sim.athletes import VirtualAthlete
from sim.habits import Follower, Habits
from sim.strap import SimulatedStrap

DAYS = [round(3.5 * n) for n in range(12)]
MINUTES = 20
DAILY_REST_BPM = 3.0
DAILY_PEAK_SHARE = 0.03
GAINS = (0.0, 0.1, 0.2)  # in peak work, by the last day


def ride(who: Person, day: int, past: list[PastSession]) -> tuple[PastSession, list[Sample]]:
    athlete = who.athlete
    workout = load_workout("bike").lasting(MINUTES)
    engine = Engine(PlanningInputs(athlete, workout, day=day, feeling=feeling_from(past)))
    heart = VirtualAthlete(who.body)
    strap = SimulatedStrap(day)
    follower = Follower(Habits.draw(who.body.seed), 1000 * who.body.seed + day)
    solve_in_place(engine)
    engine.command("start")
    while engine.under_way:
        step = engine.cued
        bpm = heart.step(step.activity, follower.does(step.activity, step.met, under_band=False))
        engine.hear(strap.reading(bpm))
        solve_in_place(engine)
        engine.advance()
    log = engine.take_log()
    rates = (athlete.hr_rest, round(athlete.max_bpm), athlete.ceiling_bpm)
    samples, events = ([e for e in log if isinstance(e, kind)] for kind in (Sample, Event))
    record = Record(
        RecordHeader("", "", "", "bike", "sim", True, 0, *rates, athlete.kg), samples, events
    )
    stops = sum(event.kind == "guard" for event in events)
    return PastSession("", "bike", day * DAY_S, len(samples), stops, None, measure(record)), samples


def six_weeks(job: tuple[int, float]) -> list[str]:
    """A fitter heart also recovers faster, as the simulator's fitter people do."""
    seed, gain = job
    who = everyday(seed)
    rng = random.Random(f"days {job}")
    past = []
    for day in DAYS:
        fitter = 1 + gain * day / DAYS[-1]
        body = replace(
            who.body,
            hr_rest=who.body.hr_rest + rng.gauss(0, DAILY_REST_BPM),
            peak_met=who.body.peak_met * fitter * rng.gauss(1, DAILY_PEAK_SHARE),
            fall_s=who.body.fall_s / fitter**0.4,
            nerves_bpm=who.body.nerves_bpm * rng.random(),
        )
        past.append(ride(replace(who, body=body), day, [])[0])
    return [trend.verdict for trend in trends(past)]


def after_each_answer(seed: int) -> list[tuple[float, int]]:
    """The work in the next session against one after "about right", and its seconds above."""
    who = everyday(seed)
    first = ride(who, 0, [])[0]
    found = []
    for felt in ("right", "too_hard", "too_easy"):
        samples = ride(who, 2, [first._replace(felt=felt)])[1]
        work = statistics.fmean(sample.met for sample in samples if sample.role == "work")
        found.append((work, sum((s.hr or 0) > who.athlete.ceiling_bpm for s in samples)))
    return [(work / found[0][0], above_s) for work, above_s in found]


def main(people: int) -> None:
    rows = []
    for gain in GAINS:
        verdicts = in_parallel(six_weeks, [(seed, gain) for seed in range(people)])
        counts = (
            f"{column.count('better')} / {column.count('worse')}"
            for column in zip(*verdicts, strict=True)
        )
        rows.append((f"{gain:.0%}", *counts))
    table(("Real gain", "Pulse: better / worse", "Recovery: better / worse"), rows)
    columns = zip(*in_parallel(after_each_answer, range(people)), strict=True)
    rows = [
        (felt, *(f"{statistics.fmean(values):.2f}" for values in zip(*column, strict=True)))
        for felt, column in zip(("About right", "Too hard", "Too easy"), columns, strict=True)
    ]
    table(("Last time", "Mean effort of the work", "Mean seconds above"), rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60)
