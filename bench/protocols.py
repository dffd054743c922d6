"""The named protocols beside a timer and a controller: python -m bench.protocols [PEOPLE [SEED]]

All three lead the same everyday people through the same bouts, and are scored on the true pulse.
"""

import itertools
import math
import random
import statistics
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bench.everyday import everyday
from bench.people import Person
from bench.report import in_parallel, percentile, table
from coach.domain.plan import Step, Timeline
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.workout_files import load_workout
from coach.session.engine import Engine
from devices.gatt import Reading
from sim.athletes import Body, VirtualAthlete
from sim.habits import Follower, Habits

PROTOCOLS = ("4x4", "10x1", "30-30", "tabata", "circuit", "walk-run")
STEP_EVERY_S = 10
STEP_SHARE = 0.04


@dataclass
class Run:
    inputs: PlanningInputs
    body: Body
    above_s: int = 0
    peak_over_bpm: float = -99.0
    steps: list[Step] = field(default_factory=list)
    pulses: list[float] = field(default_factory=list)
    solves: list[tuple[float, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._heart = VirtualAthlete(self.body)
        self._follower = Follower(Habits.draw(self.body.seed), self.body.seed)
        self.bpm = self._heart.step("rest", 1.3)

    def band(self, step: Step) -> tuple[float, float]:
        return self.inputs.workout.band_for(self.inputs.athlete, self.inputs.ceiling, 0, step) or (
            0,
            0,
        )

    def second(self, step: Step) -> None:
        is_under = step.role == "work" and self.bpm < self.band(step)[0]
        met = self._follower.does(step.activity, step.met, under_band=is_under)
        self.bpm = self._heart.step(step.activity, met)
        self.above_s += self.bpm > self.inputs.ceiling
        self.peak_over_bpm = max(self.peak_over_bpm, self.bpm - self.inputs.ceiling)
        self.steps.append(step)
        self.pulses.append(self.bpm)

    def score(self) -> dict:
        """A round that was dropped counts as one that did not have its length."""
        parts = [part for part in self.inputs.workout.parts if part.role == "work"]
        runs = itertools.groupby(self.steps, lambda step: step.role == "work" and step.set)
        lengths = Counter((shape, len(list(run))) for shape, run in runs if shape)
        begun = Counter(shape for shape, _ in lengths.elements())
        rounds = [max(begun[part.shape], part.block.rounds[0]) for part in parts]
        # The band belongs to the set, since the pulse peaks after a bout.
        work_s = [t_s for t_s, step in enumerate(self.steps) if step.role == "work"]
        low, high = self.band(self.steps[work_s[0]])
        in_band_s = sum(low <= bpm <= high for bpm in self.pulses[work_s[0] : work_s[-1]])
        return {
            "whole": sum(lengths[part.shape, part.block.work] for part in parts),
            "rounds": sum(rounds),
            "in_band": in_band_s / sum(part.block.room_s for part in parts),
            "above_s": self.above_s,
            "peak": self.peak_over_bpm,
            "solves": self.solves,
        }


def coached(inputs: PlanningInputs, who: Person, until_s: float = math.inf) -> Run:
    engine = Engine(inputs)
    run = Run(inputs, who.body)
    engine.hear(Reading(round(run.bpm)))
    engine.command("start")
    while engine.phase != "finished" and engine.elapsed_s < until_s:
        while engine.plan_needed_s is not None:
            ticket = engine.take_ticket()
            plan = make_plan(ticket.request)
            run.solves.append((plan.solve_s, plan.status))
            engine.deliver(ticket, plan)
        run.second(engine.cued)
        engine.advance()
        engine.hear(Reading(round(run.bpm)))
    run.events = engine.take_log()
    return run


def led(inputs: PlanningInputs, who: Person, bouts: Timeline, met: float, *, steps: bool) -> Run:
    """With the work at `met`; and if it `steps`, up or down whenever the pulse is off the band."""
    run = Run(inputs, who.body)
    for step, start_s, end_s in bouts:
        for into_s in range(end_s - start_s):
            if steps and step.role == "work" and into_s and not into_s % STEP_EVERY_S:
                low, high = run.band(step)
                met *= 1 + STEP_SHARE * ((run.bpm < low) - (run.bpm > high))
            mets = inputs.workout.catalogue[step.activity].mets if step.role == "work" else [0]
            run.second(
                step._replace(met=min(max(met, mets[0]), mets[-1])) if step.role == "work" else step
            )
    return run


def profiles_effort(inputs: PlanningInputs, bouts: Timeline) -> float:
    """The work at which someone just as the athlete file says would peak at the band's top."""
    athlete = inputs.athlete
    low = 1.5
    high = 25.0
    work = [bout for bout in bouts if bout.step.role == "work"]
    top = inputs.workout.band_for(athlete, inputs.ceiling, 0, work[0].step)[1]
    for _ in range(7):
        met = (low + high) / 2
        peak = 0.0
        heart = VirtualAthlete(
            Body(athlete.hr_rest, athlete.max_bpm, athlete.peak_met, noise_bpm=0)
        )
        for step, start_s, end_s in bouts:
            for _ in range(end_s - start_s):
                peak = max(peak, heart.step("rest", met if step.role == "work" else step.met))
        low, high = (met, high) if peak < top else (low, met)
    return low


def all_three(name: str, seed: int) -> list[dict]:
    who = everyday(seed)
    inputs = PlanningInputs(who.athlete, load_workout(name), day=seed)
    bouts = make_plan(inputs.first_request()).bouts
    met = profiles_effort(inputs, bouts)
    others = (led(inputs, who, bouts, met, steps=steps) for steps in (False, True))
    return [run.score() for run in (coached(inputs, who), *others)]


def main(seeds: range, names: tuple[str, ...] = PROTOCOLS) -> None:
    rows = []
    firsts = []
    later = []
    for name in names:
        ours, *others = zip(*in_parallel(partial(all_three, name), seeds), strict=True)
        firsts += [score["solves"][0] for score in ours]
        later += [solve for score in ours for solve in score["solves"][1:]]
        rows.append(
            (
                name,
                f"{sum(s['whole'] for s in ours) / sum(s['rounds'] for s in ours):.1%}",
                f"{statistics.median(s['peak'] for s in ours):+.1f}",
                *(
                    " / ".join(
                        format(gather(s[key] for s in scores), form) for scores in (ours, *others)
                    )
                    for key, gather, form in (
                        ("in_band", statistics.fmean, ".0%"),
                        ("above_s", statistics.fmean, ".1f"),
                        ("peak", max, "+.1f"),
                    )
                ),
            )
        )
    print("Three figures are for the coach / a blind timer / a stepping controller.\n")
    header = ("Protocol", "Bouts as written", "Median peak", "Time in the band", "Mean s above")
    table((*header, "Worst bpm over"), rows)
    for what, solves in (("First plans", firsts), ("Re-plans", later)):
        solved = statistics.fmean(status != "fallback" for _, status in solves)
        p95_ms = 1000 * percentile([seconds for seconds, _ in solves], 0.95)
        print(f"{what}: p95 {p95_ms:.0f} ms; {solved:.2%} of {len(solves)} from CP-SAT")


def report_growth() -> None:
    """Files of ever more steps, no two alike, through their first ten minutes."""
    rows = []
    who = everyday(1)
    for count in (25, 50, 100, 200, 300):
        rng = random.Random(count)
        lines = [f"- {35 + 5 * (n % 5 == 0)}s {rng.randint(45, 125)}%" for n in range(count)]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "long.txt")
            path.write_text("\n".join(lines))
            workout = load_workout(path)
        first, *later = coached(PlanningInputs(who.athlete, workout), who, until_s=600).solves
        solved = statistics.fmean(status != "fallback" for _, status in (first, *later))
        times_ms = (1000 * first[0], 1000 * percentile([seconds for seconds, _ in later], 0.95))
        rows.append((count, workout.minutes, *(f"{ms:.0f}" for ms in times_ms), f"{solved:.0%}"))
    table(("Steps", "Minutes", "First plan, ms", "Re-plans, p95 ms", "From CP-SAT"), rows)


if __name__ == "__main__":
    people, first = map(int, [*sys.argv[1:], *["100", "0"][len(sys.argv) - 1 :]])
    main(range(first, first + people))
    report_growth()
