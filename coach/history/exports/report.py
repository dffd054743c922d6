"""A report in one HTML file, which loads nothing else."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from html import escape

from coach.history.exports.chart import Bar, chart_svg
from coach.history.record import Record
from coach.history.summary import Summary, headlines, laps, mean_bpm, mean_of, peak_bpm, summarise
from coach.safety.feeling import FELT_WORDS
from coach.session.log import Event, Sample
from coach.session.plain_text import clock

EVENT_NAMES = {
    "replan": "Re-plan",
    "guard": "Guard stop",
    "halt": "Halt",
    "ease": "Ease off",
    "signal": "Signal",
    "doubt": "Doubt",
    "break": "Break",
    "command": "Command",
    "machine": "Machine",
}
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #212529; max-width: 60rem; margin: 2rem auto;
       padding: 0 1rem }
h1 { margin: 0 } h2 { margin: 2rem 0 .5rem; font-size: 1.15rem } p, dt, th { color: #5c636a }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(9rem, 1fr)); gap: .75rem }
dl div { background: #f1f3f5; border-radius: .6rem; padding: .7rem 1rem }
dd { margin: 0; font-size: 1.6rem; font-weight: 700 }
table { border-collapse: collapse; width: 100% } tr { border-bottom: 1px solid #e9ecef }
th, td { text-align: left; padding: .3rem .8rem .3rem 0 } th { font-weight: 500 }
.bar { background: #1864ab; height: .8rem; border-radius: .2rem }
#zones td:last-child { width: 45% } .wide { overflow-x: auto } .wide svg { min-width: 44rem }
"""


def to_html(record: Record) -> bytes:
    header = record.header
    summary = summarise(record)
    title = escape(f"{header.name}: {header.workout}")
    when = in_words(header.started_at)
    simulated = f" Simulated ({escape(header.source)}), not a real workout." * header.simulated
    felt = f" It felt {FELT_WORDS[record.felt]}." if record.felt else ""
    figures = "".join(f"<div><dt>{n}</dt><dd>{v}</dd></div>" for n, v in headlines(summary))
    happenings = sorted([*record.events, *_pauses(record)], key=lambda event: event.t_s)
    events = [(clock(e.t_s), EVENT_NAMES[e.kind], escape(e.text)) for e in happenings]
    changes = table(("At", "What", "Why"), events) if events else "<p>Nothing.</p>"
    zones = table(("Zone", "From", "Time", "Share"), _zones(summary))
    body = f"""<p>{when}.{simulated}{felt}</p><dl>{figures}</dl>
<h2>Measured against planned heart rate</h2><div class="wide" tabindex="0">{_chart(record)}</div>
<h2>Time in zones</h2><div id="zones">{zones}</div>
<h2>What changed, and why</h2>{changes}
<h2>Bouts</h2>{_bouts(record)}"""
    return page(title, body).encode()


def in_words(unix_s: float) -> str:
    return time.strftime("%A %d %B %Y, %H:%M", time.localtime(unix_s))


def page(title: str, body: str) -> str:
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><style>{STYLE}</style>
<main><h1>{title}</h1>{body}
<p>Calories are estimated from the effort, as cued or as a machine measured it.
Interval Coach is not a medical device.</p>
</main></html>"""


def _bouts(record: Record) -> str:
    columns: dict[str, Callable[[Sequence[Sample]], object]] = {
        "At": lambda lap: clock(lap[0].t_s),
        "Cue": lambda lap: escape(lap[0].label),
        "Length": lambda lap: clock(len(lap)),
        "Average bpm": mean_bpm,
        "Peak bpm": peak_bpm,
    }
    if mean_of(record.samples, "power_w"):
        columns["Watts"] = lambda lap: mean_of(lap, "power_w")
    rows = [tuple(cell(lap) or "" for cell in columns.values()) for lap in laps(record.samples)]
    return table(tuple(columns), rows)


def _pauses(record: Record) -> Iterator[Event]:
    for t_s, samples in itertools.groupby(record.paused, lambda sample: sample.t_s):
        rates = [sample.hr for sample in samples if sample.hr]
        if rates:
            yield Event(t_s, "break", f"While paused, the heart rate peaked at {max(rates)} bpm")


def _chart(record: Record) -> str:
    samples = record.samples
    bars = [Bar(b[0].t_s, b[-1].t_s + 1, b[0].label, b[0].met, b[0].role) for b in laps(samples)]
    # The last second of each minute has what was forecast for it when that minute began.
    planned = [(s.t_s, s.planned_hr) for s in samples[59::60]]
    stops = [event.t_s for event in record.events if event.kind == "guard"]
    measured = [(s.t_s, s.hr) for s in samples]
    return chart_svg(record.header.hr_ceiling, bars, planned, measured, stops)


def _zones(summary: Summary) -> list[tuple[object, ...]]:
    longest = max(1, *(zone.seconds for zone in summary.zones))
    bar = '<div class="bar" style="width: {:.0%}"></div>'
    return [
        (zone.name, f"{zone.from_bpm} bpm", clock(zone.seconds), bar.format(zone.seconds / longest))
        for zone in summary.zones
    ]


def table(header: tuple[str, ...], rows: Sequence[tuple[object, ...]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"
