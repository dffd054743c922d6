"""The equations of the extended Kalman filter.

They are plain functions of arrays, so that `bench.fit_heart` can compile and fit these very ones.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.heart import physiology
from coach.heart.physiology import Constants, Prior, load_of

# The state vector. One correction for each exercise met so far follows these.
PULSE, STRAIN, DRIFT, NERVES, BASE, LOG_GAIN, LOG_RISE, LOG_FALL = range(8)
TODAY = BASE  # the states before this one are forgotten between sessions
NO_EXERCISE = -1

# What is tracked beside it: the load as the body feels it; how one-sided and how large the
# recent misses were, in standard deviations; and where the pulse is heading, how fast.
LOAD, BIAS, UNREST, LEVEL, RATE = range(5)
BIAS_S = 30.0
UNREST_S = 200.0

OUTLIER_SDS = 3.0
LOG_GAIN_NOISE = 0.0006
LOG_TIME_NOISE = 0.005
LOG_GAINS = (0.4, 4.1)
LOG_TIMES = (2.5, 5.2)
CORRECTIONS = (-0.5, 0.5)


class Belief(NamedTuple):
    """The filter's estimate of each state, its doubt, and what is tracked beside them."""

    mean: NDArray[np.float64]
    covariance: NDArray[np.float64]
    track: NDArray[np.float64]


def floats(values: NDArray[np.float64]) -> list[float]:
    """Python's own numbers, since numpy's are several times slower one at a time."""
    return values.tolist()  # type: ignore[no-any-return]


@functools.cache
def identity(size: int) -> NDArray[np.float64]:
    return np.identity(size)


def first_belief(prior: Prior, c: Constants) -> Belief:
    lasting = [prior.base_bpm, math.log(prior.gain), math.log(c.rise_s), math.log(c.fall_s)]
    mean = np.array([prior.base_bpm, 0.0, 0.0, 0.0, lasting[0], lasting[1], lasting[2], lasting[3]])
    spreads = [30.0, 3.0, 0.0, 0.0, prior.base_sd, c.log_gain_sd, c.log_time_sd, c.log_time_sd]
    track = np.array([0.25, 0.0, c.first_unrest, prior.base_bpm, 0.0])
    return Belief(mean, np.diag(np.array(spreads) ** 2), track)


def copied(belief: Belief) -> Belief:
    return Belief(belief.mean.copy(), belief.covariance.copy(), belief.track.copy())


def share_of_reserve(bpm: float, prior: Prior) -> float:
    share = (bpm - prior.rest_bpm) / (prior.max_bpm - prior.rest_bpm)
    return share if 0.0 <= share <= 1.1 else min(max(share, 0.0), 1.1)


def time_constant_s(belief: Belief, which: int, reserve: float, c: Constants) -> float:
    """`which` is LOG_RISE or LOG_FALL. A pulse moves more slowly the higher it is."""
    slowing = c.rise_slowing if which == LOG_RISE else c.fall_slowing
    return math.exp(belief.mean[which]) * math.pow(slowing, reserve - 0.5)


def flatten(level: float, prior: Prior, c: Constants) -> tuple[float, float]:
    """The level, bent down near the maximum, and its slope. It never goes quite flat, since a
    filter can learn nothing from there, and so would never find its way back."""
    knee = prior.max_bpm - c.knee_below_max_bpm
    if level <= knee:
        return level, 1.0
    beyond = (level - knee) / c.knee_width_bpm
    return knee + c.knee_width_bpm * math.log1p(beyond), 1 / (1 + beyond)


