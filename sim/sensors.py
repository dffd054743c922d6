"""Why a well-formed reading may not be the pulse: uneven beats, and sensors that lie."""

import random
from dataclasses import dataclass, field

from sim.athletes import Body
from sim.noise import Noise

LIES = ("halves", "slips", "fades", "flattens", "tops_out", "races")
TOPS_OUT_UNDER_BPM = 35  # the ceiling


class Beats:
    """The rate of the beats in each second, which scatters about the pulse if they are uneven."""

    def __init__(self, body: Body) -> None:
        self._scatter_bpm = body.scatter_bpm
        self._noise = Noise(random.Random(f"beats {body.seed}"))

    def rate(self, t_s: int, bpm: float) -> float:
        return bpm + self._scatter_bpm * self._noise[t_s] if self._scatter_bpm else bpm


@dataclass
class Liar:
    """Honest until `from_s`, and again from `until_s`."""

    lie: str
    from_s: int = 0
    until_s: float = float("inf")
    seed: int = 0
    rest_bpm: float = 65  # what `flattens` measures the rise from
    top_bpm: float = 116  # for `tops_out`
    _t_s: int = field(default=-1, init=False)

    def __post_init__(self) -> None:
        self._rng = random.Random(f"liar {self.seed}")
        self._loose_bpm = self._rng.uniform(70, 80)
        self._fade_s = self._rng.uniform(60, 600)

    @property
    def is_slipped(self) -> bool:
        return self.lie == "slips" and self.from_s <= self._t_s < self.until_s

    def reads(self, bpm: float) -> float:
        """What it says of this second's pulse."""
        self._t_s += 1
        if not self.from_s <= self._t_s < self.until_s:
            return bpm
        jitter = self._rng.uniform(-1.4, 1.4)
        left = 1 - 0.4 * min((self._t_s - self.from_s) / self._fade_s, 1)
        return {
            "halves": bpm / 2,
            "slips": self._loose_bpm + jitter,
            "fades": left * bpm,  # to 60% of the pulse
            "flattens": self.rest_bpm + left * (bpm - self.rest_bpm),  # to 60% of its rise
            "tops_out": min(bpm, self.top_bpm + jitter),
            "races": 225 + jitter,
        }[self.lie]
