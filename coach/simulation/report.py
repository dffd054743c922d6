"""One HTML file: the scores, everyone as a dot, and the typical and the worst person plotted."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coach.history.exports.chart import GRID_BPM, Axes
from coach.history.exports.rendering import render
from coach.simulation.choosing import ORACLE
from coach.simulation.people import Person
from coach.simulation.run import Figures, Run
from coach.simulation.scores import SCORES, Scores
from coach.simulation.study import Outcome
from coach.simulation.tables import Spreads, score_rows

TEMPLATES = Path(__file__).with_name("templates")
AS_DOTS = ("above_ceiling_s", "peak_over_bpm", "zone_share", "watts_share", "work_share")
IN_CAPTIONS = (*AS_DOTS, "alerts")
DOTS_X = (150, 470)
MOST_POINTS = 1200  # of one line
EFFORT_Y = (370, 66)  # the foot of the strip under the pulse, and its height


class Dots(NamedTuple):
    """One score of everyone, on one scale for all controllers."""

    label: str
    least: str
    most: str
    rows: dict[str, list[float]]  # by controller, where each person's dot is


class Plot(NamedTuple):
    """One person's session, ready to be drawn."""

    title: str
    about: str
    scores: str
    axes: Axes
    ceiling_bpm: int
    zones: list[tuple[int, int, float, float]]  # from and to which second, and which rate
    pulse: str
    readings: str
    oracle: str
    effort: str
    most_met: float
    alerts_s: list[int]


def report_html(
    about: str, spreads: Spreads, people: list[Person], outcomes: list[dict[str, Outcome]]
) -> str:
    scores = {name: [own[name].scores for own in outcomes] for name in spreads}
    plots = {
        name: [
            _plot(title, people[index], outcomes[index][name], outcomes[index][ORACLE].run)
            for title, index in picked(everyones).items()
        ]
        for name, everyones in scores.items()
    }
    applies = [key for key in AS_DOTS if any(key in own for own in spreads.values())]
    return render(
        "simulation.html",
        TEMPLATES,
        title=f"Simulation: {', '.join(spreads)}",
        about=about,
        rows=score_rows(spreads),
        dots=[_dots(key, scores) for key in applies if len(people) > 1],
        dots_x=DOTS_X,
        plots=plots,
    )


def picked(everyones: list[Scores]) -> dict[str, int]:
    """The typical person got the median dose. The worst was longest over the ceiling, or if
    nobody was over it, got the least."""
    if len(everyones) == 1:
        return {"The session": 0}
    by_dose = sorted(range(len(everyones)), key=lambda index: _dose(everyones[index]))
    worst = max(by_dose, key=lambda index: everyones[index]["above_ceiling_s"])
    # The median by one score can be the worst by another, and would then not be typical.
    others = [index for index in by_dose if index != worst]
    return {"The typical person": others[len(others) // 2], "The worst person": worst}


def _dose(scores: Scores) -> float:
    return next((scores[k] for k in ("watts_share", "zone_share", "work_share") if k in scores), 0)


def _dots(key: str, scores: dict[str, list[Scores]]) -> Dots:
    values = {name: [own[key] for own in each if key in own] for name, each in scores.items()}
    least = min(itertools.chain(*values.values()))
    most = max(itertools.chain(*values.values()))
    rows = {
        name: np.interp(own, (least, most if most > least else least + 1), DOTS_X).round(1).tolist()
        for name, own in values.items()
    }
    score = SCORES[key]
    return Dots(score.label, score.one(least), score.one(most), rows)


def _plot(title: str, who: Person, outcome: Outcome, oracle: Run) -> Plot:
    run, scores = outcome
    rates = np.concatenate([run.true_bpm, oracle.true_bpm, [run.ceiling_bpm]])
    # A reading that is wild is drawn at the edge, and does not squash the rest.
    lowest_bpm = min(rates.min(), np.percentile(np.nan_to_num(run.hr_bpm, nan=999), 20))
    low_bpm = GRID_BPM * math.floor(lowest_bpm / GRID_BPM - 0.2)
    axes = Axes(len(run.met), low_bpm, rates.max() + 8)
    shown = [f"{SCORES[k].label}: {SCORES[k].one(scores[k])}" for k in IN_CAPTIONS if k in scores]
    alerts = itertools.pairwise([None, *run.alert])
    return Plot(
        title=title,
        about=_about(who),
        scores=" · ".join(shown),
        axes=axes,
        ceiling_bpm=run.ceiling_bpm,
        zones=_zones(run),
        pulse=_line(axes, run.true_bpm),
        readings=_line(axes, run.hr_bpm.clip(low_bpm, axes.high_bpm)),
        oracle="" if run is oracle else _line(axes, oracle.true_bpm),
        effort=_effort(axes, run.met),
        most_met=max(run.met.max(), 1),
        alerts_s=[t_s for t_s, (was, now) in enumerate(alerts) if now and now != was],
    )


def _about(who: Person) -> str:
    athlete = who.athlete
    return f"{athlete.id}, aged {athlete.age}, whose file gives their fitness as {athlete.fitness}"


def _zones(run: Run) -> list[tuple[int, int, float, float]]:
    zones = []
    start_s = 0
    bands = np.nan_to_num([run.zone_low_bpm, run.zone_high_bpm]).T.tolist()
    for (low, high), seconds in itertools.groupby(bands):
        end_s = start_s + len(list(seconds))
        if high:
            zones.append((start_s, end_s, low, high))
        start_s = end_s
    return zones


def _line(axes: Axes, bpm: Figures) -> str:
    """A long session is thinned to the highest of each few seconds, so that no peak is lost."""
    every_s = math.ceil(len(bpm) / MOST_POINTS)
    highest = np.fmax.reduceat(bpm, range(0, len(bpm), every_s)).tolist()
    points = [(every_s * n, rate) for n, rate in enumerate(highest) if not math.isnan(rate)]
    return axes.path(points, bridged_s=every_s + 6)


def _effort(axes: Axes, met: Figures) -> str:
    foot, height = EFFORT_Y
    tops = (foot - height * met / max(met.max(), 1)).round().tolist()
    parts = [f"M{axes.x(0)} {foot}"]
    end_s = 0
    for top, seconds in itertools.groupby(tops):
        end_s += len(list(seconds))
        parts.append(f"V{top:g}H{axes.x(end_s)}")
    return "".join(parts) + f"V{foot}Z"
