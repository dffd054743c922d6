"""What the planner is told of a heart: a simple model with a margin for doubt."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse, Step
from coach.domain.timeline import marks
from coach.heart import physiology
from coach.heart.kalman import equations
from coach.heart.kalman.estimator import Estimator
from coach.heart.physiology import load_of

MARGIN_SDS = 0.12  # of the doubt as widened to hold on real recordings
# More for a pulse that wanders, by the size of the filter's recent misses.
CALM_WANDER, BPM_PER_WANDER, MOST_WANDER_BPM = 0.24, 18.0, 2.5
MIN_PROVEN_LOAD = 2.0
UNPROVEN_SHARE = 0.1
NERVES_IN_WARMUP = 0.7  # harder work drowns them
# However short the bout, its level may not lie further above the ceiling than this: the pulse
# would still be climbing steeply when it got there.
MAX_OVERSHOOT_BPM = 18.0
PEAKS_AFTER_S = 4.0
DRIFT_FORESEEN_MINUTES = 60  # a guess beyond that would only rule out work that may well be safe
ANY_EXERCISE, PROBE_MET = "", 5.0
UNDER_CEILING_BPM = 8  # where hard bouts typically end
TYPICALLY_UNDER_BPM = 15  # where the pulse spends its time, against where bouts end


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
class Seen:
    """What a session knows of the pulse at the second that it asks for a plan."""

    heart: Estimator
    done_s: int = 0
    margin: Margin = Margin()
    bpm: float | None = None  # believed and fresh
    latest_bpm: float | None = None  # heard in this second, believed or not
    expected_bpm: float | None = None  # by the last plan


class Forecaster(Protocol):
    @property
    def start(self) -> Pulse: ...

    def starting_at(self, bpm: float, t_s: int) -> Self: ...

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        """The pulse at each of a bout's marks."""

    def overshoots(self, step: Step, end_s: int, ceiling: float) -> bool:
        """Whether this work is too hard for a bout of any length."""


