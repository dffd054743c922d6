""".erg and .mrc: power at points in time. Two points at one time are a step, and others a ramp."""

import itertools
import re
from typing import NamedTuple

from coach.planning.importers.steps import ImportedStep, ImportedSteps, Target
from coach.planning.kinds.blocks.lengths import GRID_S

_UNITS = re.compile(r"(\w+)\s+(WATTS?|PERCENT(?:AGE)?|%|FTP|GRADE|SLOPE|HR|BPM)(?!\w).*")
_UNITS_IN_A_COMMENT = re.compile(rf"(?=MINUTES|SECONDS){_UNITS.pattern}")


class _Point(NamedTuple):
    line: int
    t_s: int
    power: float
    mark: str  # % or W, where it has a unit of its own


def read_course(text: str, found: ImportedSteps) -> None:
    found.sport = "cycling"
    units: list[tuple[bool, int, re.Match[str]]] = []  # whether it is in a comment, and where
    ftp = 0.0
    section = ""
    points = list[_Point]()
    for line, whole in enumerate(text.split("\n"), 1):
        words, _, comment = (part.strip() for part in whole.partition(";"))
        key, is_set, value = (part.strip() for part in words.partition("="))
        if named := _UNITS_IN_A_COMMENT.fullmatch(comment.strip("; ").upper()):
            units.append((True, line, named))
        if words.startswith("["):
            section = " ".join(words.strip("[]").upper().split())
        elif not words:
            continue
        elif section == "COURSE TEXT":
            found.skipped["on-screen messages"] += 1
        elif section == "COURSE DATA" and re.match(r"(?i)[\d.,]+[\s,]+LAP\b", words):
            found.skipped["lap marks"] += 1
        elif section == "COURSE DATA":
            points.append(_point(found, line, words))
        elif named := _UNITS.fullmatch(words.upper()):
            units.append((False, line, named))
        elif is_set and key.upper() == "FTP" and value:
            ftp = found.number(line, value.upper().removesuffix("W"), "`FTP`")
            found.check(line, Target.steady("watts", ftp))
        elif is_set and key.upper() == "DESCRIPTION":
            found.title = value
    in_watts = _is_in_watts(found, units)
    for before, point in itertools.pairwise(points):
        if point.t_s < before.t_s:
            raise found.error(point.line, "goes back in time. Put the points in order.")
        start, end = (_target(each, ftp, in_watts=in_watts) for each in (before, point))
        if start.unit != end.unit and point.t_s > before.t_s:
            raise found.error(point.line, "ramps between watts and a per cent. Give both one unit.")
        target = start._replace(end=end.end) if start.unit == end.unit else end
        _go_on(found, point.line, ImportedStep(point.t_s - before.t_s, target))


def _is_in_watts(found: ImportedSteps, units: list[tuple[bool, int, re.Match[str]]]) -> bool:
    if not units:
        in_watts = found.path.suffix.lower() == ".erg"
        unit = "watts" if in_watts else "per cent of FTP"
        found.assumed[f"it is in minutes and {unit}, as it names no unit that is known"] = 1
        return in_watts
    _, line, named = min(units, key=lambda each: each[:2])
    if named[1] != "MINUTES" or named[2] in ("GRADE", "SLOPE", "HR", "BPM"):
        raise found.error(line, "needs MINUTES WATTS or MINUTES PERCENT. Export it as that.")
    return named[2].startswith("WATT")


def _target(point: _Point, ftp: float, *, in_watts: bool) -> Target:
    """Watts that were written for a stated FTP are shares of it, as other apps take them."""
    if point.mark == "%" or not (in_watts or point.mark):
        return Target.steady("ftp", point.power / 100)
    if ftp and not point.mark:
        return Target.steady("ftp", point.power / ftp)
    return Target.steady("watts", point.power)


def _point(found: ImportedSteps, line: int, words: str) -> _Point:
    words = re.sub(r"(?i) (?=[%W]$)", "", words)
    values = words.split() if len(words.split()) > 1 else words.split(",")
    minutes, power, *others = [value.rstrip(",") for value in values] + [""] * (len(values) < 2)
    if others:
        found.skipped["columns after the power"] = 1
    t_s = GRID_S * round(found.number(line, minutes, "the time") * 60 / GRID_S)
    number = power.rstrip("%Ww")
    return _Point(line, t_s, found.number(line, number or None, "the power"), power[len(number) :])


def _go_on(found: ImportedSteps, line: int, step: ImportedStep) -> None:
    """Some files have a point every few seconds, whether or not the power changes."""
    is_level = isinstance(step.target, Target) and step.target.start == step.target.end
    goes_on = is_level and step.seconds and [s.target for s in found.steps[-1:]] == [step.target]
    found.add(line, [step])
    if goes_on:
        found.steps[-2:] = [step._replace(seconds=found.steps[-2].seconds + step.seconds)]
