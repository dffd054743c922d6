"""The best that can be done with a workout's bouts, by someone who knows the body.

It tries efforts out on a copy of the person, habits and future noise included, and gives the
hardest that neither takes the pulse past the top of its zone nor wears the person out.
"""

import math

from coach.domain.catalogue import REST_MET
from coach.simulation.efforts import Efforts
from coach.simulation.prescription import Target
from coach.simulation.trainee import Cue, Trainee

STEERS_EVERY_S = 10
LOOKS_AHEAD_S = 30
PEAKS_WITHIN_S = 25  # of the end of a bout
LIGHTEST_MET = 1.5  # still on the exercise, so that nobody has to change over again
HARDEST_SHARE = 1.15  # of the peak. More would use up stamina, and hardly hurry the pulse
HALVINGS = 6


class Oracle:
    """Leads by trial on a twin. It needs no sensor, and shows no band to be chased."""

    def __init__(self, efforts: Efforts, trainee: Trainee, peak_met: float) -> None:
        self._efforts = efforts
        self._prescription = efforts.prescription
        self._trainee = trainee
        self._most_met = min(
            HARDEST_SHARE * peak_met, self._prescription.athlete.max_met or math.inf
        )
        self._until_s = 0

    def cue(self, t_s: int, bpm: float | None) -> Cue:
        if t_s >= self._until_s:
            self._cue = self._choose(t_s)._replace(band_from_bpm=0)
        return self._cue

    def _choose(self, t_s: int) -> Cue:
        """Only work that aims at a zone is steered. Any other bout has one effort throughout."""
        target = self._prescription.at(t_s)
        self._until_s = held_to_s = target.end_s
        top_bpm: float = self._prescription.ceiling_bpm
        high = target.met
        if target.role == "work" and target.zone:
            top_bpm = target.zone[1]
            high = self._most_met
            if self._prescription.has_aims:
                self._until_s = min(t_s + STEERS_EVERY_S, target.end_s)
                held_to_s = min(t_s + LOOKS_AHEAD_S, target.end_s)
        cue = self._efforts.cue(target, high)
        if high <= LIGHTEST_MET or self._fits(cue, range(t_s, held_to_s), target, top_bpm):
            return cue
        low = LIGHTEST_MET
        for _ in range(HALVINGS):
            met = (low + high) / 2
            if self._fits(self._efforts.cue(target, met), range(t_s, held_to_s), target, top_bpm):
                low = met
            else:
                high = met
        return self._efforts.cue(target, low)

    def _fits(self, cue: Cue, seconds: range, target: Target, top_bpm: float) -> bool:
        twin = self._trainee.twin()
        stretches = [(cue, len(seconds))]
        if seconds.stop == target.end_s:
            following = self._prescription.at(target.end_s)
            met = following.met if following.role in ("recovery", "cooldown") else REST_MET
            stretches.append((self._efforts.cue(following, met), PEAKS_WITHIN_S))
        for told, length_s in stretches:
            for _ in range(length_s):
                twin.second(told)
                if twin.bpm > top_bpm:
                    return False
            if twin.is_spent:
                return False
        return True
