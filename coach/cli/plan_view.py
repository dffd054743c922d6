"""A plan for a person to read."""

import math
import shutil
import textwrap

from coach.cli.plan_rows import PlanRow, length, rows_of
from coach.domain.athlete import Athlete
from coach.domain.plan import Plan
from coach.domain.timeline import cues, end_of, marks
from coach.history.exports.chart import Bar, chart_svg
from coach.planning.cue_text import Describe
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.system.text import printable

CHART_ROWS = 8
EIGHTHS = " ▁▂▃▄▅▆▇█"


def print_plan(
    plan: Plan, request: Request[Workout], athlete: Athlete | None, describe: Describe
) -> None:
    workout = request.workout
    width = shutil.get_terminal_size().columns
    nobody = "nobody in particular" if workout.own_ceiling else "an example athlete"
    who = athlete.display_name if athlete else nobody
    lasts = length(workout.total_s) if workout.total_s % 60 else f"{workout.minutes} minutes"
    print(f"{workout.name}: {lasts} for {who}, ceiling {request.ceiling:g} bpm\n")
    rows = [PlanRow("From", "Do", "Peak bpm", ()), *rows_of(plan, describe)]
    what = max(len(row.what) for row in rows)
    for row in rows:
        print(f"{row.start:>6}  {row.what:<{what}}  {row.peak:>8}".rstrip())
        for detail in row.details:
            print(textwrap.fill(detail, width, initial_indent=" " * 10, subsequent_indent=" " * 10))
    print("", *_chart(plan, request.ceiling), "", sep="\n")
    lines = [workout.calories_line(plan.bouts, request.kg), *plan.notes]
    if plan.relaxed:
        lines.append(f"Rules that had to give way: {', '.join(plan.relaxed)}")
    lines += workout.footnotes(request, plan)
    print(
        "\n".join(textwrap.fill(printable(line), width, subsequent_indent="  ") for line in lines)
    )


def plan_svg(plan: Plan, ceiling: float, describe: Describe) -> str:
    bars = [
        Bar(start_s, end_s, describe(s).label, s.met, s.role)
        for s, start_s, end_s in cues(plan.bouts)
    ]
    return chart_svg(ceiling, bars, [(t_s, pulse.bpm) for t_s, pulse in plan.pulses.items()])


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
