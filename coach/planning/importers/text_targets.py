"""The target of one step in the text of intervals.icu, and the words that it leaves over."""

import re

from coach.planning.importers.steps import POWER_ZONES, Target, Unit
from coach.planning.kinds.blocks.block import Word

THRESHOLD_OF_MAX_HR = 0.9
PULSE_ZONES = (0.68, 0.81, 0.9, 0.94, 1.0, 1.03, 1.06, 1.1)  # their edges, as shares of threshold
KM_PER_MILE = 1.609344

NUMBER = r"(?<![\d.,])\d+(?:[.,]\d+)?"
TO = " ?(?:[-\u2013]|to) ?"
_UNITS: dict[str, tuple[Unit, float]] = {
    "%": ("ftp", 0.01),
    **dict.fromkeys(("w", "watts"), ("watts", 1)),
    "bpm": ("bpm", 1),
    **dict.fromkeys(("km/h", "kmh", "kph"), ("km_h", 1)),
    "mph": ("km_h", KM_PER_MILE),
}
_AMOUNT = re.compile(
    rf"({NUMBER})(?:(?:%|w)?{TO}({NUMBER}))? ?(%|(?:w|watts|bpm|km/?h|kph|mph)\b(?! ?/ ?kg))"
)
_CLOCK = r"\b(\d\d?):([0-5]\d)"
_PER = r" ?(?:min ?)?/ ?(km|mi|mile)\b"
_PACE = re.compile(rf"{_CLOCK}(?:(?:{_PER})?{TO}{_CLOCK})?{_PER}")
_ZONE = re.compile(rf"\bz([1-7])(?:{TO}z?([1-7]))?\b")
_OF_A_PULSE = re.compile(r"\b(?:(lthr)|max ?hr|hr ?max|mhr|hr)\b")
# What a per cent may be of, that the coach cannot work out.
_OF_SOMETHING_ELSE = re.compile(
    r"%(?: of)? ?(?:mmp|cp|map|mas|v?vo2\w*|hrr|css|1rm|grade|incline|slope)(?:\b|\d)"
)
_UNDERSTOOD = re.compile(r"\b(?:ramp|free ?ride|ftp|pace|power|at|of)\b|[\W_]")


def read_target(words: str) -> tuple[Target | Word | None, bool]:
    """From lower-case text. Also says whether it has other words, which were not understood."""
    found = _PACE.search(words) or _AMOUNT.search(words) or _ZONE.search(words)
    if found is None or _OF_SOMETHING_ELSE.search(words):
        return "easy" if re.search(r"\bfree ?ride\b", words) else None, False
    others = f"{words[: found.start()]} {words[found.end() :]}"
    of_pulse = _OF_A_PULSE.search(others)
    target = _as_written(found, of_pulse)
    if target and not (target.is_a_pulse or "ramp" in words.split()):
        target = Target.steady(target.unit, (target.start + target.end) / 2)
    return target, bool(_UNDERSTOOD.sub("", _OF_A_PULSE.sub("", others)))


def _as_written(found: re.Match[str], of_pulse: re.Match[str] | None) -> Target | None:
    if found.re is _PACE:
        km = 1 if found[6] == "km" else KM_PER_MILE
        start_s = 60 * int(found[1]) + int(found[2])
        end_s = 60 * int(found[4]) + int(found[5]) if found[4] else start_s
        return Target("km_h", 3600 * km / start_s, 3600 * km / end_s) if start_s * end_s else None
    start, end = (float(n.replace(",", ".")) for n in (found[1], found[2] or found[1]))
    if found.re is _ZONE and of_pulse:
        low = PULSE_ZONES[int(min(start, end)) - 1]
        high = PULSE_ZONES[int(max(start, end))]
        return Target("max_hr", low * THRESHOLD_OF_MAX_HR, high * THRESHOLD_OF_MAX_HR)
    if found.re is _ZONE:
        return Target("ftp", POWER_ZONES[int(start) - 1], POWER_ZONES[int(end) - 1])
    unit, scale = _UNITS[found[3]]
    if unit == "ftp" and of_pulse:
        unit = "max_hr"
        scale *= THRESHOLD_OF_MAX_HR if of_pulse[1] else 1
    return Target(unit, start * scale, end * scale)