@dataclass(frozen=True)
class Outlook:
    """In minute m the pulse moves toward `offsets[m]` plus the level of the step."""

    start: Pulse  # its high allows for a rise that goes on after the work has ended
    offsets: list[float]
    rise_s: tuple[float, float]  # likely, and at worst
    fall_s: tuple[float, float]
    levels: Mapping[tuple[str, float], Pulse] = field(repr=False)  # by exercise and MET
    lag_s: float = 0.0  # for which the pulse may go on rising after work

    def level(self, step: Step) -> Pulse:
        return self.levels[step.activity, step.met]

    def cost_share(self, exercise: str) -> float:
        """What an exercise takes out of this person, against what its MET says."""
        return self.levels[exercise, PROBE_MET].bpm / self.levels[ANY_EXERCISE, PROBE_MET].bpm

    def starting_at(self, bpm: float, t_s: int) -> Self:
        return replace(self, start=Pulse(bpm, bpm))

    def through(
        self, pulse: Pulse, step: Step, start_s: int, end_s: int
    ) -> list[tuple[int, Pulse]]:
        (bpm, high), (level, top), found = pulse, self.level(step), []
        for t_s in marks(start_s, end_s):
            offset = self.offsets[start_s // 60]
            bpm = self.approach(bpm, level + offset, t_s - start_s)
            goes_on_s = self.lag_s * (t_s == end_s and high < top + offset and step.role == "work")
            high = self.approach(high, top + offset, t_s - start_s + goes_on_s, True)
            high = high if high > bpm else bpm
            found.append((t_s, Pulse(bpm, high)))
            start_s = t_s
        return found

    def overshoots(self, step: Step, end_s: int, ceiling: float) -> bool:
        level = self.level(step).high + self.offsets[(end_s - 1) // 60]
        return level - MAX_OVERSHOOT_BPM > ceiling

    def approach(self, bpm: float, level: float, seconds: float, at_worst: bool = False) -> float:
        time_s = (self.rise_s if level > bpm else self.fall_s)[at_worst]
        return level + (bpm - level) * math.exp(-seconds / time_s)


def outlook_of(heart: Estimator, minutes: range, expected: Expected, margin: Margin) -> Outlook:
    """`minutes` are those left."""
    sds = MARGIN_SDS * heart.constants.widening * margin.caution
    spreads = np.sqrt(heart.belief.covariance.diagonal())

    def times(index: int, worse: int) -> tuple[float, float]:
        likely_s = heart.time_constant_s(index, expected.level_bpm - TYPICALLY_UNDER_BPM)
        return likely_s, likely_s * math.exp(worse * sds * spreads[index])

    return Outlook(
        start=Pulse(heart.bpm, max(heart.bpm, heart.ahead(heart.constants.load_lag_s))),
        offsets=_offsets(heart, minutes, expected),
        rise_s=times(equations.LOG_RISE, -1),
        fall_s=times(equations.LOG_FALL, +1),
        levels=_Levels(heart, margin, sds),
        lag_s=PEAKS_AFTER_S,
    )


class _Levels(dict[tuple[str, float], Pulse]):
    """What work adds to the pulse, likely and at worst. Each is worked out when first asked for."""

    def __init__(self, heart: Estimator, margin: Margin, sds: float) -> None:
        (x, covariance, _), standing = (
            heart.belief,
            [equations.BASE, equations.STRAIN, equations.DRIFT],
        )
        self._gain, self._margin, self._sds = heart.gain, margin, sds
        wander = math.sqrt(heart.belief.track.item(equations.UNREST)) - CALM_WANDER
        self._extra_bpm = margin.extra_bpm + min(max(BPM_PER_WANDER * wander, 0), MOST_WANDER_BPM)
        self._standing_variance = float(covariance[np.ix_(standing, standing)].sum())
        with_standing, gain = covariance[standing].sum(axis=0).tolist(), equations.LOG_GAIN
        of_gain = covariance[gain].tolist()
        # For each exercise: its share of the usual rise, and the variance as a polynomial in that.
        self._unseen = 1.0, with_standing[gain], of_gain[gain] + physiology.CORRECTION_SD**2
        self._known = {REST_ID: (1.0, with_standing[gain], of_gain[gain])}
        for name, index in heart.exercises.items():
            share = 1 + x.item(index)
            squared = share**2 * of_gain[gain] + 2 * share * of_gain[index]
            linear = share * with_standing[gain] + with_standing[index]
            self._known[name] = share, linear, squared + covariance.item(index, index)
        # A high base with a low gain fits easy work just as well, and would make hard work look
        # cheap. Past what has been seen, allow for a pulse that rises more steeply.
        excess_base = max(0, x.item(equations.BASE) - heart.prior.base_bpm)
        is_proven = margin.proven_load >= MIN_PROVEN_LOAD
        self._steeper = UNPROVEN_SHARE * excess_base / margin.proven_load if is_proven else 0.0

    def __missing__(self, key: tuple[str, float]) -> Pulse:
        (share, linear, squared), load = self._known.get(key[0], self._unseen), load_of(key[1])
        rise, margin = self._gain * load, self._margin
        variance = self._standing_variance + 2 * linear * rise + squared * rise**2
        above = self._sds * math.sqrt(max(variance, 0)) + self._extra_bpm
        above += max(load - margin.proven_load, 0) * self._steeper
        self[key] = Pulse(share * rise, share * rise + max(above, 0))
        return self[key]


def _offsets(heart: Estimator, minutes: range, expected: Expected) -> list[float]:
    """Base, strain and drift by minute. They never fall while the sets go on."""
    x, c = heart.belief.mean.tolist(), heart.constants
    base, strain = x[equations.BASE] + x[equations.DRIFT], x[equations.STRAIN]
    nerves = NERVES_IN_WARMUP * max(x[equations.NERVES], 0)
    offsets = [base + strain] * minutes.start
    for minute in minutes:
        share = expected.duty if minute in expected.minutes else 0.3
        bpm = base + strain + share * max(expected.level_bpm - base - strain, 0)
        change = c.strain_share * (bpm - x[equations.BASE]) - strain
        if change > 0 or minute >= expected.minutes.stop:
            strain += change * 60 / (c.strain_builds_s if change > 0 else c.strain_fades_s)
        if minute < minutes.start + DRIFT_FORESEEN_MINUTES:
            base += c.drift_bpm_per_min * 2 * equations.share_of_reserve(bpm, heart.prior)
        nerves *= 1 - 60 / physiology.NERVES_FADE_S
        offsets.append(base + strain + (nerves if minute < expected.minutes.start else 0))
    return offsets
