"""The best that can be done with a workout's bouts, by someone who knows the body.

It tries efforts out on a copy of the person, habits and future noise included, and gives the
hardest that neither takes the pulse past the top of its zone nor wears the person out.
"""

import math

from coach.domain import measured
from coach.domain.plan import Step
from coach.planning.workout import Band
from coach.simulation.efforts import Efforts
from coach.simulation.prescription import Target
from coach.simulation.trainee import Cue, Trainee

STEERS_EVERY_S = 10
LOOKS_AHEAD_S = 30
PEAKS_WITHIN_S = 40  # of the end of a bout, since the slowest take 35 s to change over
LIGHTEST_MET = 1.5  # still on the exercise, so that nobody has to change over again
HARDEST_SHARE = 1.2  # of the peak work, or about 150% of FTP: a hard bout, and not a sprint
UNKNOWN_BODY_SHARE = 1.5  # of what its file says, which it may be good for
HALVINGS = 6


class Oracle:
    """Leads by trial on a twin. It needs no sensor, and shows no band to be chased.

    Only work that aims at a written zone is steered. Any other bout has one effort throughout.
    """

    def __init__(self, efforts: Efforts, trainee: Trainee, peak_met: float | None) -> None:
        """`peak_met` is the body's true one, or None for a user's body, which does not say."""
        athlete = efforts.prescription.athlete
        self._efforts = efforts
        self._prescription = efforts.prescription
        self._trainee = trainee
        said_met = measured.peak_met(athlete)  # which the prescription was made for
        self._fitness = ((peak_met or said_met) - 1) / (said_met - 1)
        most_met = HARDEST_SHARE * (peak_met or UNKNOWN_BODY_SHARE * said_met)
        self._most_met = min(most_met, athlete.max_met or math.inf)
        self._cue = Cue(Step.rest())
        self._until_s = 0

    def cue(self, t_s: int, bpm: float | None) -> Cue:
        if t_s >= self._until_s:
            target = self._prescription.at(t_s)
            is_steered = target.role == "work" and target.zone and self._prescription.has_aims
            self._until_s = min(t_s + STEERS_EVERY_S, target.end_s) if is_steered else target.end_s
            held_to_s = min(t_s + LOOKS_AHEAD_S, target.end_s) if is_steered else target.end_s
            seconds = range(t_s, held_to_s)
            if not self._may_stay(target, seconds):
                self._cue = self._hardest(target, seconds)._replace(band_from_bpm=0)
        return self._cue

    def _may_stay(self, target: Target, seconds: range) -> bool:
        """Within a bout, anywhere in the zone will do. Its end is best at the top."""
        is_within = target.start_s < seconds.start and seconds.stop < target.end_s
        return bool(is_within and target.zone and self._fits(self._cue, seconds, target.zone))

    def _hardest(self, target: Target, seconds: range) -> Cue:
        """Written watts, a warm-up and a recovery are only ever cut, and only for the ceiling."""
        high = self._as_meant(target)
        band: Band = (0, self._prescription.ceiling_bpm)
        if target.role == "work" and target.zone:
            high = self._most_met
            band = (0, target.zone[1])
        cue = self._efforts.cue(target, high)
        if high <= LIGHTEST_MET or self._fits(cue, seconds, band):
            return cue
        low = LIGHTEST_MET
        for _ in range(HALVINGS):
            met = (low + high) / 2
            if self._fits(self._efforts.cue(target, met), seconds, band):
                low = met
            else:
                high = met
        return self._efforts.cue(target, low)

    def _as_meant(self, target: Target) -> float:
        """A guess from the athlete file is put right, so that a recovery is one for this body."""
        if target.step.is_rest or self._prescription.workout.gives_power(target.step):
            return target.met
        return min(1 + (target.met - 1) * self._fitness, self._most_met)

    def _fits(self, cue: Cue, seconds: range, band: Band) -> bool:
        """Whether the pulse would keep within the band, also while it peaks after the bout."""
        twin = self._trainee.twin()
        low_bpm, high_bpm = band
        stretches = [(cue, len(seconds))]
        if seconds.stop == self._prescription.at(seconds.start).end_s:
            following = self._prescription.at(seconds.stop)
            is_light = following.role in ("recovery", "cooldown")
            met = max(self._as_meant(following), LIGHTEST_MET) if is_light else LIGHTEST_MET
            stretches.append((self._efforts.cue(following, met), PEAKS_WITHIN_S))
        for told, length_s in stretches:
            for _ in range(length_s):
                twin.second(told)
                if not low_bpm <= twin.bpm <= high_bpm or twin.is_spent:
                    return False
        return True
