"""The text of intervals.icu: a step a line, and `4x` to repeat those up to the next blank one."""

import re
from typing import Literal

from coach.planning.importers.steps import (
    POWER_ZONES,
    ImportedStep,
    ImportedSteps,
    Target,
    on_the_grid,
)
from coach.planning.kinds.blocks.block import Word
from coach.planning.kinds.blocks.lengths import seconds_in

THRESHOLD_OF_MAX_HR = 0.9
PULSE_ZONES = (0.68, 0.81, 0.9, 0.94, 1.0, 1.03, 1.06, 1.1)  # their edges, as shares of threshold
LONGEST_LINE = 500

_DASH = re.compile("[-*\u2010-\u2015\u2022\u2212] ?")
_REPEAT = re.compile(r"(?:^|\s)(?:(\d{1,6}) ?[x×]|[x×] ?(\d{1,6}))(?:\s|:|$)")
_NUMBER = r"\d{1,6}(?:[.,]\d{1,6})?"
_TO = " ?[-\u2013] ?"
_DISTANCE = re.compile(rf"{_NUMBER} ?(?:mtrs?|km|mi|miles?|yds?|y|met(?:er|re)s?)\b")
_CADENCE = re.compile(rf"{_NUMBER}(?:{_TO}{_NUMBER})? ?rpm")
_AMOUNT = re.compile(rf"({_NUMBER})(?:(?:%|w)?{_TO}({_NUMBER}))? ?(%|w\b|watts\b)")
_ZONE = re.compile(rf"\bz([1-7])(?:{_TO}z?([1-7]))?\b")

Role = Literal["warmup", "cooldown"] | None


def read_steps(text: str, found: ImportedSteps) -> None:
    group = list[ImportedStep]()
    times = 1
    role = None
    begun_at = 0
    for line, whole in enumerate([*text.split("\n"), ""], 1):
        if len(whole) > LONGEST_LINE and _DASH.match(whole.strip()):
            raise found.error(line, f"is over {LONGEST_LINE} characters. Write one step a line.")
        words = " ".join(whole[:LONGEST_LINE].lower().split())
        is_a_step = _DASH.match(words) and any(map(str.isalnum, words)) and words[:2] != "**"
        if is_a_step:
            group += _step(found, line, words[1:].strip(), role)
            begun_at = begun_at or line
        if begun_at and not (is_a_step and times > 1):
            found.add(begun_at, group, times)
            group = []
            times = 1
            begun_at = 0
            role = role if is_a_step else None
        elif not words and times == 1:
            role = None if found.steps else role
        if words and not is_a_step:
            repeat = _REPEAT.search(words)
            role = _role_in(words)
            times = int(repeat[1] or repeat[2]) if repeat else 1
            if line == 1 and not (repeat or role):
                found.title = whole.strip("# ")
            elif not (repeat or role) and any(map(str.isdigit, words)):
                found.skipped[f"line {line}, which has no dash before it"] += 1


def _role_in(words: str) -> Role:
    found = re.search(r"\b(warm|cool)(?:ing)?[ -]?(?:up|down)\b", words)
    return None if found is None else "cooldown" if "down" in found[0] else "warmup"


def _step(found: ImportedSteps, line: int, words: str, role: Role) -> list[ImportedStep]:
    words, cadences = _CADENCE.subn("", words)
    found.skipped.update(["cadence targets"] * cadences)
    tokens = words.split()
    # The longest run of words that is a length: "1h 30m" and "5 min" are as good as "90m".
    for start in range(len(tokens)):
        for end in range(min(start + 4, len(tokens)), start, -1):
            seconds = seconds_in(" ".join(tokens[start:end]))
            rest = " ".join(tokens[end:])
            if seconds is not None and not rest.startswith(("/", "pace")):
                cue = " ".join(tokens[:start])
                target = _target(found, line, rest) or _target(found, line, cue)
                found.skipped.update(["cue words"] * bool(cue and not _role_in(cue)))
                if target is None:
                    found.skipped[f"the target of line {line}, which is taken as easy"] += 1
                return [ImportedStep(on_the_grid(seconds), target or "easy", _role_in(cue) or role)]
    reason = "is a distance" if _DISTANCE.search(words) else "has no length"
    found.skipped[f"line {line}, which {reason}"] += 1
    return []


def _target(found: ImportedSteps, line: int, words: str) -> Target | Word | None:
    found.is_a_run |= "pace" in words.split()
    of_pulse = re.search(r"\b(lt)?hr\b", words.replace("%", "% "))
    amount = _AMOUNT.search(words)
    if amount:
        start, end = (
            found.number(line, n, "the target") for n in (amount[1], amount[2] or amount[1])
        )
        if amount[3] == "%" and of_pulse:
            scale = (THRESHOLD_OF_MAX_HR if of_pulse[1] else 1) / 100
            return Target("max_hr", start * scale, end * scale)
        power = (
            Target("ftp", start / 100, end / 100)
            if amount[3] == "%"
            else Target("watts", start, end)
        )
    elif zones := _ZONE.search(words):
        first = int(zones[1])
        last = int(zones[2] or zones[1])
        if of_pulse:
            low = PULSE_ZONES[min(first, last) - 1]
            high = PULSE_ZONES[max(first, last)]
            return Target("max_hr", low * THRESHOLD_OF_MAX_HR, high * THRESHOLD_OF_MAX_HR)
        power = Target("ftp", POWER_ZONES[first - 1], POWER_ZONES[last - 1])
    else:
        return "easy" if re.search(r"\bfree ?ride\b", words) else None
    middle = (power.start + power.end) / 2
    return power if "ramp" in words.split() else Target(power.unit, middle, middle)
