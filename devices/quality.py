"""The one judge of whether a single reading can be believed. It goes by time, not by count."""

import math
from collections import deque
from enum import StrEnum

from devices.gatt import Reading
from devices.rhythm import SLOWEST_S, Rhythm

PLAUSIBLE_BPM = (25, 300)
STALE_S = 5  # at a reading a second
STALEST_S = STALE_S + SLOWEST_S - 1
# Real recordings move by up to 11 bpm in a second
JUMP_BPM = 12
JUMP_BPM_PER_S = 2
SECOND_S = 0.95  # readings a second apart arrive a little early or late
# A real climb must reach the guard soon
CONFIRM_RISE_S = SECOND_S
CONFIRM_FALL_S = 2 + SECOND_S
SLOW_S = 3  # from this rhythm on, waiting for another reading to confirm a rise takes too long
SUSPECT_S = 20
FROZEN_S = 90  # real recordings hold one value for up to 79 s
FROZEN_WITH_EVIDENCE_S = 15  # the RR values repeat too, or the strap reports no contact


class Verdict(StrEnum):
    """What is made of one reading."""

    GOOD = "good"
    STEADY = "steady"  # believed, but constant for so long that nothing should be learned from it
    IMPLAUSIBLE = "implausible"
    SPIKE = "spike"
    FROZEN = "frozen"

    @property
    def believed(self) -> bool:
        return self in _BELIEVED


_BELIEVED = (Verdict.GOOD, Verdict.STEADY)


class SignalJudge:
    """Tells a good reading from a spike, a frozen value or one that no heart gives."""

    def __init__(self) -> None:
        self.verdict = Verdict.GOOD
        self.rhythm = Rhythm()
        # The believed readings of the last second, and the one before them.
        self._good: deque[tuple[float, float]] = deque([(-math.inf, 0.0)], maxlen=64)
        self._good_tick = -math.inf
        self._last: Reading | None = None
        self._same_since_s = 0.0
        self._jump: tuple[bool, float] | None = None  # whether it is upward, and since when

    def judge(self, t_s: float, reading: Reading) -> Verdict:
        self.verdict = self._weigh(t_s, reading)
        if self.verdict.believed:
            self._good.append((t_s, reading.bpm))
            self._good_tick = t_s // 1
        return self.verdict

    def bpm(self, t_s: float) -> float | None:
        """The latest good reading, while it is fresh by the sensor's own rhythm."""
        fresh = self.silent_s(t_s) < STALE_S + self.rhythm.every_s - 1
        return self._good[-1][1] if fresh else None

    def standing_bpm(self, t_s: float) -> float | None:
        """The reading that speaks for this second: a slow sensor's does until the next is due."""
        every_s = self.rhythm.every_s
        return self._good[-1][1] if self.silent_s(t_s) < every_s + (every_s > 1) else None

    def silent_s(self, t_s: float) -> float:
        """In ticks of the clock."""
        return t_s // 1 - self._good_tick

    def _weigh(self, t_s: float, reading: Reading) -> Verdict:
        if not PLAUSIBLE_BPM[0] <= reading.bpm <= PLAUSIBLE_BPM[1]:
            return Verdict.IMPLAUSIBLE
        self.rhythm.hear(t_s)
        constant_s = self._constant_s(t_s, reading)
        evidence = bool(reading.rr_ticks) or reading.contact is False
        if constant_s >= (FROZEN_WITH_EVIDENCE_S if evidence else FROZEN_S):
            return Verdict.FROZEN
        if self._unconfirmed_jump(t_s, reading.bpm):
            return Verdict.SPIKE
        return Verdict.STEADY if constant_s >= SUSPECT_S else Verdict.GOOD

    def _constant_s(self, t_s: float, reading: Reading) -> float:
        last = self._last
        self._last = reading
        if last is None or (last.bpm, last.rr_ticks) != (reading.bpm, reading.rr_ticks):
            self._same_since_s = t_s
        return t_s - self._same_since_s

    def _unconfirmed_jump(self, t_s: float, bpm: float) -> bool:
        """Against the reading of a second ago, so that small quick steps cannot add up."""
        while len(self._good) > 1 and self._good[1][0] <= t_s - SECOND_S:
            self._good.popleft()
        if self._good[0][0] == -math.inf and len(self._good) > 1:
            self._good.popleft()
        then_s, then_bpm = self._good[0]
        if abs(bpm - then_bpm) <= JUMP_BPM + JUMP_BPM_PER_S * max(t_s - then_s, 1):
            self._jump = None
            return False
        # Readings confirm each other by lying on the same side, however fast they climb.
        rises = bpm > then_bpm
        if self._jump is None or self._jump[0] != rises:
            self._jump = (rises, t_s)
        needed_s = CONFIRM_RISE_S * (self.rhythm.every_s < SLOW_S) if rises else CONFIRM_FALL_S
        if t_s - self._jump[1] < needed_s:
            return True
        self._jump = None
        self._good = deque([(t_s, bpm)], maxlen=self._good.maxlen)
        return False
