"""A plan for a person to read."""

import itertools
import math
import shutil
from collections.abc import Iterator, Sequence

from coach.planning.checker.paper import kcal_by_weight
from coach.planning.request import Request
from coach.records.chart import Bar, chart_svg
from coach.session.substitutes import effort_of
from coach.spec.athlete import KG_PER_LB, Athlete
from coach.spec.plan import Plan, Step, bouts
from coach.spec.workout import WEIGHT_CLASSES_LB, PaperWorkout, Workout

CHART_ROWS = 8
EIGHTHS = " ▁▂▃▄▅▆▇█"
STAGES = {"warmup": "Warm up: ", "cooldown": "Cool down: "}


def print_plan(plan: Plan, request: Request[Workout], athlete: Athlete | None) -> None:
    workout = request.workout
    is_paper = isinstance(workout, PaperWorkout)
    who = (
        athlete.display_name
        if athlete
        else "nobody in particular"
        if is_paper
        else "an example athlete"
    )
    print(f"{workout.name}: {workout.minutes} minutes for {who}, ceiling {request.ceiling:g} bpm\n")
    rows = [("Minutes", "Do", "Where", "Peak bpm"), *_rows(plan, workout)]
    what, where = (max(len(row[column]) for row in rows) for column in (1, 2))
    for row in rows:
        print(f"{row[0]:>7}  {row[1]:<{what}}  {row[2]:<{where}}  {row[3]:>8}")
    print("", *_chart(plan, request.ceiling), "", calories_line(plan, workout), sep="\n")
    unit = (
        ""
        if is_paper
        else " minutes in the band"
        if request.band
        else f" kcal at {request.kg:.0f} kg"
    )
    print(f"Objective {plan.objective:g}{unit}: {plan.status}, in {plan.solve_s * 1000:.0f} ms")
    if plan.relaxed:
        print(f"Rules that had to give way: {', '.join(plan.relaxed)}")
    if not is_paper:
        steady, short = request.limit.for_bout(math.inf), request.limit.for_bout(60)
        print(f"Limit on effort: {steady:.1f} MET for long bouts, {short:.1f} for a minute.")
        print("Efforts and heart rates are a first guess; a session adjusts them to the heart.")


def calories_line(plan: Plan, workout: Workout) -> str:
    totals = [
        sum(workout.kcal_per_minute(step, pounds * KG_PER_LB) for step in plan.steps)
        for pounds in WEIGHT_CLASSES_LB
    ]
    if isinstance(workout, PaperWorkout):
        totals = kcal_by_weight(workout, plan.steps)
    pairs = zip(totals, WEIGHT_CLASSES_LB, strict=True)
    return "Calories: " + ", ".join(f"{kcal:.1f} at {pounds} lb" for kcal, pounds in pairs)


def plan_svg(plan: Plan, ceiling: float) -> str:
    bars = [
        Bar(60 * b.start, 60 * b.end, b.step.label, b.step.met, b.step.role)
        for b in bouts(plan.steps)
    ]
    line = [
        (60 * minute, pulse.bpm if pulse else None) for minute, pulse in enumerate(plan.pulses, 1)
    ]
    return chart_svg(ceiling, bars, line)


def _rows(plan: Plan, workout: Workout) -> Iterator[tuple[str, str, str, str]]:
    end = 0
    for _, group in itertools.groupby(plan.steps, lambda step: step.set or step):
        steps = list(group)
        start, end = end, end + len(steps)
        active = max(steps, key=lambda step: step.met)
        effort = effort_of(workout, active)
        where = ", ".join(filter(None, (active.station, effort.hint if effort else None)))
        peak = max((pulse.bpm for pulse in plan.pulses[start:end] if pulse), default=None)
        minutes = f"{start + 1}–{end}" if len(steps) > 1 else str(end)
        done = " (done)" * (end <= plan.done)
        yield minutes, _describe(steps, active) + done, where, "" if peak is None else f"{peak:.0f}"


def _describe(steps: Sequence[Step], active: Step) -> str:
    work = [bout for bout in bouts(steps) if not bout.step.is_rest]
    if active.set is None or not work:
        return STAGES.get(active.role, "") + active.label
    lengths = [len(list(run)) for rests, run in itertools.groupby(steps, _is_rest) if not rests]
    if len(set(lengths)) > 1:
        return " + ".join(f"{bout.minutes} min {bout.step.label}" for bout in work)
    rounds = f"{len(lengths)} × " * (len(lengths) > 1)
    builds = " (build up to it)" * (work[0].step.met < active.met)
    return (
        f"{rounds}{lengths[0]} min {active.label}{builds}; {active.set.recovery_minutes} min rest"
    )


def _is_rest(step: Step) -> bool:
    return step.is_rest


def _chart(plan: Plan, ceiling: float) -> list[str]:
    rates = [pulse.bpm if pulse else 0 for pulse in plan.pulses]
    merged = math.ceil(len(rates) / max(shutil.get_terminal_size().columns - 6, 30))
    columns = [max(rates[start : start + merged]) for start in range(0, len(rates), merged)]
    low = min([ceiling, *filter(None, rates)]) - 10
    per_row = (ceiling - low) / CHART_ROWS
    lines = [f"{ceiling:>4.0f} {'─' * len(columns)}"]
    for row in reversed(range(CHART_ROWS)):
        floor = low + row * per_row
        bars = "".join(
            EIGHTHS[min(max(round(8 * (bpm - floor) / per_row), 0), 8)] for bpm in columns
        )
        lines.append(f"{floor:>4.0f} {bars}" if row % 2 == 0 else f"     {bars}")
    marks = "".join(f"{minute * merged:<10}" for minute in range(0, len(columns), 10))
    return [*lines, f" min {marks.rstrip()}"]
