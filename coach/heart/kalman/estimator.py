"""Learns one person's heart, a second at a time, and remembers it for another day."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.heart import physiology
from coach.heart.kalman import equations
from coach.heart.kalman.equations import BASE, LOG_GAIN, PULSE, TODAY, Belief
from coach.heart.physiology import FITTED, Constants, Prior, load_of

# How much of what was learned holds on another day, and how fast that fades.
KEPT_OVERNIGHT, FADE_DAYS, DAILY_BASE_SD = 0.985, 120.0, 4.0
# A heart that hard work raises by less than this share of what its profile says was more likely
# learned from a faulty sensor than from an athlete in disguise.
LEAST_BELIEVABLE_RISE = 0.55


@dataclass(frozen=True)
class Memory:
    """What carries over to another session: the states from BASE on."""

    exercises: list[str]
    mean: list[float]
    covariance: list[list[float]]

    def is_believable(self, prior: Prior) -> bool:
        if len(self.mean) != equations.LOG_FALL + 1 - TODAY + len(self.exercises):
            return False
        hard_load = 0.6 * (prior.max_bpm - prior.base_bpm) / prior.gain
        learned = self.mean[0] + math.exp(self.mean[LOG_GAIN - TODAY]) * hard_load
        expected = prior.base_bpm + prior.gain * hard_load
        return learned - prior.rest_bpm >= LEAST_BELIEVABLE_RISE * (expected - prior.rest_bpm)


class Estimator:
    def __init__(self, prior: Prior, constants: Constants = FITTED) -> None:
        self.prior, self.constants = prior, constants
        self.exercises: dict[str, int] = {}
        self.belief = equations.first_belief(prior, constants)
        self._has_arrived = False

    @classmethod
    def remembering(cls, prior: Prior, memory: Memory, age_days: float) -> "Estimator":
        """Start from an earlier session, which fades back into the prior as it ages."""
        self = cls(prior)
        if not memory.is_believable(prior):
            return self
        for exercise in memory.exercises:
            self._index(exercise)
        mean, covariance, _ = self.belief
        kept = KEPT_OVERNIGHT * math.exp(-max(age_days, 0) / FADE_DAYS)
        mean[TODAY:] += kept * (np.array(memory.mean) - mean[TODAY:])
        lasting = covariance[TODAY:, TODAY:]
        lasting += kept**2 * (np.array(memory.covariance) - lasting)
        covariance[BASE, BASE] += DAILY_BASE_SD**2
        return self

    def memory(self) -> Memory:
        mean, covariance, _ = self.belief
        lasting = covariance[TODAY:, TODAY:]
        return Memory(list(self.exercises), mean[TODAY:].tolist(), lasting.tolist())

    def copy(self) -> "Estimator":
        twin = copy.copy(self)
        twin.belief, twin.exercises = equations.copied(self.belief), dict(self.exercises)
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

    def time_constant_s(self, which: int, bpm: float) -> float:
        reserve = equations.share_of_reserve(bpm, self.prior)
        return equations.time_constant_s(self.belief, which, reserve, self.constants)

    def level(self, met: float, exercise: str = REST_ID) -> float:
        """Where the pulse would head at this work, nerves apart."""
        x = self.belief.mean
        load = load_of(met) * (1 + x[self.exercises[exercise]] if exercise in self.exercises else 1)
        return float(x[BASE] + x[equations.STRAIN] + x[equations.DRIFT] + self.gain * load)

    def share_of_reserve(self, met: float, exercise: str) -> float:
        """How much of it this work takes once the pulse has settled, whatever came before."""
        x, prior = self.belief.mean, self.prior
        rise = self.level(met, exercise) - self.level(1)
        bpm = x.item(BASE) + rise * (1 + self.constants.strain_share)
        return (bpm - prior.rest_bpm) / (prior.max_bpm - prior.rest_bpm)

    def ahead(self, seconds: float) -> float:
        """The pulse a few seconds on, if the work stays as it is."""
        level, rate = (
            self.belief.track.item(equations.LEVEL),
            self.belief.track.item(equations.RATE),
        )
        return level + (self.bpm - level) * math.exp(-seconds * rate)

    def advance(self, met: float, exercise: str = REST_ID) -> None:
        """One second passes at this work."""
        index = equations.NO_EXERCISE if exercise == REST_ID else self._index(exercise)
        equations.predict(self.belief, met, index, 1.0, self.prior, self.constants)

    def arrive(self, bpm: float) -> None:
        """Take a reading from before the work begins."""
        equations.arrive(self.belief, bpm, self.constants)
        self._has_arrived = True

    def observe(self, bpm: float) -> None:
        if self._has_arrived:
            equations.correct(self.belief, bpm, self.constants)
        else:
            self.arrive(bpm)

    def follow(self, bpm: float) -> None:
        """Take the pulse from a reading and learn nothing, for when the work is not known."""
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
