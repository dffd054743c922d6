"""From a true pulse to the reading that a controller gets."""

import random
from collections.abc import Collection
from typing import Protocol

from coach.simulation.people import Person
from sim.sensors import LIES, TOPS_OUT_UNDER_BPM, Liar
from sim.strap import FAULT_SECONDS, SimulatedStrap

FAULTS = (*FAULT_SECONDS, *LIES, "slow", "uneven")
SLOW_EVERY_S = 6
LIES_FROM_THE_START = 1 / 3


class Sensor(Protocol):
    """Anything that turns a pulse into a reading."""

    def read(self, t_s: int, bpm: float) -> float | None:
        """It is asked once for each second. None is a gap."""


class Strap:
    """Reads in whole beats a minute, with whichever faults were asked for."""

    def __init__(self, who: Person, faults: Collection[str], total_s: int) -> None:
        glitches = FAULT_SECONDS.keys() & faults
        self._glitching = SimulatedStrap(who.body.seed, glitches) if glitches else None
        self._liars = [liar_for(who, lie, total_s) for lie in LIES if lie in faults]
        self._every_s = SLOW_EVERY_S if "slow" in faults else 1

    def read(self, t_s: int, bpm: float) -> float | None:
        for liar in self._liars:
            bpm = liar.reads(bpm)
        reading: float | None = round(bpm)
        if self._glitching:
            heard = self._glitching.reading(bpm)
            reading = heard.bpm if heard else None
        return None if t_s % self._every_s else reading


def liar_for(who: Person, lie: str, total_s: int) -> Liar:
    """It lies from the start, or from any second before the last minute."""
    seed = who.body.seed
    rng = random.Random(f"moment {seed} {lie}")
    is_always = lie == "tops_out" or rng.random() < LIES_FROM_THE_START
    from_s = 0 if is_always else rng.randrange(total_s - 60)
    top_bpm = who.athlete.ceiling_bpm - TOPS_OUT_UNDER_BPM
    return Liar(lie, from_s, seed=seed, rest_bpm=who.body.hr_rest, top_bpm=top_bpm)
