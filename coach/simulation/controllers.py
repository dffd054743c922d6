"""The coach's rivals. Each is built and stepped just as a user's own controller is."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from coach.domain.athlete import Athlete
from coach.planning.workout import Band, Workout
from coach.simulation.prescription import MOST_MET, Prescription, Target

LIGHTEST_MET = 1.5
UNDER_CEILING_BPM = (12, 4)  # the band of work that has no zone of its own


class Controller(Protocol):
    """Anything that chooses how hard to work."""

    def step(self, t_s: int, bpm: float | None) -> float:
        """The MET to do in the second that begins at `t_s`. `bpm` is None in a gap."""


ControllerClass = Callable[[Athlete, Workout], Controller]


class Timer:
    """Calls out the prescription, and never looks at the pulse."""

    def __init__(self, athlete: Athlete, workout: Workout) -> None:
        self._prescription = Prescription(athlete, workout)

    def step(self, t_s: int, bpm: float | None) -> float:
        return self._prescription.at(t_s).met


class Stepper:
    """Begins as the timer does, and moves the work a step whenever the pulse is off its band."""

    every_s = 10
    share = 0.04

    def __init__(self, athlete: Athlete, workout: Workout) -> None:
        self._prescription = Prescription(athlete, workout)
        self._scale = 1.0

    def step(self, t_s: int, bpm: float | None) -> float:
        target = self._prescription.at(t_s)
        if target.role != "work":
            return target.met
        if bpm and (t_s - target.start_s + 1) % self.every_s == 0:
            low, high = _band(self._prescription, target)
            scale = self._scale * (1 + self.share * ((bpm < low) - (bpm > high)))
            self._scale = _bounded(scale, self._prescription, target, most=2.0)
        return min(self._scale * target.met, MOST_MET)


class Tuning(NamedTuple):
    """The PI's settings. Its output multiplies the prescription's MET."""

    proportional: float = 0.055  # for each bpm
    integral: float = 0.00048  # for each bpm-second
    ahead_s: float = 13
    under_top_bpm: float = 9.6  # where it aims, unless the middle of the band is higher
    most: float = 2.2


TUNED = Tuning()  # by `bench.tune_pi`


class PI:
    """Proportional and integral control of where the pulse is heading."""

    smooth_s = 4
    slope_s = 10

    def __init__(self, athlete: Athlete, workout: Workout, tuning: Tuning = TUNED) -> None:
        self._prescription = Prescription(athlete, workout)
        self._tuning = tuning
        self._integral = 1.0
        self._bpm: float | None = None
        self._bpm_per_s = 0.0

    def step(self, t_s: int, bpm: float | None) -> float:
        tuning = self._tuning
        target = self._prescription.at(t_s)
        if bpm:
            self._hear(bpm)
        if self._bpm is None:
            return target.met
        low, high = _band(self._prescription, target)
        aim_bpm = max(high - tuning.under_top_bpm, (low + high) / 2)
        short_bpm = aim_bpm - self._bpm - tuning.ahead_s * self._bpm_per_s
        wanted = self._integral + tuning.proportional * short_bpm
        if target.role != "work":  # light work is cut for whoever finds the hard work too much
            return min(target.met, max(min(wanted, self._integral) * target.met, LIGHTEST_MET))
        scale = _bounded(wanted, self._prescription, target, tuning.most)
        if scale == wanted:  # or the integral would wind up while the output cannot follow
            self._integral += tuning.integral * short_bpm
        return min(scale * target.met, MOST_MET)

    def _hear(self, bpm: float) -> None:
        before = self._bpm or bpm
        self._bpm = before + (bpm - before) / self.smooth_s
        self._bpm_per_s += (self._bpm - before - self._bpm_per_s) / self.slope_s


SHIPPED: dict[str, ControllerClass] = {"timer": Timer, "step": Stepper, "pi": PI}


def _band(prescription: Prescription, target: Target) -> Band:
    if target.zone and prescription.has_aims:
        return target.zone
    most_under, least_under = UNDER_CEILING_BPM
    return prescription.ceiling_bpm - most_under, prescription.ceiling_bpm - least_under


def _bounded(scale: float, prescription: Prescription, target: Target, most: float) -> float:
    """Written watts are only ever cut, and an athlete file's `max_met` is kept to."""
    most = 1.0 if target.watts is not None else most
    most_met = prescription.athlete.max_met or MOST_MET
    return max(min(scale, most, most_met / target.met), LIGHTEST_MET / target.met)
