"""From a bare MET to a cue, for the leaders that choose only how hard."""

from coach.domain.catalogue import REST_MET
from coach.domain.measured import watts_at_met
from coach.domain.plan import Step
from coach.simulation.prescription import Prescription, Target
from coach.simulation.trainee import Cue


class Efforts:
    """Puts an effort on the exercise that the prescription has at that time."""

    def __init__(self, prescription: Prescription, bike: str | None) -> None:
        self.prescription = prescription
        self._bike = bike
        # Whoever is told to work in a rest goes on with what they were doing.
        self._moving: dict[int, Step] = {}
        steps = (target.step for target in prescription.targets)
        last = next((step for step in steps if not step.is_rest), Step.rest())
        for target in prescription.targets:
            last = last if target.step.is_rest else target.step
            self._moving[target.start_s] = last._replace(role=target.role, set=target.step.set)

    def cue(self, target: Target, met: float) -> Cue:
        idle_w = 0.0 if self._bike == "set" else None
        if met <= REST_MET:
            return Cue(Step.rest(target.step.set, target.role), None, idle_w)
        step = self._moving[target.start_s]._replace(met=met)
        band_from_bpm = target.zone[0] if target.zone and target.role == "work" else 0
        if not (self._bike and step.station == "bike"):
            return Cue(step, None, idle_w, band_from_bpm)
        exercise = self.prescription.workout.catalogue[step.activity]
        watts = watts_at_met(exercise, met, self.prescription.athlete.kg)
        return Cue(step, watts, watts if self._bike == "set" else None, band_from_bpm)
