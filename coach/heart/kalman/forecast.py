"""Boils the filter's belief down to the few numbers that a planner can work with."""

import math
from collections.abc import Mapping

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse
from coach.heart import physiology
from coach.heart.forecast import ExpectedWork
from coach.heart.kalman.equations import (
    BASE,
    DRIFT,
    LOG_GAIN,
    NERVES,
    SEEN,
    STRAIN,
    SWAY,
    Belief,
)
from coach.heart.physiology import Constants, Prior, load_of

UNSEEN_SHARE = 0.4  # of doubt, in what work adds beyond the hardest that has been seen
NERVES_IN_WARMUP = 0.7  # harder work drowns them
DRIFT_FORESEEN_MINUTES = 60  # a guess beyond that would only rule out work that may well be safe


class Rises(dict[tuple[str, float], Pulse]):
    """What work adds to the pulse: likely, and a standard deviation more.

    Each is worked out when first asked for.
    """

    def __init__(self, belief: Belief, exercises: Mapping[str, int], keenness: float) -> None:
        x, covariance, track = belief
        self._seen_load = track.item(SEEN)
        standing = [BASE, STRAIN, SWAY]
        self._keenness = keenness
        self._gain = math.exp(x[LOG_GAIN])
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

    def __missing__(self, key: tuple[str, float]) -> Pulse:
        (share, linear, squared) = self._known.get(key[0], self._unseen)
        rise = self._gain * self._keenness * load_of(key[1])
        variance = self._standing_variance + 2 * linear * rise + squared * rise**2
        variance += (UNSEEN_SHARE * max(rise - self._gain * self._seen_load, 0)) ** 2
        self[key] = Pulse(share * rise, share * rise + math.sqrt(max(variance, 0)))
        return self[key]


def offsets_by_minute(
    belief: Belief, minutes: range, expected: ExpectedWork, prior: Prior, c: Constants
) -> list[float]:
    """Base, strain and drift by minute. They never fall while the sets go on."""
    x = belief.mean.tolist()
    base = x[BASE] + belief.track.item(DRIFT)
    strain = x[STRAIN]
    nerves = NERVES_IN_WARMUP * max(x[NERVES], 0)
    sway = x[SWAY]
    offsets = [base + strain] * minutes.start
    for minute in minutes:
        share = expected.duty if minute in expected.minutes else 0.3
        bpm = base + strain + share * max(expected.level_bpm - base - strain, 0)
        change = c.strain_share * (bpm - x[BASE]) - strain
        if change > 0 or minute >= expected.minutes.stop:
            strain += change * 60 / (c.strain_builds_s if change > 0 else c.strain_fades_s)
        if minute < minutes.start + DRIFT_FORESEEN_MINUTES:
            base += c.drift_bpm_per_min * 2 * physiology.share_of_reserve(bpm, prior)
        nerves *= 1 - 60 / physiology.NERVES_FADE_S
        offsets.append(base + strain + sway + (nerves if minute < expected.minutes.start else 0))
        sway *= math.exp(-60 / c.sway_s)
    return offsets
