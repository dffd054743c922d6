"""What every format is first read as: steps in order, and what had to be left out."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from coach.planning.kinds.blocks.block import MOST_FTP, MOST_WATTS, Word
from coach.planning.kinds.blocks.lengths import GRID_S, LONGEST_S
from coach.system.errors import InputError
from coach.system.text import printable

POWER_ZONES = (0.48, 0.65, 0.82, 0.97, 1.12, 1.3, 1.6)  # the middle of each, as a share of FTP


class Target(NamedTuple):
    """Power goes from `start` to `end`. For a pulse they are its band."""

    unit: Literal["ftp", "watts", "max_hr"]
    start: float
    end: float


class ImportedStep(NamedTuple):
    """One step of another app's workout."""

    seconds: int
    target: Target | Word
    role: Literal["warmup", "cooldown"] | None = None


@dataclass
class ImportedSteps:
    """What a reader has found in a file so far."""

    path: Path
    title: str = ""
    is_a_run: bool = False
    steps: list[ImportedStep] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    _seconds: int = 0

    def error(self, line: int | None, problem: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {printable(problem)}")

    def number(self, line: int, text: str | None, what: str) -> float:
        try:
            value = float((text or "").replace(",", "."))
        except ValueError:
            value = math.nan
        if not 0 <= value < 1e7:
            shown = "missing" if text is None else repr(text[:30])
            raise self.error(line, f"{what} is {shown}. Give it a number, 0 or more.")
        return value

    def add(self, line: int, steps: list[ImportedStep], times: int = 1) -> None:
        for step in steps:
            self._check(line, step.target)
        steps = [step for step in steps if step.seconds]
        self._seconds += times * sum(step.seconds for step in steps)
        if self._seconds > LONGEST_S:
            raise self.error(
                line, f"passes the limit of {LONGEST_S // 60} minutes here. Shorten it."
            )
        self.steps += steps * times

    def _check(self, line: int, target: Target | Word) -> None:
        if isinstance(target, Target):
            most, cure = {
                "ftp": (MOST_FTP, f"over {MOST_FTP:.0%} of FTP. Check the unit"),
                "watts": (MOST_WATTS, f"over {MOST_WATTS} W. Lower it"),
                "max_hr": (1.2, "above any heart's maximum. Lower it"),
            }[target.unit]
            if max(target.start, target.end) > most:
                raise self.error(line, f"has a target {cure}.")


def on_the_grid(seconds: float) -> int:
    return max(GRID_S * round(seconds / GRID_S), GRID_S) if seconds else 0
