"""What a run is judged by. Every score of the pulse is of the true one."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from coach.domain.catalogue import REST_MET
from coach.simulation.prescription import MODERATE_FROM, Prescription
from coach.simulation.run import Run

VIGOROUS_FROM = 0.6  # of the heart-rate reserve
NEAR_MAX_FROM = 0.9  # of the maximum

Scores = dict[str, float]


class Score(NamedTuple):
    """How one score is shown."""

    label: str
    form: str = ".0f"

    def shown(self, value: float) -> str:
        return format(value, self.form)

    def one(self, value: float) -> str:
        """For one person, whose counts are whole."""
        return self.shown(value).removesuffix(".0")


SCORES = {
    "above_ceiling_s": Score("Over the ceiling, s", ".1f"),
    "peak_over_bpm": Score("Peak over it, bpm", "+z.1f"),
    "zone_s": Score("In the zone, s"),
    "zone_share": Score("Zone, of the oracle's", ".0%"),
    "watts_share": Score("Watts, of those written", ".0%"),
    "work_met_min": Score("Work, MET-minutes"),
    "work_share": Score("Work, of the oracle's", ".0%"),
    "moderate_s": Score("Moderate, s"),
    "vigorous_s": Score("Vigorous, s"),
    "near_max_s": Score("At 90% of maximum, s"),
    "spent_s": Score("Worn out, s"),
    "alerts": Score("Alerts", ".1f"),
    "notices": Score("Notices", ".1f"),
    "doubts": Score("Strap doubted, times", ".1f"),
}


class Spread(NamedTuple):
    """One score, over all the people that it applies to."""

    people: int
    mean: float
    sd: float
    min: float
    p10: float
    median: float
    p90: float
    max: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Spread":
        sd = np.std(values, ddof=1) if len(values) > 1 else 0
        figures = (np.mean(values), sd, *np.percentile(values, (0, 10, 50, 90, 100)))
        return cls(len(values), *(round(float(figure), 4) for figure in figures))


def score(run: Run, oracle: Run, prescription: Prescription) -> Scores:
    """A score that does not apply is left out, such as a zone where only watts were written."""
    athlete = prescription.athlete
    bpm = run.true_bpm
    reserve = (bpm - athlete.hr_rest) / (athlete.max_bpm - athlete.hr_rest)
    targets = prescription.targets
    written_j = sum((target.watts or 0) * (target.end_s - target.start_s) for target in targets)
    found = {
        "above_ceiling_s": np.sum(bpm > run.ceiling_bpm),
        "peak_over_bpm": bpm.max() - run.ceiling_bpm,
        "zone_s": _zone_s(run) if any(target.zone for target in targets) else None,
        "zone_share": _share(_zone_s(run), _zone_s(oracle)),
        "watts_share": _share(run.watts[~np.isnan(run.written_watts)].sum(), written_j),
        "work_met_min": _work(run),
        "work_share": _share(_work(run), _work(oracle)),
        "moderate_s": np.sum((reserve >= MODERATE_FROM) & (reserve < VIGOROUS_FROM)),
        "vigorous_s": np.sum(reserve >= VIGOROUS_FROM),
        "near_max_s": np.sum(bpm >= NEAR_MAX_FROM * athlete.max_bpm),
        "spent_s": run.is_spent.sum(),
        "alerts": _times(run.alert),
        "notices": _times(run.notice),
        "doubts": _times(run.is_doubted),
    }
    return {key: round(float(value), 4) for key, value in found.items() if value is not None}


def _zone_s(run: Run) -> int:
    return int(np.sum((run.zone_low_bpm <= run.true_bpm) & (run.true_bpm <= run.zone_high_bpm)))


def _work(run: Run) -> float:
    return float(np.sum(run.done_met - REST_MET)) / 60


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


def _times(column: Iterable[object]) -> int:
    """How often something new appears in it."""
    return sum(bool(value) for value, _ in itertools.groupby(column))
