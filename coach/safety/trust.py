"""Whether a run of readings can be this person's pulse at this work.

A loose strap, a wrist that reads low and a pulse held down by a drug look alike from here. There
is no need to tell them apart: each is a reason to stay light, and to say so. Two plain checks need
no model: a fall too fast for any heart, and a rate too low for anyone. The others go by this
session: a pulse lower than the same work gave before, and the hypothesis in
`coach.heart.pinned`.
"""

import math
from dataclasses import dataclass
from typing import Literal

from coach.domain.catalogue import LEAST_MET
from coach.heart.physiology import STANDING_BPM
from coach.heart.pinned import Pinning
from coach.safety.effort_limit import FADED_RISE, VOUCHING_RISE
from coach.safety.evidence import SMOOTH_S, Evidence

Doubt = Literal["too_low", "dropped"]

# A drop: under the lowest that the pulse could have fallen to, by this much, for long enough.
FASTEST_FALL_S = 45
DROP_SHARE = 0.14
DROP_BPM_SECONDS = 40
LEAP_BPM = 20  # a step this large to the ceiling is a sensor's, so coming back down is no drop
# Too low for anyone: a share of the resting rate, which is often a guess, and a little for work.
FLOOR_SHARE = 0.72
LEAST_BPM_PER_MET = 4.0
SOME_WORK_MET = 2.5  # over lying still. From here the whole resting rate counts, up to an athlete's
ATHLETE_REST_BPM = 53
# Too low for this person: short of what the same work or less gave earlier, by these shares.
SUSPECT_SHARE = 0.055
SHORT_SHARE = 0.18
RECORD_RISES_S = 30
RECORD_FALLS_S = 900
TOO_LOW_S = 15
HELD_S = 300
PINNED_BPM_SECONDS = 200
STUCK_BPM_SECONDS = 1200  # a low pulse has more reasons to lie still
# Shares of the way from rest to the ceiling. Pinned lower, it is stuck; higher, it hides little.
PINNED_RISES = (0.3, 0.85)
BACK_MOVED_BPM = 8  # a sensor that has slipped lies still
LASTING_S = 120  # a suspicion is told after this long, and rest after a drop becomes light work


@dataclass
class _Episode:
    lowest_bpm: float = math.inf
    highest_bpm: float = 0.0
    seconds: int = 0
    back_s: int = 0


