"""The hypothesis that the sensor cannot read above its highest so far.

A copy of the heart model hears only the readings that are lower than that. If it runs on above
readings that lie still, the sensor is probably pinned there, or stuck. Readings that pass the top
refute this, and so do readings that fall from it while the copy says that the pulse is far higher.
"""

from typing import NamedTuple

from coach.domain.catalogue import REST_MET
from coach.heart.model import HeartModel

STRIDE_S = 5  # the copy takes longer steps, for speed
AT_THE_TOP_BPM = 2.5
CLEAR_GAP_BPM = 7.0  # the copy is often wrong by less


class Pinning(NamedTuple):
    """How the readings stand against the hypothesis."""

    top_bpm: float = 0.0
    top_met: float = 0.0  # the work that took them there
    is_at_odds: bool = False  # they lie at the top, and the pulse should have been well above it
    bpm_seconds: float = 0.0  # by how much and for how long that has been so, in all


class PinnedSensor:
    """Runs the copy beside the heart model, on the same work."""

    def __init__(self, heart: HeartModel) -> None:
        self.pinning = Pinning()
        self.heart = heart.copy()
        self._mets: list[float] = []

    def second(self, heart: HeartModel, met: float, exercise: str, bpm: float | None) -> None:
        """`bpm` is smoothed."""
        self._mets.append(met)
        if len(self._mets) == STRIDE_S:
            self.heart.advance(sum(self._mets) / STRIDE_S, exercise, STRIDE_S)
            self._mets.clear()
            if bpm is not None:
                self._weigh(heart, bpm, is_working=met > REST_MET)

    def _weigh(self, heart: HeartModel, bpm: float, *, is_working: bool) -> None:
        top_bpm, top_met, _, bpm_seconds = self.pinning
        gap_bpm = self.heart.bpm - max(bpm, top_bpm) - CLEAR_GAP_BPM
        is_under = bpm < top_bpm - AT_THE_TOP_BPM
        if bpm > top_bpm + AT_THE_TOP_BPM or (is_under and gap_bpm > 0):
            self.heart = heart.copy()
            self.heart.take(bpm)
            self.pinning = Pinning(bpm, heart.met_at(bpm))
        elif is_under:
            self.heart.take(bpm)
            self.pinning = Pinning(top_bpm, top_met, False, bpm_seconds)
        else:
            bpm_seconds += STRIDE_S * max(gap_bpm, 0) * is_working
            is_at_odds = gap_bpm > 0 or bpm_seconds > STRIDE_S * CLEAR_GAP_BPM
            self.pinning = Pinning(top_bpm, top_met, is_at_odds, bpm_seconds)
