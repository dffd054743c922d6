"""The personal heart model: the pulse moves toward a level that the work sets.

    level = base + gain * load * (1 + correction) + strain + drift + wander

The constants are shared by everyone; the Prior is where one person starts.
"""

from dataclasses import dataclass

from coach.spec.athlete import Profile

LOAD_EXPONENT = 0.92
LOAD_LAG_S = 5.0
STRAIN_SHARE, STRAIN_S = 0.25, 400.0  # sustained work slowly adds a share of its own effect
DRIFT_LOAD = 8.0  # drift is quoted in bpm a minute at this load
WANDER_BPM, WANDER_S = 3.0, 22.0
RISE_S, FALL_S, LOG_TIME_SD = 42.0, 52.0, 0.35
DRIFT_BPM_PER_MIN, DRIFT_SD = 0.2, 0.08
STANDING_BPM, BASE_SD = 15.0, 11.0
GAIN_SD_SHARE = 0.28
CORRECTION_SD = 0.08
KNEE_BELOW_MAX_BPM, KNEE_WIDTH_BPM = 20.0, 70.0

PEAK_MET_AT_40 = {"low": 7.5, "average": 10.5, "high": 13.5, "athlete": 16.5}
PEAK_LOSS_PER_YEAR = 0.006


def load_of(met: float) -> float:
    """Work above rest, on a slightly concave scale that equals MET - 1 at 10 MET."""
    return float(9 * (max(met - 1, 0) / 9) ** LOAD_EXPONENT)


@dataclass(frozen=True)
class Prior:
    rest_bpm: float
    max_bpm: float
    peak_met: float

    @classmethod
    def of(cls, profile: Profile) -> "Prior":
        ageing = 1 - PEAK_LOSS_PER_YEAR * (max(profile.age, 25) - 40)
        return cls(profile.hr_rest, profile.max_bpm, PEAK_MET_AT_40[profile.fitness] * ageing)

    @property
    def base_bpm(self) -> float:
        return self.rest_bpm + STANDING_BPM

    @property
    def gain(self) -> float:
        return (self.max_bpm - self.base_bpm) / load_of(self.peak_met) / (1 + STRAIN_SHARE)


# For a recording with no athlete file: people who record workouts are mostly trained.
UNKNOWN_PERSON = Prior(rest_bpm=62, max_bpm=184, peak_met=14)
