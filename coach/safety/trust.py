"""Whether a run of readings can be this person's pulse at this work.

A loose strap, a wrist that reads low and a pulse held down by a drug look alike from here. There
is no need to tell them apart: each is a reason to stay light, and to say so.
"""

import math
from dataclasses import dataclass
from typing import Literal

from coach.heart.physiology import STANDING_BPM
from coach.safety.evidence import Evidence, Stillness

Doubt = Literal["too_low", "dropped"]

# A drop: under the lowest that the pulse could have fallen to, by this much, for long enough.
FASTEST_FALL_S = 45
DROP_SHARE = 0.14
DROP_BPM = 12
DROP_BPM_SECONDS = 40
SLIP_BPM = 8
SLIP_STILL_S = 30
SLIP_STILL_BPM = 3.5
LEAP_BPM = 20  # a step this large to the ceiling is a sensor's, so coming back down is no drop
# Too low for anyone: a share of the resting rate, which is often a guess, and a little for work.
FLOOR_SHARE = 0.72
FLOOR_BPM_PER_MET = 4.0
FLOOR_TOP_MET = 8.0
# Real work, by its MET over rest or by what it should add, lifts any pulse over the resting rate.
REAL_WORK_MET = 3.0
REAL_WORK_BPM = 32
OVER_REST_BPM = 2
OVER_REST_BPM_PER_MET = 3
# Nor does some work leave it both far under this person's, and under that of the very fittest.
SOME_WORK_MET = 2.5
LEAST_RISE_SHARE = 0.42
FITTEST_BPM = 53
# Too low for this person: short of what the same work or less gave earlier, by these shares.
SUSPECT_SHARE = 0.06
SHORT_IF_STILL_SHARE = 0.08
SHORT_SHARE = 0.2
# Or low, and with less added for this much more work than any heart would add.
FADED_RISE = 0.45
MORE_WORK_MET = 2.0
LEAST_BPM_PER_MET = 3.6
LEAST_SLOPE_SHARE = 0.4
RECORD_RISES_S = 30
RECORD_FALLS_S = 900
RESTED_MET = 1.6
LOOSE_SENSOR_BPM = 85  # one that has slipped sends something under this
STILL_S = 60
# A pulse that has kept still for this long, moving less than this share of what the change of work
# should move it, does not answer. Nerves that fade as the work rises can hold a higher one still.
UNANSWERED_S = 170
UNANSWERED_SHARE = 0.17
UNANSWERED_SHARE_HIGHER_UP = 0.1
TOO_LOW_S = 15
# Doubt passes when the pulse has been back for a while.
BACK_S = 10
BACK_MOVED_BPM = 8
BACK_OVER_REST_BPM = 6
REST_AFTER_DROP_S = 120


@dataclass
class _Episode:
    lowest_bpm: float = math.inf
    highest_bpm: float = 0.0
    seconds: int = 0
    back_s: int = 0


