"""What the planner is told of a heart: a minute-by-minute model with a margin for doubt."""

import math
from dataclasses import dataclass, field

import numpy as np

from coach.heart import estimator as state
from coach.heart import model
from coach.heart.estimator import Estimator
from coach.heart.model import load_of
from coach.spec.catalogue import REST_ID
from coach.spec.plan import Pulse, Step

MARGIN_SDS = 0.45
NOISE_MARGIN_BPM = 1.0  # a pulse wanders even when its level is known
MIN_PROVEN_LOAD = 2.0
UNPROVEN_SHARE = 0.2
UNPROVEN_GAIN_SHARE = 0.08


@dataclass(frozen=True)
class Expected:
    """The work to come, roughly: enough to know how much strain and drift will build up."""

    minutes: range  # when the sets take place
    level_bpm: float
    duty: float


@dataclass(frozen=True)
class Margin:
    """What this session adds to, or takes from, the margin that the estimator's doubt sets."""

    proven_load: float = 0.0  # the hardest work that has been seen done
    caution: float = 1.0
    extra_bpm: float = 0.0


@dataclass(frozen=True)
class Outlook:
    """In minute m the pulse moves toward `offsets[m]` plus the level of the step."""

    start: Pulse
    offsets: list[float]
    rise_s: tuple[float, float]  # likely, and at worst
    fall_s: tuple[float, float]
    levels: dict[tuple[str, float], Pulse] = field(repr=False)

    def level(self, step: Step) -> Pulse:
        return self.levels[step.activity, step.met]

    def after(self, pulse: Pulse, step: Step, minute: int, seconds: float = 60) -> Pulse:
        level, offset = self.level(step), self.offsets[minute]
        bpm = self._approach(pulse.bpm, level.bpm + offset, seconds, 0)
        return Pulse(bpm, max(bpm, self._approach(pulse.high, level.high + offset, seconds, 1)))

    def _approach(self, bpm: float, level: float, seconds: float, case: int) -> float:
        time_s = (self.rise_s if level > bpm else self.fall_s)[case]
        return level + (bpm - level) * math.exp(-seconds / time_s)


def outlook_of(
    heart: Estimator,
    efforts: list[tuple[str, float]],
    minutes: range,
    expected: Expected,
    margin: Margin,
) -> Outlook:
    """`minutes` are those left."""
    sds = MARGIN_SDS * margin.caution
    x = heart.mean
    spreads = np.sqrt(heart.covariance.diagonal())

    def times(index: int, worse: int) -> tuple[float, float]:
        return math.exp(x[index]), math.exp(x[index] + worse * sds * spreads[index])

    return Outlook(
        start=Pulse(heart.bpm, heart.bpm + NOISE_MARGIN_BPM),
        offsets=_offsets(heart, minutes, expected),
        rise_s=times(state.LOG_RISE, -1),
        fall_s=times(state.LOG_FALL, +1),
        levels=_levels(heart, efforts, margin, sds),
    )


def _levels(
    heart: Estimator, efforts: list[tuple[str, float]], margin: Margin, sds: float
) -> dict[tuple[str, float], Pulse]:
    x, gain = heart.mean, heart.mean[state.GAIN]
    loads = np.array([load_of(met) for _, met in efforts])
    corrections, unseen = np.zeros(len(efforts)), np.zeros(len(efforts))
    slopes = np.zeros((len(efforts), len(x)))
    slopes[:, [state.BASE, state.STRAIN, state.DRIFT]] = 1
    for row, (exercise, _) in enumerate(efforts):
        if (index := heart.exercises.get(exercise)) is not None:
            corrections[row], slopes[row, index] = x[index], gain * loads[row]
        elif exercise != REST_ID:
            unseen[row] = model.CORRECTION_SD * gain * loads[row]
    slopes[:, state.GAIN] = loads * (1 + corrections)
    levels = gain * slopes[:, state.GAIN]
    variances = ((slopes @ heart.covariance) * slopes).sum(axis=1) + unseen**2
    highs = levels + sds * np.sqrt(np.maximum(variances, 0)) + NOISE_MARGIN_BPM + margin.extra_bpm
    if (proven_load := margin.proven_load) >= MIN_PROVEN_LOAD:
        # A high base with a low gain fits easy work just as well, and would make hard work look
        # cheap. Past what has been seen, allow for a pulse that rises more steeply.
        excess_base = max(0, x[state.BASE] - heart.prior.base_bpm)
        steeper = UNPROVEN_SHARE * excess_base / proven_load + UNPROVEN_GAIN_SHARE * gain
        highs += np.maximum(loads - proven_load, 0) * steeper
    highs = np.maximum(highs, levels)
    return dict(zip(efforts, map(Pulse, levels.tolist(), highs.tolist()), strict=True))


def _offsets(heart: Estimator, minutes: range, expected: Expected) -> list[float]:
    """Base, strain and drift by minute. They never fall while the sets go on."""
    x = heart.mean.tolist()
    base, strain = x[state.BASE] + x[state.DRIFT], x[state.STRAIN]
    offsets = [base + strain] * minutes.start
    for minute in minutes:
        share = expected.duty if minute in expected.minutes else 0.3
        effect = share * max(expected.level_bpm - base - strain, 0)
        change = (model.STRAIN_SHARE * effect - strain) * (1 - math.exp(-60 / model.STRAIN_S))
        strain += change if minute >= expected.minutes.stop else max(change, 0)
        base += x[state.DRIFT_RATE] * effect / x[state.GAIN] / model.DRIFT_LOAD
        offsets.append(base + strain)
    return offsets
