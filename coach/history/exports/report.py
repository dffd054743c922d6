"""A report in one HTML file, which loads nothing else."""

import itertools
from collections.abc import Iterator

from coach.history.exports.chart import Bar, chart_svg
from coach.history.exports.rendering import render
from coach.history.record import Record
from coach.history.summary import headlines, laps, mean_bpm, mean_of, peak_bpm, summarise
from coach.safety.feeling import FELT_WORDS
from coach.session.log import Event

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
    "cut": "Not as written",
}


def to_html(record: Record) -> bytes:
    header = record.header
    summary = summarise(record)
    return render(
        "session.html",
        title=f"{header.name}: {header.workout}",
        header=header,
        felt=FELT_WORDS[record.felt] if record.felt else None,
        headlines=headlines(summary),
        chart=_chart(record),
        zones=summary.zones,
        events=sorted([*record.events, *_pauses(record)], key=lambda event: event.t_s),
        event_names=EVENT_NAMES,
        laps=laps(record.samples),
        has_watts=bool(mean_of(record.samples, "power_w")),
        mean_bpm=mean_bpm,
        peak_bpm=peak_bpm,
        mean_of=mean_of,
    ).encode()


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
