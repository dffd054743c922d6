"""The personal heart model: the pulse moves toward a level that the work sets.

    level = base + gain * load * (1 + correction) + strain + drift + nerves

The Constants are shared by everyone; the Prior is where one person starts.
"""

import math
from typing import NamedTuple

from coach.domain.athlete import Profile


class Constants(NamedTuple):
    """What every heart has in common.

    Fitted to real recordings by `bench.fit_heart`. Noises are for one second.
    """

    load_exponent: float = 1.04
    load_lag_s: float = 8.5
    rise_s: float = 41.9  # both at half the reserve
    fall_s: float = 65.5
    rise_slowing: float = 3.0  # how many times slower it is at the maximum than at rest
    fall_slowing: float = 2.76
    log_time_sd: float = 0.372
    strain_share: float = 0.19  # a raised pulse slowly adds this share of its own excess
    strain_builds_s: float = 346.0
    strain_fades_s: float = 1390.0
    drift_bpm_per_min: float = 0.147  # at half the reserve
    knee_below_max_bpm: float = 29.9
    knee_width_bpm: float = 26.8
    reading_sd: float = 3.47
    pulse_noise: float = 1.68
    change_noise: float = 1.21  # nobody changes their work at just the second that is asked
    calming: float = 0.479  # a high pulse wanders less than a low one
    first_unrest: float = 0.677  # a stranger is taken to be restless until seen to be steady
    drift_noise: float = 0.044
    drift_noise_when_wrong: float = 1.4
    gain_noise_when_wrong: float = 0.00263
    log_gain_sd: float = 0.306
    stranger_base_bpm: float = 89.8  # for a recording with no athlete file
    stranger_base_sd: float = 25.7
    stranger_gain: float = 9.32
    widening: float = 1.24  # of the filter's own doubt, for intervals that hold


FITTED = Constants()

# Too few recordings show these to fit them.
STANDING_BPM = 15.0
BASE_SD = 11.0
CORRECTION_SD = 0.08
NERVES_SHARE = 0.7
NERVES_FADE_S = 400.0
NERVES_DROWNED_LOAD = 6.0


def load_of(met: float, exponent: float = FITTED.load_exponent) -> float:
    """Work above rest, on a slightly curved scale that equals MET - 1 at 10 MET."""
    return 9 * math.pow((met - 1) / 9, exponent) if met > 1 else 0.0


def met_of(load: float) -> float:
    return 1 + 9 * math.pow(max(load, 0) / 9, 1 / FITTED.load_exponent)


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
        gain = (profile.max_bpm - base_bpm) / load_of(profile.peak_met) / (1 + FITTED.strain_share)
        return cls(profile.hr_rest, profile.max_bpm, base_bpm, BASE_SD, gain)


def stranger(c: Constants) -> Prior:
    return Prior(62.0, 184.0, c.stranger_base_bpm, c.stranger_base_sd, c.stranger_gain)


UNKNOWN_PERSON = stranger(FITTED)
