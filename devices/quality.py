"""The one judge of whether a reading can be believed."""

import math
from enum import StrEnum

from devices.gatt import Reading

PLAUSIBLE_BPM = (25, 250)
STALE_S = 5
JUMP_BPM, JUMP_BPM_PER_S = 12, 2  # real recordings move by up to 11 bpm in a second
CONFIRM_RISE, CONFIRM_FALL = 2, 4  # a real climb must reach the guard within a second
SUSPECT_S = 20
FROZEN_S = 90  # real recordings hold one value for up to 79 s
FROZEN_WITH_EVIDENCE_S = 15  # the RR values repeat too, or the strap reports no contact


class Verdict(StrEnum):
    GOOD = "good"
    STEADY = "steady"  # believed, but constant for so long that nothing should be learned from it
    IMPLAUSIBLE = "implausible"
    SPIKE = "spike"
    FROZEN = "frozen"

    @property
    def believed(self) -> bool:
        return self in (Verdict.GOOD, Verdict.STEADY)


class SignalJudge:
    def __init__(self) -> None:
        self.verdict = Verdict.GOOD
        self._good_bpm = 0.0
        self._good_at_s = -math.inf
        self._last: Reading | None = None
        self._same_since_s = 0.0
        self._doubted: list[float] = []

    def judge(self, t_s: float, reading: Reading) -> Verdict:
        self.verdict = self._weigh(t_s, reading)
        if self.verdict.believed:
            self._good_bpm, self._good_at_s = reading.bpm, t_s
        return self.verdict

    def bpm(self, t_s: float) -> float | None:
        """The latest good reading, while it is fresh."""
        return self._good_bpm if self.silent_s(t_s) < STALE_S else None

    def silent_s(self, t_s: float) -> float:
        return t_s - self._good_at_s

    def _weigh(self, t_s: float, reading: Reading) -> Verdict:
        if not PLAUSIBLE_BPM[0] <= reading.bpm <= PLAUSIBLE_BPM[1]:
            return Verdict.IMPLAUSIBLE
        constant_s = self._constant_s(t_s, reading)
        evidence = bool(reading.rr_ticks) or reading.contact is False
        if constant_s >= (FROZEN_WITH_EVIDENCE_S if evidence else FROZEN_S):
            return Verdict.FROZEN
        if self._unconfirmed_jump(t_s, reading.bpm):
            return Verdict.SPIKE
        return Verdict.STEADY if constant_s >= SUSPECT_S else Verdict.GOOD

    def _constant_s(self, t_s: float, reading: Reading) -> float:
        last, self._last = self._last, reading
        if last is None or (last.bpm, last.rr_ticks) != (reading.bpm, reading.rr_ticks):
            self._same_since_s = t_s
        return t_s - self._same_since_s

    def _unconfirmed_jump(self, t_s: float, bpm: float) -> bool:
        change = bpm - self._good_bpm
        if abs(change) > JUMP_BPM + JUMP_BPM_PER_S * self.silent_s(t_s):
            # Readings confirm each other by lying on the same side, however fast they climb.
            self._doubted = [b for b in self._doubted if (b > self._good_bpm) == (change > 0)]
            self._doubted.append(bpm)
            if len(self._doubted) < (CONFIRM_RISE if change > 0 else CONFIRM_FALL):
                return True
        self._doubted = []
        return False
