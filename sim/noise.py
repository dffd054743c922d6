"""Chance that does not depend on what a person is told, so that coaches can be compared fairly."""

import random
from typing import Self

DRAWN_AT_ONCE = 256


class Noise(dict[int, float]):
    """An endless, seeded row of standard normal draws. Whoever reads the nth gets the same."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng

    def __missing__(self, index: int) -> float:
        for later in range(len(self), index + DRAWN_AT_ONCE):
            self[later] = self._rng.gauss(0, 1)
        return self[index]

    def __deepcopy__(self, _memo: object) -> Self:
        """A copy of a person has the same future, so they share it."""
        return self