def predict(
    belief: Belief, met: float, exercise: int, seconds: float, prior: Prior, c: Constants
) -> None:
    """A few seconds at most pass at this work. `exercise` is the index of its correction."""
    mean, spread, track = belief
    x = floats(mean)
    (load, bias, unrest) = floats(track)[:LEVEL]
    change = load_of(met, c.load_exponent) - load
    load = track[LOAD] = load + change * (1 - math.exp(-seconds / c.load_lag_s))
    pulse = x[PULSE]
    gain = math.exp(x[LOG_GAIN])
    effect = gain * load * (1.0 if exercise == NO_EXERCISE else 1 + x[exercise])
    nervous = math.exp(-load / physiology.NERVES_DROWNED_LOAD)
    idle = x[BASE] + nervous * x[NERVES]
    level, slope = flatten(idle + effect + x[STRAIN] + x[DRIFT], prior, c)
    reserve = share_of_reserve(pulse, prior)
    time = LOG_RISE if level > pulse else LOG_FALL
    rate = 1 / time_constant_s(belief, time, reserve, c)
    track[LEVEL] = level
    track[RATE] = rate
    moved = 1 - math.exp(-rate * seconds)
    strain = c.strain_share * max(pulse - idle, 0.0)
    strained = seconds / (c.strain_builds_s if strain > x[STRAIN] else c.strain_fades_s)
    calmed = 1 - seconds / physiology.NERVES_FADE_S

    step = identity(len(x)).copy()
    step[PULSE, PULSE] = 1 - moved
    step[PULSE, STRAIN] = step[PULSE, DRIFT] = step[PULSE, BASE] = moved * slope
    step[PULSE, NERVES] = moved * slope * nervous
    step[PULSE, LOG_GAIN] = moved * slope * effect
    step[PULSE, time] = -(1 - moved) * rate * seconds * (level - pulse)
    if exercise != NO_EXERCISE:
        step[PULSE, exercise] = moved * slope * gain * load
    step[STRAIN, STRAIN] = 1 - strained
    if strain > 0:
        step[STRAIN, PULSE] = strained * c.strain_share
        step[STRAIN, BASE] = -strained * c.strain_share
    step[NERVES, NERVES] = calmed

    mean[PULSE] = pulse + moved * (level - pulse)
    mean[STRAIN] = x[STRAIN] + strained * (strain - x[STRAIN])
    mean[DRIFT] = x[DRIFT] + c.drift_bpm_per_min / 60 * seconds * 2 * reserve
    mean[NERVES] = x[NERVES] * calmed
    np.dot(step.dot(spread), step.T, spread)

    # Misses that keep to one side mean that the model is wrong: it opens up, and learns faster.
    wrong = bias**2
    track[BIAS] = bias * (1 - seconds / BIAS_S)
    restless = unrest * math.exp(c.calming * (1 - 2 * reserve))
    mistimed = (c.change_noise * gain * rate) ** 2 * abs(change) * c.load_lag_s
    spread[PULSE, PULSE] += seconds * (c.pulse_noise**2 * restless + mistimed)
    spread[DRIFT, DRIFT] += seconds * (c.drift_noise**2 + c.drift_noise_when_wrong**2 * wrong)
    spread[LOG_GAIN, LOG_GAIN] += seconds * (LOG_GAIN_NOISE**2 + c.gain_noise_when_wrong**2 * wrong)
    spread[LOG_RISE, LOG_RISE] += seconds * LOG_TIME_NOISE**2
    spread[LOG_FALL, LOG_FALL] += seconds * LOG_TIME_NOISE**2


def correct(belief: Belief, bpm: float, c: Constants) -> None:
    """Learn from a reading. One far from what was expected counts for less."""
    mean, spread, track = belief
    variance = float(spread[PULSE, PULSE]) + c.reading_sd**2
    miss = bpm - float(mean[PULSE])
    sds = miss / math.sqrt(variance)
    bounded = sds
    if abs(sds) > OUTLIER_SDS:
        bounded = math.copysign(OUTLIER_SDS, sds)
        variance = variance * abs(sds) / OUTLIER_SDS
    track[BIAS] += bounded / BIAS_S
    track[UNREST] += (bounded**2 + 0.01 - float(track[UNREST])) / UNREST_S
    shared = spread[PULSE : PULSE + 1]
    weights = shared * (1 / variance)
    mean += weights[0] * miss
    spread -= weights.T.dot(shared)
    x = floats(mean)
    for index in range(LOG_GAIN, len(x)):
        low, high = (
            LOG_GAINS if index == LOG_GAIN else CORRECTIONS if index > LOG_FALL else LOG_TIMES
        )
        if not low <= x[index] <= high:
            mean[index] = min(max(x[index], low), high)


def reset(belief: Belief, index: int, value: float, sd: float) -> None:
    """Set one state, and learn nothing of the others from it."""
    belief.mean[index] = value
    belief.covariance[index, :] = 0.0
    belief.covariance[:, index] = 0.0
    belief.covariance[index, index] = sd**2


def arrive(belief: Belief, bpm: float, c: Constants) -> None:
    """A pulse that is high before any work is mostly nerves or hurry, which will pass."""
    excess = max(bpm - belief.mean[BASE], 0.0)
    reset(belief, NERVES, physiology.NERVES_SHARE * excess, 3 + excess / 2)
    reset(belief, PULSE, bpm, c.reading_sd)


def forecast_sd(belief: Belief, c: Constants) -> float:
    return c.widening * math.sqrt(belief.covariance[PULSE, PULSE] + 1)