class SensorTrust:
    """Doubts a pulse that falls too fast or lies too low, until it has come back."""

    def __init__(self, evidence: Evidence, *, compares_work: bool = True) -> None:
        self.doubt: Doubt | None = None
        self.has_leapt = False
        self.unsound_s = 0  # for how long the readings have been of the kind that raises doubt
        self._evidence = evidence
        self._pinning = Pinning()
        self._episode: _Episode | None = None
        self._could_be_bpm = 0.0
        self._last_bpm = 0.0
        self._dropped_bpm_s = 0.0
        self._low_s = 0
        self._compares_work = compares_work
        self._record: dict[int, float] = {}  # the pulse, by half METs of work
        self._short = 0.0
        self._suspect_s = 0
        self._held_s = 0

    @property
    def is_suspect(self) -> bool:
        """Low, but perhaps not enough to raise an alarm."""
        return self._short > SUSPECT_SHARE or (self._pinning.is_at_odds and self._may_be_pinned)

    @property
    def holds_the_work(self) -> bool:
        """Lighter work hides a low reading, so a shortfall counts for some minutes after it."""
        is_pinned = self._pinning.bpm_seconds >= PINNED_BPM_SECONDS / 4
        return self._held_s > 0 or (self.is_suspect and is_pinned)

    @property
    def is_stalled(self) -> bool:
        """Whether the pulse has long kept under what the work should have given."""
        return self.stalled_met is not None or self._suspect_s >= LASTING_S

    @property
    def stalled_met(self) -> float | None:
        """The work that took a pulse to the rate at which it is pinned."""
        is_pinned = self._pinning.bpm_seconds >= PINNED_BPM_SECONDS and self._may_be_pinned
        return self._pinning.top_met if is_pinned else None

    @property
    def teaches(self) -> bool:
        return not self.is_suspect

    def looks_normal(self, bpm: float) -> bool:
        """A doubted reading has to come back up: one that lies where it fell proves nothing."""
        if self._episode is None:
            return bpm >= self._floor_bpm
        risen_bpm = min(bpm, self._evidence.bpm or 0) - self._episode.lowest_bpm
        return bpm >= max(self._floor_bpm, self._evidence.rest_bpm) and risen_bpm >= BACK_MOVED_BPM

    def begin(self, doubt: Doubt) -> None:
        self.doubt = doubt
        self._episode = _Episode()

    def clear(self) -> None:
        self.doubt = None
        self._episode = None
        self._low_s = 0
        self._held_s = 0
        self._dropped_bpm_s = 0.0
        self._could_be_bpm = self._last_bpm

    def second(self, bpm: float | None, pinning: Pinning, expected_bpm: float) -> None:
        """After the evidence has had this second. The model hears nothing while in doubt."""
        self._pinning = pinning
        self._could_be_bpm -= (self._could_be_bpm - self._evidence.rest_bpm) / FASTEST_FALL_S
        if bpm is not None and self._has_dropped(bpm) and self.doubt != "dropped":
            self.begin("dropped")
        self.unsound_s = self.unsound_s + 1 if self._dropped_bpm_s or self._low_s else 0
        smooth = self._evidence.bpm
        if smooth is None:
            return
        # A sensor that fades while the work rises never reads lower, only hardly higher.
        is_low = self._evidence.rise(smooth) < FADED_RISE
        self._short = self._shortfall(smooth, LEAST_BPM_PER_MET * is_low)
        self._held_s = HELD_S if self._short > SUSPECT_SHARE else self._held_s - 1
        if self._evidence.rise(smooth) >= VOUCHING_RISE and not self.is_suspect:
            self._held_s = 0
        self._suspect_s = self._suspect_s + 1 if self.is_suspect else 0
        self._low_s = self._low_s + 1 if self._is_too_low(smooth) else 0
        if self._episode:
            self._await_return(self._episode, smooth, expected_bpm * self._compares_work)
        elif self._low_s >= TOO_LOW_S:
            self.begin("too_low")
        elif self._compares_work and not (self.unsound_s or self.is_suspect or self.has_leapt):
            self._remember(smooth)

    @property
    def _may_be_pinned(self) -> bool:
        lowest, highest = PINNED_RISES
        return lowest <= self._evidence.rise(self._pinning.top_bpm) < highest

    @property
    def _floor_bpm(self) -> float:
        """The lowest that a pulse can be at this work, allowing for an athlete file that is off."""
        evidence = self._evidence
        work = min(evidence.least_met, 8) - 1
        base_bpm = FLOOR_SHARE * evidence.rest_bpm
        if work >= SOME_WORK_MET:
            base_bpm = max(base_bpm, min(evidence.rest_bpm, ATHLETE_REST_BPM))
        return base_bpm + LEAST_BPM_PER_MET * work

    def _has_dropped(self, bpm: float) -> bool:
        evidence = self._evidence
        is_a_leap = self.has_leapt or bpm - self._last_bpm > LEAP_BPM
        self._last_bpm = bpm
        self.has_leapt = is_a_leap and bpm >= evidence.ceiling_bpm
        if not self.has_leapt:
            self._could_be_bpm = max(self._could_be_bpm, min(bpm, evidence.bpm or 0))
        lowest_bpm = (1 - DROP_SHARE) * self._could_be_bpm
        is_raised = (
            lowest_bpm > evidence.rest_bpm + STANDING_BPM
        )  # a calm pulse swings with the breath
        is_under = is_raised and bpm < lowest_bpm
        self._dropped_bpm_s = self._dropped_bpm_s + lowest_bpm - bpm if is_under else 0.0
        return self._dropped_bpm_s >= DROP_BPM_SECONDS

    def _shortfall(self, bpm: float, bpm_per_met: float) -> float:
        """Against what less work gave earlier, with so much more for the rest of the work."""
        met = self._evidence.least_met
        expected = [
            was_bpm + bpm_per_met * (met - half_mets / 2)
            for half_mets, was_bpm in self._record.items()
            if half_mets <= 2 * met
        ]
        return 1 - bpm / max(expected, default=bpm)

    def _remember(self, bpm: float) -> None:
        evidence = self._evidence
        if evidence.most_met < LEAST_MET:  # after a long rest, work rightly gives a lower pulse
            self._record.clear()
        work = math.ceil(2 * evidence.most_met)
        calm_bpm = max(bpm - evidence.nerves_bpm, 1)
        change = calm_bpm - self._record.setdefault(work, calm_bpm)
        self._record[work] += change / (RECORD_RISES_S if change > 0 else RECORD_FALLS_S)

    def _is_too_low(self, bpm: float) -> bool:
        pinning = self._pinning
        is_low = self._evidence.rise(pinning.top_bpm) < PINNED_RISES[0]
        is_short = self._short > SHORT_SHARE and self._shortfall(bpm, 0) > SHORT_SHARE
        is_stuck = is_low and pinning.bpm_seconds >= STUCK_BPM_SECONDS
        return bpm < self._floor_bpm or is_short or is_stuck

    def _await_return(self, episode: _Episode, bpm: float, expected_bpm: float) -> None:
        episode.seconds += 1
        episode.lowest_bpm = min(episode.lowest_bpm, bpm)
        if episode.seconds > SMOOTH_S:  # a fall shows life too, once it is not the fault itself
            episode.highest_bpm = max(episode.highest_bpm, bpm)
        has_moved = episode.highest_bpm - episode.lowest_bpm >= BACK_MOVED_BPM
        is_plausible = bpm > self._evidence.rest_bpm and not self._low_s
        is_low = self.is_suspect or self._dropped_bpm_s or bpm < (1 - SHORT_SHARE) * expected_bpm
        is_back = has_moved and is_plausible and not is_low
        episode.back_s = episode.back_s + 1 if is_back else 0
        if episode.back_s >= SMOOTH_S:
            self.clear()
        elif episode.seconds >= LASTING_S and is_plausible:
            # At rest a mended sensor looks much like a loose one. Light work tells them apart.
            self.doubt = "too_low"
