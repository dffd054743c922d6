"""Boils the filter's belief down to the few numbers that a planner can work with."""

import math
from collections.abc import Mapping

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse
from coach.heart import physiology
from coach.heart.forecast import ExpectedWork, Margin
from coach.heart.kalman import equations
from coach.heart.kalman.equations import (
    BASE,
    DRIFT,
    LOG_GAIN,
    NERVES,
    STRAIN,
    UNREST,
    Belief,
)
from coach.heart.physiology import Constants, Prior, load_of

MARGIN_SDS = 0.12  # of the doubt as widened to hold on real recordings
# More for a pulse that wanders, by the size of the filter's recent misses.
CALM_WANDER = 0.24
BPM_PER_WANDER = 18.0
MOST_WANDER_BPM = 2.5
MIN_PROVEN_LOAD = 2.0
UNPROVEN_SHARE = 0.1
NERVES_IN_WARMUP = 0.7  # harder work drowns them
PEAKS_AFTER_S = 4.0
DRIFT_FORESEEN_MINUTES = 60  # a guess beyond that would only rule out work that may well be safe
TYPICALLY_UNDER_BPM = 15  # where the pulse spends its time, against where bouts end


def time_range_s(
    belief: Belief, which: int, reserve: float, sds: float, c: Constants
) -> tuple[float, float]:
    """The time constant of a rise or a fall: the likely one, and one so many deviations off."""
    likely_s = equations.time_constant_s(belief, which, reserve, c)
    return likely_s, likely_s * math.exp(sds * math.sqrt(belief.covariance[which, which]))


class Levels(dict[tuple[str, float], Pulse]):
    """What work adds to the pulse, likely and at worst. Each is worked out when first asked for."""

    def __init__(
        self, belief: Belief, exercises: Mapping[str, int], prior: Prior, margin: Margin, sds: float
    ) -> None:
        x, covariance, _ = belief
        standing = [BASE, STRAIN, DRIFT]
        self._gain = math.exp(x[LOG_GAIN])
        self._margin = margin
        self._sds = sds
        wander = math.sqrt(belief.track.item(UNREST)) - CALM_WANDER
        self._extra_bpm = margin.extra_bpm + min(max(BPM_PER_WANDER * wander, 0), MOST_WANDER_BPM)
        self._standing_variance = float(covariance[np.ix_(standing, standing)].sum())
        with_standing = covariance[standing].sum(axis=0).tolist()
        gain = LOG_GAIN
        of_gain = covariance[gain].tolist()
        # For each exercise: its share of the usual rise, and the variance as a polynomial in that.
        self._unseen = 1.0, with_standing[gain], of_gain[gain] + physiology.CORRECTION_SD**2
        self._known = {REST_ID: (1.0, with_standing[gain], of_gain[gain])}
        for name, index in exercises.items():
            share = 1 + x.item(index)
            squared = share**2 * of_gain[gain] + 2 * share * of_gain[index]
            linear = share * with_standing[gain] + with_standing[index]
            self._known[name] = share, linear, squared + covariance.item(index, index)
        # A high base with a low gain fits easy work just as well, and would make hard work look
        # cheap. Past what has been seen, allow for a pulse that rises more steeply.
        excess_base = max(0, x.item(BASE) - prior.base_bpm)
        is_proven = margin.proven_load >= MIN_PROVEN_LOAD
        self._steeper = UNPROVEN_SHARE * excess_base / margin.proven_load if is_proven else 0.0

    def __missing__(self, key: tuple[str, float]) -> Pulse:
        (share, linear, squared) = self._known.get(key[0], self._unseen)
        load = load_of(key[1])
        rise = self._gain * load
        margin = self._margin
        variance = self._standing_variance + 2 * linear * rise + squared * rise**2
        above = self._sds * math.sqrt(max(variance, 0)) + self._extra_bpm
        above += max(load - margin.proven_load, 0) * self._steeper
        self[key] = Pulse(share * rise, share * rise + max(above, 0))
        return self[key]


def offsets_by_minute(
    belief: Belief, minutes: range, expected: ExpectedWork, prior: Prior, c: Constants
) -> list[float]:
    """Base, strain and drift by minute. They never fall while the sets go on."""
    x = belief.mean.tolist()
    base = x[BASE] + x[DRIFT]
    strain = x[STRAIN]
    nerves = NERVES_IN_WARMUP * max(x[NERVES], 0)
    offsets = [base + strain] * minutes.start
    for minute in minutes:
        share = expected.duty if minute in expected.minutes else 0.3
        bpm = base + strain + share * max(expected.level_bpm - base - strain, 0)
        change = c.strain_share * (bpm - x[BASE]) - strain
        if change > 0 or minute >= expected.minutes.stop:
            strain += change * 60 / (c.strain_builds_s if change > 0 else c.strain_fades_s)
        if minute < minutes.start + DRIFT_FORESEEN_MINUTES:
            base += c.drift_bpm_per_min * 2 * equations.share_of_reserve(bpm, prior)
        nerves *= 1 - 60 / physiology.NERVES_FADE_S
        offsets.append(base + strain + (nerves if minute < expected.minutes.start else 0))
    return offsets
