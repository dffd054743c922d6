"""The guard against a high pulse. It acts on each reading, and needs no plan, model or solver."""

from typing import Literal, Self

from devices.quality import SECOND_S
from devices.rhythm import LONGEST_INTERVAL_S

RELEASE_BPM = 15
RELEASE_S = 1 + SECOND_S
HALT_AFTER_S = 120
HALT_HEARD_S = 60  # a strap that fell silent at the ceiling is no evidence of a pulse that stays up
RACING_BPM = 20  # over the maximum
RACING_S = 20

Halt = Literal["racing", "not_recovering"]


class Guard:
    """Holds work back from the ceiling until the pulse is down, and halts if it stays high."""

    def __init__(self, ceiling_bpm: int, rest_bpm: int, max_bpm: float) -> None:
        self.ceiling_bpm = ceiling_bpm
        # Under a very low ceiling, 15 beats down would be below a standing pulse.
        self.release_bpm = ceiling_bpm - min(RELEASE_BPM, max(ceiling_bpm - rest_bpm, 15) // 3)
        self.racing_bpm = max_bpm + RACING_BPM
        self.holding = False
        self.halt: Halt | None = None  # stays until the person confirms that they are well
        # The first and last moments of unbroken runs.
        self._above: tuple[float, float] | None = None
        self._racing: tuple[float, float] | None = None
        self._down_since_s: float | None = None

    def take_over(self, earlier: Self) -> None:
        self.halt = earlier.halt
        self.holding = earlier.holding
        self._above = earlier._above
        self._racing = earlier._racing

    def is_racing(self, t_s: float) -> bool:
        return self._racing is not None and t_s - self._racing[1] <= LONGEST_INTERVAL_S

    def hear(self, t_s: float, bpm: float, *, believed: bool) -> None:
        """A reading too high or too constant to be believed still counts toward a halt."""
        if bpm >= self.racing_bpm:
            since_s = self._racing[0] if self._racing and self.is_racing(t_s) else t_s
            self._racing = (since_s, t_s)
            if t_s - since_s >= RACING_S - 1:  # the last reading speaks for a second too
                self.halt = "racing"
                self.holding = True
        elif believed:
            self._racing = None
        if believed:
            self._hold_or_release(t_s, round(bpm))

    def second(self, t_s: int) -> None:
        if self._above and not self.halt:
            first_s, last_s = self._above
            if last_s - first_s >= HALT_HEARD_S and t_s - first_s >= HALT_AFTER_S:
                self.halt = "not_recovering"

    def _hold_or_release(self, t_s: float, bpm: int) -> None:
        if bpm >= self.ceiling_bpm:
            self.holding = True
            self._above = (self._above[0] if self._above else t_s, t_s)
        else:
            self._above = None
        if bpm > self.release_bpm:
            self._down_since_s = None
        elif self._down_since_s is None:
            self._down_since_s = t_s
        elif t_s - self._down_since_s >= RELEASE_S:
            self.holding = False
