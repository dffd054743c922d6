"""Learns one person's heart, a second at a time, and remembers it for another day."""

import copy
import math

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse
from coach.heart import physiology
from coach.heart.forecast import ExpectedWork, HeartForecast, Margin
from coach.heart.kalman import equations
from coach.heart.kalman.equations import BASE, LOG_FALL, LOG_GAIN, LOG_RISE, PULSE, TODAY, Belief
from coach.heart.kalman.forecast import (
    MARGIN_SDS,
    PEAKS_AFTER_S,
    TYPICALLY_UNDER_BPM,
    Levels,
    offsets_by_minute,
    time_range_s,
)
from coach.heart.model import FADE_DAYS, HeartMemory, Trend
from coach.heart.physiology import FITTED, Constants, Prior, load_of

KEPT_OVERNIGHT = 0.985  # how much of what was learned holds on another day
DAILY_BASE_SD = 4.0
# A heart that hard work raises by less than this share of what its profile says was more likely
# learned from a faulty sensor than from an athlete in disguise.
LEAST_BELIEVABLE_RISE = 0.55


def is_believable(memory: HeartMemory, prior: Prior) -> bool:
    if len(memory.mean) != LOG_FALL + 1 - TODAY + len(memory.exercises):
        return False
    hard_load = 0.6 * (prior.max_bpm - prior.base_bpm) / prior.gain
    learned = memory.mean[0] + math.exp(memory.mean[LOG_GAIN - TODAY]) * hard_load
    expected = prior.base_bpm + prior.gain * hard_load
    return learned - prior.rest_bpm >= LEAST_BELIEVABLE_RISE * (expected - prior.rest_bpm)


class KalmanHeart:
    """A `HeartModel`, whose methods are described there. Its memory is the states from BASE on."""

    __slots__ = ("_has_arrived", "belief", "constants", "exercises", "prior")  # copies stay quick

    def __init__(self, prior: Prior, constants: Constants = FITTED) -> None:
        self.prior = prior
        self.constants = constants
        self.exercises: dict[str, int] = {}
        self.belief = equations.first_belief(prior, constants)
        self._has_arrived = False

    def remembering(self, memory: HeartMemory, age_days: float) -> "KalmanHeart":
        heart = KalmanHeart(self.prior, self.constants)
        if not is_believable(memory, self.prior):
            return heart
        for exercise in memory.exercises:
            heart._index(exercise)
        mean, covariance, _ = heart.belief
        kept = KEPT_OVERNIGHT * math.exp(-max(age_days, 0) / FADE_DAYS)
        mean[TODAY:] += kept * (np.array(memory.mean) - mean[TODAY:])
        lasting = covariance[TODAY:, TODAY:]
        lasting += kept**2 * (np.array(memory.covariance) - lasting)
        covariance[BASE, BASE] += DAILY_BASE_SD**2
        return heart

    def memory(self) -> HeartMemory:
        mean, covariance, _ = self.belief
        lasting = covariance[TODAY:, TODAY:]
        return HeartMemory(list(self.exercises), mean[TODAY:].tolist(), lasting.tolist())

    def copy(self) -> "KalmanHeart":
        twin = copy.copy(self)
        twin.belief = equations.copied(self.belief)
        twin.exercises = dict(self.exercises)
        return twin

    @property
    def bpm(self) -> float:
        return self.belief.mean.item(PULSE)

    @property
    def gain(self) -> float:
        return math.exp(self.belief.mean[LOG_GAIN])

    @property
    def reading_sd(self) -> float:
        return equations.forecast_sd(self.belief, self.constants)

    @property
    def gain_doubt(self) -> float:
        return math.sqrt(self.belief.covariance[LOG_GAIN, LOG_GAIN])

    @property
    def trend(self) -> Trend:
        track = self.belief.track
        return Trend(
            track.item(equations.LEVEL), track.item(equations.RATE), track.item(equations.LOAD)
        )

    def rise_s(self, bpm: float) -> float:
        return self._time_constant_s(LOG_RISE, bpm)

    def fall_s(self, bpm: float) -> float:
        return self._time_constant_s(LOG_FALL, bpm)

    def _time_constant_s(self, which: int, bpm: float) -> float:
        reserve = equations.share_of_reserve(bpm, self.prior)
        return equations.time_constant_s(self.belief, which, reserve, self.constants)

    def level(self, met: float, exercise: str = REST_ID) -> float:
        x = self.belief.mean
        load = load_of(met) * (1 + x[self.exercises[exercise]] if exercise in self.exercises else 1)
        return float(x[BASE] + x[equations.STRAIN] + x[equations.DRIFT] + self.gain * load)

    def share_of_reserve(self, met: float, exercise: str) -> float:
        x = self.belief.mean
        prior = self.prior
        rise = self.level(met, exercise) - self.level(1)
        bpm = x.item(BASE) + rise * (1 + self.constants.strain_share)
        return (bpm - prior.rest_bpm) / (prior.max_bpm - prior.rest_bpm)

    def ahead(self, seconds: float) -> float:
        level, rate, _ = self.trend
        return level + (self.bpm - level) * math.exp(-seconds * rate)

    def forecast(self, minutes: range, expected: ExpectedWork, margin: Margin) -> HeartForecast:
        belief = self.belief
        c = self.constants
        sds = MARGIN_SDS * c.widening * margin.caution
        reserve = equations.share_of_reserve(expected.level_bpm - TYPICALLY_UNDER_BPM, self.prior)
        return HeartForecast(
            start=Pulse(self.bpm, max(self.bpm, self.ahead(c.load_lag_s))),
            offsets=offsets_by_minute(belief, minutes, expected, self.prior, c),
            rise_s=time_range_s(belief, LOG_RISE, reserve, -sds, c),
            fall_s=time_range_s(belief, LOG_FALL, reserve, +sds, c),
            levels=Levels(belief, self.exercises, self.prior, margin, sds),
            lag_s=PEAKS_AFTER_S,
        )

    def advance(self, met: float, exercise: str = REST_ID) -> None:
        index = equations.NO_EXERCISE if exercise == REST_ID else self._index(exercise)
        equations.predict(self.belief, met, index, 1.0, self.prior, self.constants)

    def arrive(self, bpm: float) -> None:
        equations.arrive(self.belief, bpm, self.constants)
        self._has_arrived = True

    def observe(self, bpm: float) -> None:
        if self._has_arrived:
            equations.correct(self.belief, bpm, self.constants)
        else:
            self.arrive(bpm)

    def follow(self, bpm: float) -> None:
        if self._has_arrived:
            equations.reset(self.belief, PULSE, bpm, self.constants.reading_sd)
        else:
            self.arrive(bpm)

    def _index(self, exercise: str) -> int:
        if exercise not in self.exercises:
            mean, covariance, track = self.belief
            index = self.exercises[exercise] = len(mean)
            self.belief = Belief(np.append(mean, 0), np.pad(covariance, (0, 1)), track)
            equations.reset(self.belief, index, 0, physiology.CORRECTION_SD)
        return self.exercises[exercise]
