"""The equations of the extended Kalman filter.

They are plain functions of arrays, so that `bench.fit_heart` can compile and fit these very ones.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.heart import physiology
from coach.heart.physiology import Constants, Prior, flatten, load_of, share_of_reserve

# The state vector. One correction for each exercise met so far follows these.
PULSE, LOAD, STRAIN, NERVES, SWAY, LOG_LAG, BASE, LOG_GAIN, LOG_RISE, LOG_FALL = range(10)
TODAY = BASE  # the states before this one are forgotten between sessions
NO_EXERCISE = -1

# What is tracked beside it: the drift so far; the latest miss of a reading; the variance of
# misses from one reading to the next; their recent mean; and the variance of that mean.
# And the most load that has been seen today.
DRIFT, MISS, JITTER, BIAS, UNREST, SEEN = range(6)

OUTLIER_SDS = 3.0
ROUNDING_VARIANCE = 1 / 12  # of readings in whole beats
# The logarithms of a gain and of the time constants, and a correction, stay within these.
LOG_RANGE = (0.4, 5.2)
MOST_CORRECTION = 0.5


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
    mean = np.zeros(LOG_FALL + 1)
    sds = np.zeros(LOG_FALL + 1)
    mean[PULSE] = mean[BASE] = prior.base_bpm
    sds[PULSE] = sds[BASE] = prior.base_sd
    mean[LOG_LAG] = math.log(c.lag_s)
    mean[LOG_RISE] = math.log(c.rise_s)
    mean[LOG_FALL] = math.log(c.fall_s)
    sds[LOG_LAG] = sds[LOG_RISE] = sds[LOG_FALL] = c.log_time_sd
    mean[LOG_GAIN] = math.log(prior.gain)
    sds[LOG_GAIN] = c.log_gain_sd
    track = np.array([0.0, 0.0, 0.0, 0.0, c.first_unrest, 0.0])
    return Belief(mean, np.diag(sds**2), track)


def copied(belief: Belief) -> Belief:
    return Belief(belief.mean.copy(), belief.covariance.copy(), belief.track.copy())


def time_constant_s(log_time: float, bpm: float, prior: Prior, c: Constants) -> float:
    """A pulse moves more slowly the higher it is."""
    return math.exp(log_time) * math.pow(c.slowing, share_of_reserve(bpm, prior) - 0.5)


def liveliness(bpm: float, prior: Prior, c: Constants) -> float:
    """A low pulse wanders more than a high one. This is the variance against one halfway up."""
    return math.pow(c.calming, 0.5 - share_of_reserve(bpm, prior))


def predict(
    belief: Belief, met: float, exercise: int, seconds: float, prior: Prior, c: Constants
) -> None:
    """A few seconds at most pass at this work. `exercise` is the index of its correction."""
    mean, spread, track = belief
    x = floats(mean)
    drift, _, _, _, unrest, _ = floats(track)
    step = identity(len(x)).copy()

    # The body feels the work late.
    work = load_of(met)
    change = work * (1.0 if exercise == NO_EXERCISE else 1 + x[exercise]) - x[LOAD]
    lags = seconds / math.exp(x[LOG_LAG])
    felt = 1 - math.exp(-lags)
    load = max(x[LOAD] + felt * change / 2, 0.0)
    mean[LOAD] = x[LOAD] + felt * change
    step[LOAD, LOAD] = 1 - felt
    step[LOAD, LOG_LAG] = -(1 - felt) * lags * change
    if exercise != NO_EXERCISE:
        step[LOAD, exercise] = felt * work

    # The pulse heads for the level which that sets.
    pulse = x[PULSE]
    gain = math.exp(x[LOG_GAIN])
    nervous = math.exp(-load / physiology.NERVES_DROWNED_LOAD)
    idle = x[BASE] + nervous * x[NERVES]
    level, slope = flatten(idle + gain * load + x[STRAIN] + drift + x[SWAY], prior, c)
    time = LOG_RISE if level > pulse else LOG_FALL
    times = seconds / time_constant_s(x[time], pulse, prior, c)
    moved = 1 - math.exp(-times)
    answer = moved * slope
    mean[PULSE] = pulse + moved * (level - pulse)
    step[PULSE, PULSE] = 1 - moved
    step[PULSE, STRAIN] = step[PULSE, SWAY] = step[PULSE, BASE] = answer
    step[PULSE, LOAD] = answer * gain
    step[PULSE, NERVES] = answer * nervous
    step[PULSE, LOG_GAIN] = answer * gain * load
    step[PULSE, time] = -(1 - moved) * times * (level - pulse)

    # What builds up and fades over minutes
    reserve = share_of_reserve(pulse, prior)
    strain = c.strain_share * max(pulse - idle, 0.0)
    strained = seconds / (c.strain_builds_s if strain > x[STRAIN] else c.strain_fades_s)
    mean[STRAIN] = x[STRAIN] + strained * (strain - x[STRAIN])
    step[STRAIN, STRAIN] = 1 - strained
    if strain > 0:
        step[STRAIN, PULSE] = strained * c.strain_share
        step[STRAIN, BASE] = -strained * c.strain_share
    calmed = step[NERVES, NERVES] = 1 - seconds / physiology.NERVES_FADE_S
    mean[NERVES] = x[NERVES] * calmed
    settled = step[SWAY, SWAY] = 1 - seconds / c.sway_s
    mean[SWAY] = x[SWAY] * settled
    track[DRIFT] = drift + c.drift_bpm_per_min / 60 * seconds * 2 * reserve
    np.dot(step.dot(spread), step.T, spread)

    restless = seconds * unrest * liveliness(pulse, prior, c)
    spread[PULSE, PULSE] += restless * c.pulse_noise**2
    spread[SWAY, SWAY] += restless * c.sway_noise**2
    spread[LOAD, LOAD] += restless * (c.change_noise * change) ** 2
    spread[LOG_GAIN, LOG_GAIN] += restless * c.gain_noise**2
    spread[time, time] += seconds * c.time_noise**2


def reading_variance(belief: Belief, c: Constants) -> float:
    """Uneven beats count several times over, so that they are smoothed and not followed."""
    _, _, jitter, _, unrest, _ = floats(belief.track)
    return c.reading_sd**2 * unrest + OUTLIER_SDS * jitter


def correct(belief: Belief, bpm: float, prior: Prior, c: Constants) -> None:
    """Learn from a reading. One far from what was expected counts for less."""
    mean, spread, track = belief
    _, last_miss, jitter, bias, unrest, seen = floats(track)
    variance = float(spread[PULSE, PULSE]) + reading_variance(belief, c)
    miss = bpm - float(mean[PULSE])
    excess = max(abs(miss) / math.sqrt(variance) / OUTLIER_SDS, 1.0)
    bounded = track[MISS] = miss / excess
    bias = track[BIAS] = bias + (bounded - bias) / c.bias_s
    track[JITTER] = jitter + ((bounded - last_miss) ** 2 / 2 - jitter) / c.unrest_s
    lately = bias**2 / liveliness(bpm, prior, c) + ROUNDING_VARIANCE
    track[UNREST] = unrest + (lately - unrest) / c.unrest_s
    track[SEEN] = seen + max(mean[LOAD] - seen, 0.0) / c.rise_s
    shared = spread[PULSE : PULSE + 1]
    weights = shared * (1 / (variance * excess))
    mean += weights[0] * miss
    spread -= weights.T.dot(shared)
    x = floats(mean)
    for index in range(LOG_LAG, len(x)):
        low, high = (-MOST_CORRECTION, MOST_CORRECTION) if index > LOG_FALL else LOG_RANGE
        if index != BASE and not low <= x[index] <= high:
            mean[index] = min(max(x[index], low), high)


def reset(belief: Belief, index: int, value: float, sd: float) -> None:
    """Set one state, and learn nothing of the others from it."""
    belief.mean[index] = value
    belief.covariance[index, :] = 0.0
    belief.covariance[:, index] = 0.0
    belief.covariance[index, index] = sd**2


def follow(belief: Belief, bpm: float, c: Constants) -> None:
    """Take the pulse from a reading, smoothed as far as the beats are uneven, and learn nothing."""
    miss = bpm - float(belief.mean[PULSE])
    share = 1 / (1 + math.sqrt(belief.track[JITTER]))
    pulse = belief.mean[PULSE] + share * miss
    reset(belief, PULSE, pulse, math.sqrt(reading_variance(belief, c)))


def arrive(belief: Belief, bpm: float, c: Constants) -> None:
    """A pulse that is high before any work is mostly nerves or hurry, which will pass."""
    excess = max(bpm - belief.mean[BASE], 0.0)
    reset(belief, NERVES, physiology.NERVES_SHARE * excess, c.reading_sd + excess / 2)
    reset(belief, PULSE, bpm, math.sqrt(reading_variance(belief, c)))


def forecast_sd(belief: Belief, c: Constants) -> float:
    return c.widening * math.sqrt(belief.covariance[PULSE, PULSE] + belief.track[JITTER])
