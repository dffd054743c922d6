"""Learns one person's heart, a second at a time, and remembers it for another day."""

import copy
import math

import numpy as np

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Pulse
from coach.heart import physiology
from coach.heart.forecast import RUNS_ON_S, ExpectedWork, HeartForecast
from coach.heart.kalman import equations
from coach.heart.kalman.equations import BASE, LOG_FALL, LOG_GAIN, LOG_RISE, PULSE, TODAY, Belief
from coach.heart.kalman.forecast import Rises, offsets_by_minute
from coach.heart.model import FADE_DAYS, HeartMemory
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

    # So that copies stay quick
    __slots__ = ("_has_arrived", "belief", "constants", "exercises", "keenness", "prior")

    def __init__(self, prior: Prior, constants: Constants = FITTED) -> None:
        self.prior = prior
        self.constants = constants
        self.exercises: dict[str, int] = {}
        self.belief = equations.first_belief(prior, constants)
        self.keenness = 1.0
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
    def doubt_bpm(self) -> float:
        c = self.constants
        track = self.belief.track
        unrest = track.item(equations.UNREST) / math.sqrt(c.calming)  # as it is when high
        wander = unrest * c.pulse_noise**2 * RUNS_ON_S
        return math.sqrt(wander + track.item(equations.JITTER))

    def _time_constant_s(self, which: int, bpm: float) -> float:
        log_time = self.belief.mean.item(which)
        return equations.time_constant_s(log_time, bpm, self.prior, self.constants)

    def level(self, met: float, exercise: str = REST_ID) -> float:
        return self._level_at(self.keenness * self._load(met, exercise))

    @property
    def heading_bpm(self) -> float:
        return self._level_at(self.belief.mean.item(equations.LOAD))

    def _level_at(self, load: float) -> float:
        x = equations.floats(self.belief.mean)
        idle = x[BASE] + x[equations.NERVES] * math.exp(-load / physiology.NERVES_DROWNED_LOAD)
        slow = x[equations.STRAIN] + x[equations.SWAY] + self.belief.track.item(equations.DRIFT)
        level = idle + slow + math.exp(x[LOG_GAIN]) * load
        return physiology.flatten(level, self.prior, self.constants)[0]

    def met_at(self, bpm: float) -> float:
        return 1 + max(bpm - self._level_at(0.0), 0.0) / self.gain

    def share_of_reserve(self, met: float, exercise: str) -> float:
        x = self.belief.mean
        prior = self.prior
        rise = self.gain * self._load(met, exercise) * (1 + self.constants.strain_share)
        bpm = x.item(BASE) + rise
        return (bpm - prior.rest_bpm) / (prior.max_bpm - prior.rest_bpm)

    def ahead(self, seconds: float) -> float:
        level = self.heading_bpm
        time_s = self._time_constant_s(LOG_RISE if level > self.bpm else LOG_FALL, self.bpm)
        bias = self.belief.track.item(equations.BIAS)  # a pulse that outruns the model will go on
        return (
            level
            + (self.bpm - level) * math.exp(-seconds / time_s)
            + bias * seconds / self.constants.bias_s
        )

    def forecast(self, minutes: range, expected: ExpectedWork, margin_bpm: float) -> HeartForecast:
        belief = self.belief
        c = self.constants
        return HeartForecast(
            start=Pulse(self.bpm, self.bpm, self.heading_bpm),
            now_s=60 * minutes.start,
            offsets=offsets_by_minute(belief, minutes, expected, self.prior, c),
            rises=Rises(belief, self.exercises, self.keenness),
            lag_s=math.exp(belief.mean[equations.LOG_LAG]),
            rise_s=math.exp(belief.mean[LOG_RISE]),
            fall_s=math.exp(belief.mean[LOG_FALL]),
            rise_doubt=math.sqrt(belief.covariance[LOG_RISE, LOG_RISE]),
            margin_bpm=margin_bpm,
            prior=self.prior,
            constants=c,
        )

    def advance(self, met: float, exercise: str = REST_ID, seconds: int = 1) -> None:
        index = equations.NO_EXERCISE if exercise == REST_ID else self._index(exercise)
        equations.predict(self.belief, met, index, seconds, self.prior, self.constants)

    def arrive(self, bpm: float) -> None:
        equations.arrive(self.belief, bpm, self.constants)
        self._has_arrived = True

    def observe(self, bpm: float) -> None:
        if self._has_arrived:
            equations.correct(self.belief, bpm, self.prior, self.constants)
        else:
            self.arrive(bpm)

    def follow(self, bpm: float) -> None:
        if self._has_arrived:
            equations.follow(self.belief, bpm, self.constants)
        else:
            self.arrive(bpm)

    def take(self, bpm: float) -> None:
        equations.reset(self.belief, PULSE, bpm, self.constants.reading_sd)

    def _load(self, met: float, exercise: str) -> float:
        index = self.exercises.get(exercise)
        return load_of(met) * (1 + self.belief.mean.item(index) if index else 1)

    def _index(self, exercise: str) -> int:
        if exercise not in self.exercises:
            mean, covariance, track = self.belief
            index = self.exercises[exercise] = len(mean)
            self.belief = Belief(np.append(mean, 0), np.pad(covariance, (0, 1)), track)
            equations.reset(self.belief, index, 0, physiology.CORRECTION_SD)
        return self.exercises[exercise]
