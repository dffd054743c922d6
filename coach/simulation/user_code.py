"""Running a user's controller, body or sensor, so that a mistake in it gets a clear error."""

import copy
import numbers
import reprlib
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from coach.domain.athlete import Athlete
from coach.simulation.efforts import Efforts
from coach.simulation.prescription import MOST_MET
from coach.simulation.trainee import Cue
from coach.system.errors import InputError

TRUE_BPM = (20, 300)
READINGS_BPM = (0, 1000)
_OURS = str(Path(__file__).parent)

Maker = Callable[[Athlete, Any], Any]


@dataclass(frozen=True)
class Culprit:
    """A piece of the user's code, and the person that it is being run for."""

    name: str
    person: str

    def call(self, t_s: int | None, function: Callable[..., Any], *arguments: object) -> Any:
        """With no `t_s`, the session has not begun."""
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            raise self.error(t_s, f"raised {described(error)}") from error

    def build(self, make: Maker, athlete: Athlete, second: object, method: str) -> Any:
        built = self.call(None, make, athlete, second)
        if not callable(getattr(built, method, None)):
            raise self.error(None, f"has no `{method}` method. Add one.")
        return built

    def number(self, t_s: int, value: Any, limits: tuple[float, float], unit: str) -> float:
        least, most = limits
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and least <= value <= most):
            cure = f"Return a number from {least:g} to {most:g}, in {unit}."
            raise self.error(t_s, f"returned {reprlib.repr(value)}. {cure}")
        return float(value)

    def error(self, t_s: int | None, what: str) -> InputError:
        when = "before second 0" if t_s is None else f"at second {t_s}"
        return InputError(f"{self.name}, with {self.person} {when}: {what}")


def described(error: BaseException) -> str:
    """The error and the lines that led to it, less those of the caller that caught it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    frames = [frame for frame in frames if not frame.filename.startswith(("<", _OURS))]
    lines = [f"{type(error).__name__}: {error}".removesuffix(": ")]
    lines += [f"  {frame.filename}, line {frame.lineno}: {frame.line}" for frame in frames[-3:]]
    return "\n".join(lines)


class Controlled:
    """A controller as a leader."""

    def __init__(self, name: str, make: Maker, efforts: Efforts) -> None:
        self._efforts = efforts
        self._prescription = prescription = efforts.prescription
        self._culprit = Culprit(name, prescription.athlete.id)
        self._controller = self._culprit.build(
            make, prescription.athlete, prescription.workout, "step"
        )

    def cue(self, t_s: int, bpm: float | None) -> Cue:
        answer = self._culprit.call(t_s, self._controller.step, t_s, bpm)
        met = self._culprit.number(t_s, answer, (0, MOST_MET), "MET")
        return self._efforts.cue(self._prescription.at(t_s), met)


class OwnBody:
    """A user's body as a `Physique`. Whether it tires is its own affair."""

    is_spent = False

    def __init__(self, make: Maker, athlete: Athlete, seed: int) -> None:
        self._culprit = Culprit("The body", athlete.id)
        self._body = self._culprit.build(make, athlete, seed, "step")
        self._t_s = 0

    def __deepcopy__(self, _memo: object) -> Self:
        twin = copy.copy(self)
        try:
            twin._body = copy.deepcopy(self._body)  # noqa: SLF001
        except Exception as error:
            what = f"cannot be copied for the oracle ({error}). Make `copy.deepcopy` work on it."
            raise self._culprit.error(self._t_s, what) from error
        return twin

    def most_met(self, activity: str) -> float:
        return MOST_MET

    def step(self, activity: str, met: float) -> float:
        answer = self._culprit.call(self._t_s, self._body.step, activity, met)
        bpm = self._culprit.number(self._t_s, answer, TRUE_BPM, "bpm")
        self._t_s += 1
        return bpm


class OwnSensor:
    """A user's sensor as a `Sensor`."""

    def __init__(self, make: Maker, athlete: Athlete, seed: int) -> None:
        self._culprit = Culprit("The sensor", athlete.id)
        self._sensor = self._culprit.build(make, athlete, seed, "read")

    def read(self, t_s: int, bpm: float) -> float | None:
        answer = self._culprit.call(t_s, self._sensor.read, t_s, bpm)
        return None if answer is None else self._culprit.number(t_s, answer, READINGS_BPM, "bpm")
