"""A class's report in one HTML file. It keeps to what its people let the wall show."""

from collections.abc import Sequence
from html import escape

from coach.classes.stored import Result
from coach.history.exports.report import in_words, page, table
from coach.session.plain_text import clock

COLUMNS = ("Name", "Time", "In target", "Share", "Calories", "Peak", "Above ceiling", "Guard stops")


def class_report(
    title: str,
    ended_at: float,
    results: Sequence[Result],
    alarms: Sequence[str],
    *,
    simulated: bool,
) -> str:
    note = " Simulated, not a real class." * simulated
    raised = "".join(f"<li>{escape(words)}</li>" for words in alarms)
    body = f"""<p>Ended on {in_words(ended_at)}, with {len(results)} taking part.{note}</p>
<h2>Time in each person's own target</h2>
<div class="wide" tabindex="0">{table(COLUMNS, list(map(_row, results)))}</div>
<p>Time above the target earns nothing. Each person's own report is in their history.</p>
<h2>Alarms</h2>{f"<ul>{raised}</ul>" if raised else "<p>None.</p>"}"""
    return page(escape(title), body)


def _row(result: Result) -> tuple[object, ...]:
    who, kcal = (escape(result.name), clock(result.duration_s)), round(result.kcal)
    if result.hides_pulse:
        return (*who, "hidden", "", kcal, "", "", "")
    share = f"{result.in_target_s / result.duration_s:.0%}"
    high = (result.hr_peak or "", clock(result.above_ceiling_s), result.guard_stops)
    return (*who, clock(result.in_target_s), share, kcal, *high)
