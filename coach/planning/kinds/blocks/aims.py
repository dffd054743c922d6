"""What a block asks of one person: a band for the pulse, a power or a speed."""

from typing import Literal, NamedTuple

from coach.domain.athlete import Athlete
from coach.domain.catalogue import LEAST_MET, MOST_MET, Exercise, shipped_catalogue
from coach.domain.measured import RUNS_FROM_KMH, WALKING, met_at_watts
from coach.planning.kinds.blocks.block import Block, Word
from coach.planning.workout import BPM_PER_NOTCH, Band
from coach.safety.easing import WARN_BPM

# Shares of the heart-rate reserve; and, so that the words stay apart under any ceiling, the most
# that each takes of the way up to it.
WORDS: dict[Word, tuple[Band, float]] = {
    "easy": ((0.30, 0.45), 0.55),
    "moderate": ((0.47, 0.62), 0.75),
    "hard": ((0.66, 0.80), 0.92),
    "very hard": ((0.79, 0.92), 1.0),
}
NARROWEST_BPM = 8
WIDEST_CUT_BPM = 14
THRESHOLD_SHARE = 0.75  # of the work at peak oxygen uptake
POWER_PER_NOTCH = 0.07
USUAL_THRESHOLD_KM_H = 12
USUAL_MAX_BPM = 180


class WrittenLoad(NamedTuple):
    """The watts or the speed that a block asks for."""

    dial: Literal["watts", "km_h"]
    value: float

    def __str__(self) -> str:
        return f"{self.value:.0f} W" if self.dial == "watts" else f"{self.value:.1f} km/h"


def written_band(block: Block, athlete: Athlete) -> Band | None:
    if block.is_by_power:
        return None
    if block.bpm:
        low, high = map(float, block.bpm)
    elif block.max_hr:
        low, high = (share * athlete.max_bpm for share in block.max_hr)
    else:
        low, high = map(athlete.at_reserve, block.reserve or WORDS[_word(block)][0])
    widened = max(NARROWEST_BPM - (high - low), 0) / 2
    return low - widened, high + widened


def band_of(block: Block, athlete: Athlete, ceiling: float, notches: int) -> Band | None:
    """The ceiling wins."""
    written = written_band(block, athlete)
    if written is None:
        return None
    most = ceiling - WARN_BPM
    if not block.has_its_own_band:
        most = athlete.hr_rest + WORDS[_word(block)][1] * (most - athlete.hr_rest)
    low, high = (bpm + BPM_PER_NOTCH * notches for bpm in written)
    return (low, high) if high <= most else (min(low, most - min(high - low, WIDEST_CUT_BPM)), most)


def _word(block: Block) -> Word:
    return block.effort or ("hard" if block.role in (None, "work") else "easy")


def _bike() -> Exercise:
    return shipped_catalogue()["stationary_bike"]


def ftp_of(athlete: Athlete) -> float:
    estimate_met = 1 + THRESHOLD_SHARE * (athlete.peak_met - 1)
    return athlete.ftp_w or 5 * round(_bike().setting_at(estimate_met, athlete.kg) / 5)


def load_of(block: Block, athlete: Athlete) -> WrittenLoad | None:
    return _load(block.ftp, block.watts, block.km_h, athlete)


def recovery_load_of(block: Block, athlete: Athlete) -> WrittenLoad | None:
    return _load(block.recovery_ftp, block.recovery_watts, block.recovery_km_h, athlete)


def _load(
    ftp: float | None, watts: float | None, km_h: float | None, athlete: Athlete
) -> WrittenLoad | None:
    watts = watts if ftp is None else ftp * ftp_of(athlete)
    if watts is not None:
        return WrittenLoad("watts", watts)
    return None if km_h is None else WrittenLoad("km_h", km_h)


def met_of(load: WrittenLoad, exercise: Exercise, athlete: Athlete, notches: int = 0) -> float:
    """An exercise that has no such setting is done as hard as a ride, a walk or a run would be."""
    value = load.value * (1 + POWER_PER_NOTCH * notches)
    if load.dial == "watts":
        met = met_at_watts(exercise, value, athlete.kg)
    else:
        on_foot = shipped_catalogue()["running" if value >= RUNS_FROM_KMH else WALKING]
        met = (exercise if exercise.dial == "km_h" else on_foot).met_at(value, athlete.kg)
    return round(min(max(met, LEAST_MET), MOST_MET), 2)


def rough_reserve(block: Block) -> float:
    """For anyone, and only to know how much strain will build up."""
    if block.ftp is not None:
        return 0.15 + 0.7 * block.ftp
    if block.km_h is not None:
        return 0.15 + 0.7 * block.km_h / USUAL_THRESHOLD_KM_H
    if block.bpm:
        return 1.5 * block.bpm[1] / USUAL_MAX_BPM - 0.5
    if block.max_hr:
        return 1.5 * block.max_hr[1] - 0.5
    return (block.reserve or WORDS[_word(block)][0])[1] - 0.04


def reserve_for(block: Block, athlete: Athlete) -> float:
    """As rough, but written watts are harder for some people than for others."""
    if block.watts is None:
        return rough_reserve(block)
    return rough_reserve(block.model_copy(update={"ftp": block.watts / ftp_of(athlete)}))
