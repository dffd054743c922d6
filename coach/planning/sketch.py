"""A workout's rough shape and hardness, known without planning it, for a list to choose from."""

import bisect
import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

from coach.domain.athlete import Profile

Level = Literal["easy", "moderate", "hard", "very hard"]

EASY_RESERVE = 0.3
MOST_STRETCHES = 80
# The share of the heart-rate reserve that each goes up to.
LEVELS: dict[Level, float] = {"easy": 0.45, "moderate": 0.67, "hard": 0.85}
# The hardest work that suits each fitness lies between these shares.
SUITED = {"low": (0, 0.67), "average": (0.5, 0.85), "high": (0.6, 9), "athlete": (0.6, 9)}


class Stretch(NamedTuple):
    """A time at about one share of the heart-rate reserve."""

    seconds: int
    reserve: float


def level_of(sketch: Sequence[Stretch]) -> Level:
    hardest = _hardest(sketch)
    return next((level for level, most in LEVELS.items() if hardest <= most), "very hard")


def suits(sketch: Sequence[Stretch], profile: Profile) -> bool:
    least, most = SUITED["low" if profile.needs_care else profile.fitness]
    return least <= _hardest(sketch) <= most


def simplified(sketch: Sequence[Stretch]) -> list[Stretch]:
    """Few enough to send and to draw."""
    kept = [Stretch(seconds, round(reserve, 2)) for seconds, reserve in sketch if seconds]
    if len(kept) <= MOST_STRETCHES:
        return kept
    ends_s = list(itertools.accumulate(each.seconds for each in kept))
    step_s = ends_s[-1] // MOST_STRETCHES
    middles_s = (number * step_s + step_s // 2 for number in range(MOST_STRETCHES))
    return [Stretch(step_s, kept[bisect.bisect_right(ends_s, t_s)].reserve) for t_s in middles_s]


def _hardest(sketch: Sequence[Stretch]) -> float:
    return max(each.reserve for each in sketch)
