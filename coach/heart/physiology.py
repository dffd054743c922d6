"""The personal heart model: the pulse moves toward a level that the work sets.

    level = base + gain * load * (1 + correction) + strain + drift + nerves

The Constants are shared by everyone; the Prior is where one person starts.
"""

import math
from typing import NamedTuple

from coach.domain.athlete import Profile
from coach.domain.measured import peak_met


class Constants(NamedTuple):
    """What every heart has in common.

    Fitted to real recordings by `bench.fit_heart`. Noises are for one second.
    """

    lag_s: float = 5.6  # of the body behind the work
    rise_s: float = 44.4  # both at half the reserve
    fall_s: float = 65.9
    slowing: float = 3.39  # how many times slower both are at the maximum than at rest
    log_time_sd: float = 0.36
    log_gain_sd: float = 0.273
    strain_share: float = 0.194  # a raised pulse slowly adds this share of its own excess
    strain_builds_s: float = 361.0
    strain_fades_s: float = 2500.0
    drift_bpm_per_min: float = 0.104  # at half the reserve
    knee_bpm: float = 27.0  # this far under the maximum, the level begins to bend
    reading_sd: float = 2.12
    pulse_noise: float = 0.832
    sway_noise: float = 0.551  # of the level, for reasons that the model lacks
    sway_s: float = 69.0
    change_noise: float = 0.324  # nobody changes their work at just the second that is asked
    time_noise: float = 0.00885
    gain_noise: float = 0.00205
    first_unrest: float = 2.17  # a stranger is taken to be restless until seen to be steady
    calming: float = 5.91
    bias_s: float = 7.57
    unrest_s: float = 272.0
    stranger_base_bpm: float = 95.6  # for a recording with no athlete file
    stranger_base_sd: float = 22.2
    stranger_gain: float = 9.06
    widening: float = 1.2  # of the filter's own doubt, for intervals that hold


FITTED = Constants()

# Too few recordings show these to fit them.
STANDING_BPM = 15.0
BASE_SD = 11.0
CORRECTION_SD = 0.12
NERVES_SHARE = 0.7
NERVES_FADE_S = 400.0
NERVES_DROWNED_LOAD = 6.0


def load_of(met: float) -> float:
    """Work above lying still."""
    return met - 1 if met > 1 else 0.0


class Prior(NamedTuple):
    """What is assumed of a heart before any of its readings have been seen."""

    rest_bpm: float
    max_bpm: float
    base_bpm: float
    base_sd: float
    gain: float

    @classmethod
    def of(cls, profile: Profile) -> "Prior":
        base_bpm = profile.hr_rest + STANDING_BPM
        gain = (profile.max_bpm - base_bpm) / load_of(peak_met(profile)) / (1 + FITTED.strain_share)
        return cls(profile.hr_rest, profile.max_bpm, base_bpm, BASE_SD, gain)


def stranger(c: Constants) -> Prior:
    return Prior(62.0, 184.0, c.stranger_base_bpm, c.stranger_base_sd, c.stranger_gain)


UNKNOWN_PERSON = stranger(FITTED)


def share_of_reserve(bpm: float, prior: Prior) -> float:
    share = (bpm - prior.rest_bpm) / (prior.max_bpm - prior.rest_bpm)
    return share if 0.0 <= share <= 1.1 else min(max(share, 0.0), 1.1)


def flatten(level: float, prior: Prior, c: Constants) -> tuple[float, float]:
    """The level, bent down near the maximum, and its slope. It never goes quite flat, since a
    filter can learn nothing from there, and so would never find its way back."""
    knee = prior.max_bpm - c.knee_bpm
    if level <= knee:
        return level, 1.0
    beyond = (level - knee) / c.knee_bpm
    return knee + c.knee_bpm * math.log1p(beyond), 1 / (1 + beyond)


def unflattened(bpm: float, prior: Prior, c: Constants) -> float:
    knee = prior.max_bpm - c.knee_bpm
    return bpm if bpm <= knee else knee + c.knee_bpm * math.expm1((bpm - knee) / c.knee_bpm)
