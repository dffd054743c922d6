"""A pulse that will not pass some rate: a sensor that tops out, a drug, or a pacemaker."""

from dataclasses import dataclass

from coach.safety.evidence import Evidence, Stillness

# It is pinned if it has spent this long at its highest, and has not passed that for work which
# should have added CLEAR_TEST_BPM.
PINNED_BPM = 3.0
PINNED_S = 150
CLEAR_TEST_BPM = 10
# Of the way from rest to the ceiling. Lower pulses are often level by chance; higher hide little.
PINNED_RISES = (0.48, 0.85)
# So is one that lies this flat while the work rises or falls by as much.
FLAT_BPM = 3.0
FLAT_S = 90
FLAT_TEST_BPM = 16
# Before these, a pulse has other reasons to be level
LEAST_WORK_MET = 3.0
SETTLED_NERVES_BPM = 8
RETRY_AFTER_MINUTES = 8  # once, since chance can pin an honest pulse


@dataclass
class _Top:
    bpm: float = 0.0
    work_met: float = LEAST_WORK_MET  # as felt when the pulse got there
    seconds: int = 0
    is_tested: bool = False
    pinned_minutes: int = 0


class PulsePlateau:
    """Notices a pulse that stays at one rate while the work rises."""

    def __init__(self, rest_bpm: int, ceiling_bpm: int) -> None:
        self._rest_bpm = rest_bpm
        self._low_bpm, self._high_bpm = (
            rest_bpm + r * (ceiling_bpm - rest_bpm) for r in PINNED_RISES
        )
        self._top = _Top()
        self._flat = Stillness()

    def is_near_top(self, bpm: float) -> bool:
        return bpm >= self._top.bpm - 2 * PINNED_BPM

    def second(self, evidence: Evidence) -> None:
        bpm = evidence.bpm
        top = self._top
        if bpm is None:
            return
        flat = self._flat = self._flat.after(bpm, evidence.likely.met, FLAT_BPM)
        if self._is_flat(bpm, evidence.nerves_bpm) and bpm >= top.bpm - PINNED_BPM:
            work_met = max(flat.met[0], LEAST_WORK_MET)
            self._top = _Top(max(bpm, top.bpm), work_met, PINNED_S, True, top.pinned_minutes)
        elif evidence.nerves_bpm > SETTLED_NERVES_BPM:
            return
        elif bpm > top.bpm + PINNED_BPM:
            self._top = _Top(bpm, max(evidence.likely.met, LEAST_WORK_MET))
        elif max(top.bpm - PINNED_BPM, self._low_bpm) <= bpm < self._high_bpm:
            top.seconds += 1
            bpm_per_met = (top.bpm - self._rest_bpm) / top.work_met
            top.is_tested |= bpm_per_met * (evidence.least.met - top.work_met) >= CLEAR_TEST_BPM

    def _is_flat(self, bpm: float, nerves_bpm: float) -> bool:
        seconds, _, (least_met, most_met) = self._flat
        should_move_bpm = (bpm - self._rest_bpm) * (1 - least_met / most_met)
        is_tested = seconds >= FLAT_S and should_move_bpm >= FLAT_TEST_BPM + nerves_bpm / 2
        return is_tested and self._low_bpm <= bpm < self._high_bpm

    def minute(self) -> float | None:
        """While it is pinned, the work that took it there."""
        top = self._top
        if not top.is_tested or top.seconds < PINNED_S:
            return None
        top.pinned_minutes += 1
        if top.pinned_minutes == RETRY_AFTER_MINUTES:
            top.seconds = 0
            top.is_tested = False
        return top.work_met
