"""The guard. It acts on every believed reading, and needs no plan, model or solver."""

RELEASE_BPM = 15
HALT_AFTER_S = 120
HALT_HEARD_S = 60  # a strap that fell silent at the ceiling is no evidence of a pulse that stays up
NO_SIGNAL_S = 20


class Guard:
    def __init__(self, ceiling_bpm: int, rest_bpm: int) -> None:
        self.ceiling_bpm = ceiling_bpm
        # Under a very low ceiling, 15 beats down would be below a standing pulse.
        self.release_bpm = ceiling_bpm - min(RELEASE_BPM, max(ceiling_bpm - rest_bpm, 15) // 3)
        self.holding = False
        self._above: tuple[int, int] | None = None  # first and last second of an unbroken run

    def hear(self, t_s: int, bpm: int) -> None:
        if bpm >= self.ceiling_bpm:
            self.holding = True
            self._above = (self._above[0] if self._above else t_s, t_s)
            return
        self._above = None
        if bpm <= self.release_bpm:
            self.holding = False

    def not_recovering(self, t_s: int) -> bool:
        if self._above is None:
            return False
        first, last = self._above
        return last - first >= HALT_HEARD_S and t_s - first >= HALT_AFTER_S
