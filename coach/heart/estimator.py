"""An extended Kalman filter that learns one person's heart, a second at a time."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from coach.heart import model
from coach.heart.model import Prior, load_of
from coach.spec.catalogue import REST_ID

# The state vector. One correction for each exercise met so far follows these.
PULSE, STRAIN, DRIFT, WANDER, BASE, GAIN, LOG_RISE, LOG_FALL, DRIFT_RATE = range(9)
TODAY = BASE  # the states before this one are forgotten between sessions

READING_SD = 3.0
OUTLIER_SDS = 3.0
PULSE_NOISE, BASE_NOISE, GAIN_NOISE_SHARE, LOG_TIME_NOISE = 0.35, 0.07, 0.0012, 0.004
LIMITS = {
    GAIN: (1.5, 60.0),
    LOG_RISE: (2.5, 5.2),
    LOG_FALL: (2.5, 5.2),
    DRIFT_RATE: (0.0, 1.0),
}
MAX_CORRECTION = 0.5

# How much of what was learned holds on another day, and how fast that fades.
KEPT_OVERNIGHT, FADE_DAYS, DAILY_BASE_SD = 0.985, 120.0, 4.0


@dataclass(frozen=True)
class Memory:
    """What carries over to another session."""

    exercises: list[str]
    mean: list[float]
    covariance: list[list[float]]


class Estimator:
    def __init__(self, prior: Prior) -> None:
        self.prior = prior
        self.exercises: dict[str, int] = {}
        today = [prior.base_bpm, 0, 0, 0]
        times = [math.log(model.RISE_S), math.log(model.FALL_S)]
        self.mean = np.array([*today, prior.base_bpm, prior.gain, *times, model.DRIFT_BPM_PER_MIN])
        spreads = [30, 3, 0, model.WANDER_BPM, model.BASE_SD, model.GAIN_SD_SHARE * prior.gain]
        spreads += [model.LOG_TIME_SD, model.LOG_TIME_SD, model.DRIFT_SD]
        self.covariance = np.diag(np.square(spreads))
        self._met = 1.3
        self._level, self._rate = prior.base_bpm, 0.0

    @classmethod
    def remembering(cls, prior: Prior, memory: Memory, age_days: float) -> "Estimator":
        """Start from an earlier session, which fades back into the prior as it ages."""
        self = cls(prior)
        for exercise in memory.exercises:
            self._index(exercise)
        kept = KEPT_OVERNIGHT * math.exp(-max(age_days, 0) / FADE_DAYS)
        self.mean[TODAY:] += kept * (np.array(memory.mean) - self.mean[TODAY:])
        lasting = self.covariance[TODAY:, TODAY:]
        lasting += kept**2 * (np.array(memory.covariance) - lasting)
        self.covariance[BASE, BASE] += DAILY_BASE_SD**2
        return self

    def memory(self) -> Memory:
        lasting = self.covariance[TODAY:, TODAY:]
        return Memory(list(self.exercises), self.mean[TODAY:].tolist(), lasting.tolist())

    def copy(self) -> "Estimator":
        twin = copy.copy(self)
        twin.mean, twin.covariance = self.mean.copy(), self.covariance.copy()
        twin.exercises = dict(self.exercises)
        return twin

    @property
    def bpm(self) -> float:
        return float(self.mean[PULSE])

    @property
    def reading_sd(self) -> float:
        return math.sqrt(self.covariance[PULSE, PULSE] + READING_SD**2)

    def ahead(self, seconds: float) -> float:
        """The pulse a few seconds on, if the work stays as it is."""
        return self._level + (self.bpm - self._level) * math.exp(-seconds * self._rate)

    def advance(self, met: float, exercise: str = REST_ID) -> None:
        """One second passes at this work."""
        index = None if exercise == REST_ID else self._index(exercise)
        self._met += (met - self._met) / model.LOAD_LAG_S
        x = self.mean.tolist()
        load = load_of(self._met)
        felt = load * (1 + (0 if index is None else x[index]))
        level, slope = self._flatten(x[BASE] + x[GAIN] * felt + x[STRAIN] + x[DRIFT] + x[WANDER])
        time = LOG_RISE if level > x[PULSE] else LOG_FALL
        rate = math.exp(-x[time])
        self._level, self._rate = level, rate
        drift_per_rate = load / model.DRIFT_LOAD / 60

        step = np.identity(len(x))
        pulse = step[PULSE]
        pulse[STRAIN:GAIN] = rate * slope
        pulse[PULSE] = 1 - rate
        pulse[GAIN] = rate * slope * felt
        pulse[time] = -rate * (level - x[PULSE])
        if index is not None:
            pulse[index] = rate * slope * x[GAIN] * load
        step[STRAIN, STRAIN] = 1 - 1 / model.STRAIN_S
        step[STRAIN, GAIN] = model.STRAIN_SHARE * load / model.STRAIN_S
        step[DRIFT, DRIFT_RATE] = drift_per_rate
        step[WANDER, WANDER] = 1 - 1 / model.WANDER_S

        self.mean[:TODAY] = (
            x[PULSE] + rate * (level - x[PULSE]),
            x[STRAIN] + (model.STRAIN_SHARE * x[GAIN] * load - x[STRAIN]) / model.STRAIN_S,
            x[DRIFT] + x[DRIFT_RATE] * drift_per_rate,
            x[WANDER] * (1 - 1 / model.WANDER_S),
        )
        spread = self.covariance = step @ self.covariance @ step.T
        spread[PULSE, PULSE] += PULSE_NOISE**2
        spread[WANDER, WANDER] += 2 * model.WANDER_BPM**2 / model.WANDER_S
        spread[DRIFT, DRIFT] += BASE_NOISE**2
        spread[GAIN, GAIN] += (GAIN_NOISE_SHARE * x[GAIN]) ** 2
        spread[LOG_RISE, LOG_RISE] += LOG_TIME_NOISE**2
        spread[LOG_FALL, LOG_FALL] += LOG_TIME_NOISE**2

    def observe(self, bpm: float) -> None:
        """Learn from a reading. One far from what was expected counts for less."""
        surprise = bpm - self.bpm
        sd = self.reading_sd
        variance = sd**2 * max(1, abs(surprise) / (OUTLIER_SDS * sd))
        weights = self.covariance[PULSE] / variance
        self.mean += weights * surprise
        self.covariance -= weights[:, None] * (weights * variance)
        for index, (low, high) in LIMITS.items():
            if not low <= self.mean[index] <= high:
                self.mean[index] = min(max(self.mean[index], low), high)
        for index in self.exercises.values():
            if abs(self.mean[index]) > MAX_CORRECTION:
                self.mean[index] = math.copysign(MAX_CORRECTION, self.mean[index])

    def follow(self, bpm: float) -> None:
        """Take the pulse from a reading and learn nothing, for when the work is not known."""
        self.mean[PULSE] = bpm
        self.covariance[PULSE, :] = self.covariance[:, PULSE] = 0
        self.covariance[PULSE, PULSE] = READING_SD**2

    def _flatten(self, level: float) -> tuple[float, float]:
        """The level, bent down toward the maximum, and its slope there."""
        knee = self.prior.max_bpm - model.KNEE_BELOW_MAX_BPM
        if level <= knee:
            return level, 1.0
        slope = math.exp(-(level - knee) / model.KNEE_WIDTH_BPM)
        return knee + model.KNEE_WIDTH_BPM * (1 - slope), slope

    def _index(self, exercise: str) -> int:
        if exercise not in self.exercises:
            self.exercises[exercise] = len(self.mean)
            self.mean = np.append(self.mean, 0)
            self.covariance = np.pad(self.covariance, (0, 1))
            self.covariance[-1, -1] = model.CORRECTION_SD**2
        return self.exercises[exercise]
