"""Past sessions and their trends, as lines of text."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

Row = dict[str, Any]

SPARKS = "▁▂▃▄▅▆▇█"
TREND_SESSIONS, LEAST_TREND_S = 12, 600
MEASURES: dict[str, Callable[[Row], float | None]] = {
    "kcal a minute": lambda row: 60 * row["kcal"] / row["duration_s"],
    "average bpm": lambda row: row["hr_avg"],
    "one-minute recovery": lambda row: row["recovery_bpm"],
}


def history_lines(sessions: list[Row], limit: int) -> list[str]:
    if not sessions:
        return ["No sessions yet. Try `coach demo`."]
    header = ("ID", "When", "Athlete", "Workout", "Minutes", "kcal", "Average", "Peak", "")
    rows = [header, *map(_cells, sessions[:limit])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if len(sessions) > limit:
        lines.append(f"and {len(sessions) - limit} more; see --limit")
    listed = {row["athlete"] for row in sessions[:limit]}
    return [*lines, *_trends([row for row in sessions if row["athlete"] in listed])]


def _cells(row: Row) -> tuple[str, ...]:
    notes = [row["ending"]] * (row["ending"] != "finished") + [
        f"simulated ({row['source']})"
    ] * row["simulated"]
    when = time.strftime("%a %d %b %H:%M", time.localtime(row["started_at"]))
    figures = (
        round(row["duration_s"] / 60),
        round(row["kcal"]),
        row["hr_avg"] or "",
        row["hr_peak"] or "",
    )
    return (row["id"], when, row["athlete"], row["workout"], *map(str, figures), ", ".join(notes))


def _trends(sessions: list[Row]) -> Iterator[str]:
    """Like with like: one athlete, one workout, and real sessions apart from simulated ones."""
    groups = defaultdict(list)
    for row in reversed(sessions):
        if row["duration_s"] >= LEAST_TREND_S:
            groups[row["athlete"], row["workout"], row["simulated"]].append(row)
    for (athlete, workout, simulated), rows in sorted(groups.items()):
        recent = rows[-TREND_SESSIONS:]
        if len(recent) < 2:
            continue
        yield ""
        kind = f"{workout}{', simulated' * simulated}"
        yield f"Trend for {athlete} ({kind}) over the last {len(recent)} sessions"
        for name, measure in MEASURES.items():
            values = [value for value in map(measure, recent) if value is not None]
            if len(values) > 1:
                low, span, half = min(values), max(values) - min(values) or 1, len(values) // 2
                spark = "".join(SPARKS[round(7 * (value - low) / span)] for value in values)
                before, after = statistics.fmean(values[:half]), statistics.fmean(values[half:])
                yield f"  {name:<20} {spark:<{TREND_SESSIONS}}  from {before:.1f} to {after:.1f}"
