"""A pulse that will not pass some rate: a sensor that tops out, a drug, or a pacemaker."""

from dataclasses import dataclass

from coach.safety.evidence import Evidence

# It is pinned if it has spent this long at its highest, and has not passed that for work which
# should have added CLEAR_TEST_BPM.
PINNED_BPM, PINNED_S, CLEAR_TEST_BPM = 3.0, 150, 10
# Of the way from rest to the ceiling. Lower pulses are often level by chance; higher hide little.
PINNED_RISES = (0.48, 0.85)
LEAST_WORK_MET, SETTLED_NERVES_BPM = 3.0, 8  # before these, a pulse has other reasons to be level
RETRY_AFTER_MINUTES = 8  # once, since chance can pin an honest pulse


@dataclass
class _Top:
    bpm: float = 0.0
    work_met: float = LEAST_WORK_MET  # as felt when the pulse got there
    seconds: int = 0
    is_tested: bool = False
    pinned_minutes: int = 0


class Pinning:
    def __init__(self, rest_bpm: int, ceiling_bpm: int) -> None:
        self._rest_bpm = rest_bpm
        self._low_bpm, self._high_bpm = (
            rest_bpm + r * (ceiling_bpm - rest_bpm) for r in PINNED_RISES
        )
        self._top = _Top()

    def second(self, evidence: Evidence) -> None:
        bpm, top = evidence.bpm, self._top
        if bpm is None or evidence.nerves_bpm > SETTLED_NERVES_BPM:
            return
        if bpm > top.bpm + PINNED_BPM:
            self._top = _Top(bpm, max(evidence.likely.met, LEAST_WORK_MET))
        elif max(top.bpm - PINNED_BPM, self._low_bpm) <= bpm < self._high_bpm:
            top.seconds += 1
            bpm_per_met = (top.bpm - self._rest_bpm) / top.work_met
            top.is_tested |= bpm_per_met * (evidence.least.met - top.work_met) >= CLEAR_TEST_BPM

    def minute(self) -> float | None:
        """While it is pinned, the work that took it there."""
        top = self._top
        if not top.is_tested or top.seconds < PINNED_S:
            return None
        top.pinned_minutes += 1
        if top.pinned_minutes == RETRY_AFTER_MINUTES:
            top.seconds, top.is_tested = 0, False
        return top.work_met
