""".erg and .mrc: power at points in time. Two points at one time are a step, and others a ramp."""

import itertools
import re
from typing import NamedTuple

from coach.planning.importers.steps import ImportedStep, ImportedSteps, Target
from coach.planning.kinds.blocks.lengths import GRID_S


class _Point(NamedTuple):
    line: int
    t_s: int
    power: float


def read_course(text: str, found: ImportedSteps) -> None:
    in_watts = found.path.suffix.lower() == ".erg"
    ftp = 0.0
    section = ""
    points = list[_Point]()
    for line, whole in enumerate(text.split("\n"), 1):
        words = whole.partition(";")[0].strip()
        key, is_set, value = (part.strip() for part in words.partition("="))
        if words.startswith("["):
            section = " ".join(words.strip("[]").upper().split())
        elif not words:
            continue
        elif section == "COURSE TEXT":
            found.skipped["on-screen messages"] += 1
        elif section == "COURSE DATA":
            points.append(_point(found, line, words))
        elif units := re.fullmatch(r"(\w+)\s+(WATTS|PERCENT|FTP|GRADE)\b.*", words.upper()):
            if units[1] != "MINUTES" or units[2] == "GRADE":
                raise found.error(
                    line, "needs MINUTES WATTS or MINUTES PERCENT. Export it as that."
                )
            in_watts = units[2] == "WATTS"
        elif is_set and key.upper() == "FTP" and value:
            ftp = found.number(line, value.upper().removesuffix("W"), "`FTP`")
        elif is_set and key.upper() == "DESCRIPTION":
            found.title = value
    # Watts that were written for a stated FTP are shares of it, as other apps take them.
    whole_power = ftp if in_watts else 100
    for before, (line, t_s, power) in itertools.pairwise(points):
        if t_s < before.t_s:
            raise found.error(line, "goes back in time. Put the points in order.")
        target = Target("watts", before.power, power)
        if whole_power:
            target = Target("ftp", before.power / whole_power, power / whole_power)
        _go_on(found, line, ImportedStep(t_s - before.t_s, target))


def _point(found: ImportedSteps, line: int, words: str) -> _Point:
    values = words.split() if len(words.split()) > 1 else words.split(",")
    minutes, power, *others = [value.rstrip(",") for value in values] + [""] * (len(values) < 2)
    if others:
        found.skipped["columns after the power"] = 1
    t_s = GRID_S * round(found.number(line, minutes, "the time") * 60 / GRID_S)
    return _Point(line, t_s, found.number(line, power or None, "the power"))


def _go_on(found: ImportedSteps, line: int, step: ImportedStep) -> None:
    """Some files have a point every few seconds, whether or not the power changes."""
    is_level = isinstance(step.target, Target) and step.target.start == step.target.end
    goes_on = is_level and step.seconds and [s.target for s in found.steps[-1:]] == [step.target]
    found.add(line, [step])
    if goes_on:
        found.steps[-2:] = [step._replace(seconds=found.steps[-2].seconds + step.seconds)]
