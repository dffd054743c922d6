"""A plan for a person to read."""

import itertools
import math
import shutil
from collections.abc import Iterator

from coach.planning.request import Request
from coach.planning.workout import WEIGHT_CLASSES_LB, Workout
from coach.records.chart import Bar, chart_svg
from coach.spec.athlete import Athlete
from coach.spec.plan import Plan, Step, Timeline
from coach.spec.timeline import cues, end_of, marks, runs_of

CHART_ROWS = 8
EIGHTHS = " ▁▂▃▄▅▆▇█"
STAGES = {"warmup": "Warm up: ", "cooldown": "Cool down: "}


def print_plan(plan: Plan, request: Request[Workout], athlete: Athlete | None) -> None:
    workout = request.workout
    nobody = "an example athlete" if workout.is_personal else "nobody in particular"
    who = athlete.display_name if athlete else nobody
    print(f"{workout.name}: {workout.minutes} minutes for {who}, ceiling {request.ceiling:g} bpm\n")
    rows = [("Minutes", "Do", "Where", "Peak bpm"), *_rows(plan, request)]
    what, where = (max(len(row[column]) for row in rows) for column in (1, 2))
    for row in rows:
        print(f"{row[0]:>7}  {row[1]:<{what}}  {row[2]:<{where}}  {row[3]:>8}")
    print("", *_chart(plan, request.ceiling), "", calories_line(plan.bouts, workout), sep="\n")
    objective = f"{plan.objective:g} {workout.objective_unit(request)}".rstrip()
    print(f"Objective {objective}: {plan.status}, in {plan.solve_s * 1000:.0f} ms")
    if plan.relaxed:
        print(f"Rules that had to give way: {', '.join(plan.relaxed)}")
    if workout.is_personal:
        steady, short = request.limit.for_bout(math.inf), request.limit.for_bout(60)
        print(f"Limit on effort: {steady:.1f} MET for long bouts, {short:.1f} for a minute.")
        print("Efforts and heart rates are a first guess; a session adjusts them to the heart.")


def calories_line(bouts: Timeline, workout: Workout) -> str:
    pairs = zip(workout.kcal_by_weight(bouts), WEIGHT_CLASSES_LB, strict=True)
    return "Calories: " + ", ".join(f"{kcal:.1f} at {pounds} lb" for kcal, pounds in pairs)


def plan_svg(plan: Plan, ceiling: float) -> str:
    bars = [Bar(start_s, end_s, s.label, s.met, s.role) for s, start_s, end_s in cues(plan.bouts)]
    return chart_svg(ceiling, bars, [(t_s, pulse.bpm) for t_s, pulse in plan.pulses.items()])


def _rows(plan: Plan, request: Request[Workout]) -> Iterator[tuple[str, str, str, str]]:
    for _, group in itertools.groupby(plan.bouts, lambda bout: bout.step.set or bout.step):
        bouts = tuple(group)
        start_s, end_s = bouts[0].start_s, bouts[-1].end_s
        active = max((bout.step for bout in bouts), key=lambda step: step.met)
        effort = request.menu.effort_of(active)
        where = ", ".join(filter(None, (active.station, effort.hint if effort else None)))
        rates = [pulse.bpm for t_s, pulse in plan.pulses.items() if start_s < t_s <= end_s]
        first, last = start_s // 60 + 1, math.ceil(end_s / 60)
        minutes = f"{first}–{last}" if last > first else str(last)
        done = " (done)" * (end_s <= plan.done_s)
        yield minutes, _describe(bouts, active) + done, where, f"{max(rates):.0f}" if rates else ""


def _describe(bouts: Timeline, active: Step) -> str:
    work = [bout for bout in bouts if not bout.step.is_rest]
    if active.set is None or not work:
        return STAGES.get(active.role, "") + active.label
    lengths_s = [run[-1].end_s - run[0].start_s for run in runs_of(bouts, "work")]
    if len(set(lengths_s)) != 1:
        return " + ".join(f"{_length(bout.duration_s)} {bout.step.label}" for bout in work)
    rounds = f"{len(lengths_s)} × " * (len(lengths_s) > 1)
    first = work[0].step
    builds = f" (first {first.label.rpartition(', ')[2]})" * (first.met < active.met)
    rest = _length(active.set.recovery_s)
    return f"{rounds}{_length(lengths_s[0])} {active.label}{builds}; {rest} rest"


def _length(seconds: int) -> str:
    return f"{seconds} s" if seconds % 60 else f"{seconds // 60} min"


def _chart(plan: Plan, ceiling: float) -> list[str]:
    ends = marks(0, end_of(plan.bouts))
    rates = [plan.pulses[t_s].bpm if t_s in plan.pulses else 0 for t_s in ends]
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
    axis = "".join(f"{minute * merged:<10}" for minute in range(0, len(columns), 10))
    return [*lines, f" min {axis.rstrip()}"]
