"""Virtual athletes under this coach and others: python -m bench.population [PEOPLE]"""

import statistics
import sys
from collections import Counter

from bench.oracle import with_the_body_known
from bench.people import Outcome, Person, coached, person, uncoached
from bench.report import in_parallel, percentile, table
from coach.domain.plan import Step
from coach.domain.timeline import by_minute
from coach.planning.from_past import after
from coach.planning.inputs import PlanningInputs, request_for
from coach.planning.planner import make_plan
from coach.planning.workout_files import load_workout
from coach.session.engine import Engine
from sim.athletes import VirtualAthlete

HOUR_S = 3600
FOR_OTHER_COACHES = 20
CHEAP = "The same, picking exercises that come cheap"
INTERVALS = load_workout("intervals")
PAPER = load_workout("paper")
THERMOSTAT_STEP = Step("running", "Run", 9.3, None, "work")
THERMOSTAT_DROP_BPM = 25


def really(step: Step) -> Step:
    """A step of the paper's, at the exercise's published MET."""
    return (
        step if step.is_rest else step._replace(met=PAPER.catalogue[step.activity].efforts[-1].met)
    )


def planned_minutes(request) -> list[Step]:
    return by_minute(make_plan(request).bouts)


def fixed(who: Person, steps: list[Step]) -> Outcome:
    return uncoached(who, HOUR_S, lambda t_s, _: steps[t_s // 60])


def first_plan_fixed(who: Person) -> Outcome:
    bouts = make_plan(request_for(INTERVALS, who.athlete, day=who.body.seed)).bouts
    steps = [bout.step for bout in bouts for _ in range(bout.duration_s)]
    return uncoached(who, HOUR_S, lambda t_s, _: steps[t_s])


def paper_resolved(who: Person) -> Outcome:
    """Each minute from the measured rate, under this person's ceiling, with no guard."""
    first = request_for(PAPER, who.athlete)
    steps = []

    def choose(t_s: int, bpm: float) -> Step:
        if t_s % 60 == 0:
            request = after(first, [step.activity for step in steps], round(bpm))
            steps.append(planned_minutes(request)[len(steps)])
        return really(steps[-1])

    return uncoached(who, HOUR_S, choose)


def thermostat(who: Person) -> Outcome:
    working = True
    ceiling = who.athlete.ceiling_bpm

    def choose(_: int, bpm: float) -> Step:
        nonlocal working
        working = bpm < ceiling if working else bpm <= ceiling - THERMOSTAT_DROP_BPM
        return THERMOSTAT_STEP if working else Step.rest()

    return uncoached(who, HOUR_S, choose)


def everyone_coaches(seed: int) -> dict[str, Outcome]:
    who = person(seed)
    engine = Engine(PlanningInputs(who.athlete, INTERVALS, day=seed))
    outcomes = {
        "This coach": coached(engine, VirtualAthlete(who.body)),
        "Body fully known": with_the_body_known(who, INTERVALS),
    }
    if seed < FOR_OTHER_COACHES:
        outcomes[CHEAP] = with_the_body_known(who, INTERVALS, picks_cheap=True)
        schedule = list(map(really, planned_minutes(request_for(PAPER))))
        outcomes["Its first plan, fixed"] = first_plan_fixed(who)
        outcomes["The paper's schedule, fixed"] = fixed(who, schedule)
        outcomes["The paper's model, re-solved"] = paper_resolved(who)
        outcomes["Thermostat"] = thermostat(who)
    return outcomes


def main(people: int) -> None:
    results = in_parallel(everyone_coaches, range(people))
    rows = []
    for name in results[0]:
        pairs = [(result[name], result["Body fully known"]) for result in results if name in result]
        rows.append(
            (
                name,
                f"{statistics.fmean(own.above_s for own, _ in pairs):.1f}",
                f"{max(own.peak_over_bpm for own, _ in pairs):+.1f}",
                f"{statistics.median(own.work / best.work for own, best in pairs):.0%}",
                f"{statistics.median(a.listed_work / b.listed_work for a, b in pairs):.0%}",
            )
        )
    table(("Coach", "Mean s above", "Worst bpm over", "Median work", "At listed METs"), rows)
    ours = [result["This coach"] for result in results]
    shares = (
        result["This coach"].listed_work / result[CHEAP].listed_work
        for result in results[:FOR_OTHER_COACHES]
    )
    print(f"At listed METs, against the one that picks: {statistics.median(shares):.0%}")
    stops = [o.guard_stops for o in ours]
    announced = [o.as_announced for o in ours]
    print(f"Guard stops an hour: median {statistics.median(stops)}, most {max(stops)}")
    print(f"Minutes as announced: {statistics.fmean(announced):.1%}, worst {min(announced):.0%}")
    firsts = [o.plans[0].solve_s for o in ours]
    later = [p.solve_s for o in ours for p in o.plans[1:]]
    print(
        f"First plan: at most {max(firsts):.3f} s. "
        f"Re-solves: p95 {percentile(later, 0.95):.3f} s, at most {max(later):.3f} s"
    )
    print(dict(Counter(plan.status for outcome in ours for plan in outcome.plans)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
