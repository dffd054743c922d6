"""What every format is first read as: steps in order, and what was left out or assumed."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from coach.planning.kinds.blocks.block import BPM_RANGE, MOST_FTP, MOST_KM_H, MOST_WATTS, Word
from coach.planning.kinds.blocks.lengths import GRID_S, LONGEST_S
from coach.system.errors import InputError
from coach.system.text import printable

POWER_ZONES = (0.48, 0.65, 0.82, 0.97, 1.12, 1.3, 1.6)  # the middle of each, as a share of FTP
HUGE = 1e9  # any larger number is taken as this, which is past every limit

Unit = Literal["ftp", "watts", "km_h", "max_hr", "bpm"]
Role = Literal["warmup", "cooldown"]


class Target(NamedTuple):
    """A power or a speed goes from `start` to `end`. For a pulse they are its band."""

    unit: Unit
    start: float
    end: float

    @classmethod
    def steady(cls, unit: Unit, value: float) -> "Target":
        return cls(unit, value, value)

    @property
    def is_a_pulse(self) -> bool:
        return self.unit in ("max_hr", "bpm")

    def seconds_for(self, metres: float) -> float | None:
        """None unless it is a speed."""
        mean = (self.start + self.end) / 2
        return 3.6 * metres / mean if self.unit == "km_h" and 0 < mean < HUGE else None


class ImportedStep(NamedTuple):
    """One step of another app's workout."""

    seconds: int
    target: Target | Word
    role: Role | None = None


@dataclass
class ImportedSteps:
    """What a reader has found in a file so far."""

    path: Path
    title: str = ""
    sport: str = ""  # as FIT names it, if the file says
    unit_of_place: str = "line"
    steps: list[ImportedStep] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    assumed: Counter[str] = field(default_factory=Counter)
    _seconds: int = 0

    def error(self, line: int | None, problem: str) -> InputError:
        place = f", {self.unit_of_place} {line}" if line else ""
        return InputError(f"{self.path}{place}: {printable(problem)}")

    def number(self, line: int | None, text: str | None, what: str) -> float:
        try:
            value = float((text or "").replace(",", "."))
        except ValueError:
            value = math.nan
        if not value >= 0:
            shown = "missing" if text is None else repr(text[:30])
            raise self.error(line, f"{what} is {shown}. Give it a number, 0 or more.")
        return min(value, HUGE)

    def add(self, line: int, steps: list[ImportedStep], times: int = 1) -> None:
        for step in steps:
            self.check(line, step.target)
        steps = [step for step in steps if step.seconds]
        self._seconds += times * sum(step.seconds for step in steps)
        if self._seconds > LONGEST_S:
            raise self.error(
                line, f"passes the limit of {LONGEST_S // 60} minutes here. Shorten it."
            )
        self.steps += steps and steps * times

    def check(self, line: int | None, target: Target | Word) -> None:
        if isinstance(target, Target):
            most, cure = {
                "ftp": (MOST_FTP, f"over {MOST_FTP:.0%} of FTP. Check the unit"),
                "watts": (MOST_WATTS, f"over {MOST_WATTS} W. Lower it"),
                "km_h": (MOST_KM_H, f"over {MOST_KM_H} km/h. Check the unit"),
                "max_hr": (1.2, "over 120% of the maximum heart rate. Lower it"),
                "bpm": (BPM_RANGE[1], f"over {BPM_RANGE[1]} bpm. Lower it"),
            }[target.unit]
            if max(target.start, target.end) > most:
                raise self.error(line, f"has a target {cure}.")


def on_the_grid(seconds: float) -> int:
    return max(GRID_S * round(min(seconds, HUGE) / GRID_S), GRID_S) if seconds else 0
