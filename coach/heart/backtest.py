"""How well the estimator forecasts a recorded workout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coach.domain.catalogue import REST_MET
from coach.heart.model import HeartModel
from devices.gatt import Reading
from devices.quality import SignalJudge
from devices.recordings.seconds import Recording

SDS_FOR_90_PERCENT = 1.645
SCORED_FROM_S = 180


@dataclass(frozen=True)
class ScoredForecast:
    """One forecast from a recording, beside what was then measured."""

    t_s: int
    predicted: float
    low: float
    high: float
    measured: float | None


def work_of(recording: Recording) -> list[float]:
    return [REST_MET if met is None else met for met in recording.met]


def believed(recording: Recording) -> list[float | None]:
    judge = SignalJudge()
    return [
        bpm if bpm is not None and judge.judge(t_s, Reading(bpm)).believed else None
        for t_s, bpm in enumerate(recording.hr_bpm)
    ]


def backtest(recording: Recording, horizon_s: int, heart: HeartModel) -> list[ScoredForecast]:
    """A forecast from each whole minute. It sees the pulse up to then, and the work throughout."""
    mets = work_of(recording)
    forecasts = []
    for second, bpm in enumerate(believed(recording)):
        if second:
            heart.advance(mets[second - 1])
        if bpm is not None:
            heart.observe(bpm)
        t_s = recording.first_s + second
        target = second + horizon_s
        if t_s % 60 == 0 and target < len(mets):
            ahead = heart.copy()
            for met in mets[second:target]:
                ahead.advance(met)
            reach = SDS_FOR_90_PERCENT * ahead.reading_sd
            low = round(ahead.bpm - reach, 1)
            high = round(ahead.bpm + reach, 1)
            forecasts.append(
                ScoredForecast(t_s, round(ahead.bpm, 1), low, high, recording.hr_bpm[target])
            )
    return forecasts


@dataclass(frozen=True)
class Score:
    """How close a recording's forecasts came, and how many fell inside their interval."""

    forecasts: int
    rmse_bpm: float
    covered: float


def score(forecasts: Sequence[ScoredForecast]) -> Score | None:
    pairs = [(f, f.measured) for f in forecasts if f.measured and f.t_s >= SCORED_FROM_S]
    if not pairs:
        return None
    rmse = math.sqrt(sum((f.predicted - measured) ** 2 for f, measured in pairs) / len(pairs))
    return Score(len(pairs), rmse, sum(f.low <= bpm <= f.high for f, bpm in pairs) / len(pairs))