class SensorTrust:
    """Doubts a pulse that falls too fast or lies too low, until it has come back."""

    def __init__(self, evidence: Evidence, ceiling_bpm: int, bpm_per_met: float) -> None:
        self.doubt: Doubt | None = None
        self.is_suspect = False  # low, but not enough to raise an alarm
        self.has_leapt = False
        self.unsound_s = 0  # for how long the readings have been of the kind that raises doubt
        self._evidence = evidence
        self._ceiling_bpm = ceiling_bpm
        self._bpm_per_met = bpm_per_met
        self._episode: _Episode | None = None
        self._record: dict[int, float] = {}  # the pulse, by half METs of work
        self._calmest_bpm = float(evidence.rest_bpm + STANDING_BPM)
        self._could_be_bpm = self._last_bpm = self._dropped = 0.0
        self._slipped = (0.0, 0)  # from what, and how long ago
        self._low_s = 0

    def looks_normal(self, bpm: float) -> bool:
        """A doubted reading has to come back up: one that lies where it fell proves nothing."""
        if self._episode is None:
            return bpm >= self._floor_bpm
        if self.doubt == "dropped" and not self._is_calm_at_least(bpm):
            return False
        risen_bpm = min(bpm, self._evidence.bpm or 0) - self._episode.lowest_bpm
        return bpm >= self._floor_bpm and risen_bpm >= BACK_MOVED_BPM and not self._looks_loose(bpm)

    def begin(self, doubt: Doubt) -> None:
        self.doubt = doubt
        self._episode = _Episode()

    def clear(self) -> None:
        self.doubt = None
        self._episode = None
        self._low_s = 0
        self._dropped = 0.0
        self._could_be_bpm = self._last_bpm
        self._evidence.still = Stillness()

    def second(self, bpm: float | None) -> None:
        """After the evidence has had this second."""
        self._could_be_bpm -= (self._could_be_bpm - self._evidence.rest_bpm) / FASTEST_FALL_S
        if bpm is not None and self._has_dropped(bpm) and self.doubt != "dropped":
            self.begin("dropped")
        is_unsound = self._dropped or self._low_s or self._is_slipping
        self.unsound_s = self.unsound_s + 1 if is_unsound else 0
        smooth = self._evidence.bpm
        if smooth is None:
            return
        low = self._is_too_low(smooth)
        self._low_s = self._low_s + 1 if low else 0
        if self._episode:
            self._await_return(self._episode, smooth, low=low)
        elif self._low_s >= TOO_LOW_S:
            self.begin("too_low")
        elif not (low or self.is_suspect or self.has_leapt or self._dropped):
            self._remember(smooth)

    @property
    def _is_slipping(self) -> bool:
        from_bpm, seconds = self._slipped
        return from_bpm > 0 and seconds <= SLIP_STILL_S + 1

    @property
    def _floor_bpm(self) -> float:
        """The lowest that a pulse can be at this work, allowing for an athlete file that is off."""
        work = min(self._evidence.least.met, FLOOR_TOP_MET) - 1
        rest_bpm = self._evidence.rest_bpm
        floors = [FLOOR_SHARE * rest_bpm + FLOOR_BPM_PER_MET * work]
        beyond = work - min(REAL_WORK_MET, REAL_WORK_BPM / self._bpm_per_met)
        if beyond >= 0:
            floors.append(rest_bpm + OVER_REST_BPM + OVER_REST_BPM_PER_MET * beyond)
        if work >= SOME_WORK_MET:
            own_bpm = rest_bpm + LEAST_RISE_SHARE * self._bpm_per_met * work
            floors.append(min(own_bpm, FITTEST_BPM + FLOOR_BPM_PER_MET * work))
        return max(floors)

    def _has_dropped(self, bpm: float) -> bool:
        change = bpm - self._last_bpm
        self._last_bpm = bpm
        self.has_leapt = bpm >= self._ceiling_bpm and (self.has_leapt or change > LEAP_BPM)
        if not self.has_leapt:
            self._could_be_bpm = max(self._could_be_bpm, min(bpm, self._evidence.bpm or 0))
        could_be = self._could_be_bpm
        under = could_be - max(DROP_SHARE * could_be, DROP_BPM) - bpm
        raised = could_be > self._calmest_bpm + DROP_BPM  # a calm pulse swings with the breath
        self._dropped = self._dropped + under if under > 0 and raised else 0.0
        if change <= -SLIP_BPM:
            self._slipped = (could_be, 0)
        return self._dropped >= DROP_BPM_SECONDS or self._has_slipped(bpm)

    def _has_slipped(self, bpm: float) -> bool:
        """A smaller step down is a drop too, if the reading then lies as still as a loose one."""
        from_bpm, seconds = self._slipped
        self._slipped = (from_bpm, seconds + 1)
        still = self._evidence.still
        lies_still = still.seconds >= SLIP_STILL_S * 2 / 3 and still.moved_bpm <= SLIP_STILL_BPM
        lower = bpm < min(from_bpm - SLIP_BPM / 2, LOOSE_SENSOR_BPM)
        return seconds == SLIP_STILL_S and lies_still and lower

    def _is_too_low(self, bpm: float) -> bool:
        evidence = self._evidence
        half_mets = 2 * evidence.least.met
        lighter = [b for work, b in self._record.items() if work <= half_mets]
        short = 1 - bpm / max(lighter) if lighter else 0.0
        self.is_suspect = short > SUSPECT_SHARE or self._has_not_kept_up(bpm)
        too_short = short > (SHORT_IF_STILL_SHARE if self._looks_loose(bpm) else SHORT_SHARE)
        return bpm < self._floor_bpm or too_short or self._is_unanswered(bpm)

    def _has_not_kept_up(self, bpm: float) -> bool:
        """A sensor that fades while the work rises never reads lower, only hardly higher."""
        met = self._evidence.least.met
        rest_bpm = self._evidence.rest_bpm
        if bpm > rest_bpm + FADED_RISE * (self._ceiling_bpm - rest_bpm):
            return False
        slope = max(LEAST_BPM_PER_MET, LEAST_SLOPE_SHARE * self._bpm_per_met)
        for half_mets, was_bpm in self._record.items():
            more = met - half_mets / 2
            if more >= MORE_WORK_MET and bpm < was_bpm + slope * more:
                return True
        return False

    def _is_unanswered(self, bpm: float) -> bool:
        still = self._evidence.still
        if still.seconds < UNANSWERED_S or bpm > self._ceiling_bpm - LEAP_BPM:
            return False
        share = UNANSWERED_SHARE if bpm < LOOSE_SENSOR_BPM else UNANSWERED_SHARE_HIGHER_UP
        return still.moved_bpm + 1 < share * self._bpm_per_met * (still.met[1] - still.met[0])

    def _looks_loose(self, bpm: float) -> bool:
        return bpm < LOOSE_SENSOR_BPM and self._evidence.still.seconds >= STILL_S

    def _remember(self, bpm: float) -> None:
        evidence = self._evidence
        self._calmest_bpm = min(self._calmest_bpm, max(bpm, evidence.rest_bpm + BACK_OVER_REST_BPM))
        # After a long rest, the same work rightly gives a lower pulse.
        if max(evidence.likely.met, evidence.cued_met) < RESTED_MET:
            self._record.clear()
        self._record_pulse(bpm)

    def _record_pulse(self, bpm: float) -> None:
        evidence = self._evidence
        work = math.ceil(2 * evidence.most.met)
        calm = max(bpm - evidence.nerves_bpm, 1)
        before = self._record.setdefault(work, calm)
        self._record[work] += (calm - before) / (
            RECORD_RISES_S if calm > before else RECORD_FALLS_S
        )

    def _await_return(self, episode: _Episode, bpm: float, *, low: bool) -> None:
        episode.seconds += 1
        episode.lowest_bpm = min(episode.lowest_bpm, bpm)
        if episode.seconds > BACK_S:  # a fall shows life too, once it is not the fault itself
            episode.highest_bpm = max(episode.highest_bpm, bpm)
        moved = max(episode.highest_bpm, bpm) - episode.lowest_bpm >= BACK_MOVED_BPM
        alive = moved or bpm >= LOOSE_SENSOR_BPM
        plausible = bpm >= self._evidence.rest_bpm + BACK_OVER_REST_BPM and not low
        back = alive and plausible and not self.is_suspect and bpm >= self._could_be_bpm - DROP_BPM
        episode.back_s = episode.back_s + 1 if back else 0
        if episode.back_s >= BACK_S:
            self.clear()
        elif episode.seconds >= REST_AFTER_DROP_S and self._is_calm_at_least(bpm) and not low:
            # At rest a mended sensor looks much like a loose one. Light work tells them apart.
            self.doubt = "too_low"

    def _is_calm_at_least(self, bpm: float) -> bool:
        return bpm >= self._calmest_bpm - BACK_OVER_REST_BPM / 2
