"""The text of intervals.icu: a step a line, and `4x` to repeat those up to the next blank one."""

import re

from coach.planning.importers.steps import ImportedStep, ImportedSteps, Role, Target, on_the_grid
from coach.planning.importers.text_targets import KM_PER_MILE, NUMBER, TO, read_target
from coach.planning.kinds.blocks.lengths import seconds_in

LONGEST_LINE = 500
SHARE_OF_A_PACE = (
    "a share or a zone of your running pace is as hard as that share of your FTP, since the coach "
    "does not know that pace"
)

_DASH = re.compile("[-*\u2010-\u2015\u2022\u2212] ?")
_REPEAT = re.compile(r"(?:^|\s)(?:(\d+) ?[x×]|[x×] ?(\d+))(?:\s|:|$)")
_DISTANCE = re.compile(rf"({NUMBER}) ?(mtrs?|km|mi|miles?|yds?|y|met(?:er|re)s?)\b(?!/)")
_METRES = {"km": 1000, "mi": 1000 * KM_PER_MILE, "yd": 0.9144, "y": 0.9144}  # by its first letters
_CADENCE = re.compile(rf"{NUMBER}(?:{TO}{NUMBER})? ?rpm")
# What shows that the number before it was no length, as in "4m 10 km/h" or "1km 4:45 pace".
_ENDS_A_TARGET = re.compile(r"[/%]|min/|[-\u2013] ?\d+:|(?:pace|w|watts|bpm|km/?h|kph|mph)\b")
_SPORTS = {
    "cycling": r"\b(?:ride|bike|cycling|trainer|ftp)\b|\d ?rpm",
    "running": r"\b(?:run|running|jog|jogging|treadmill)\b",
    "rowing": r"\b(?:rowing|rower)\b|/500m",
    "swimming": r"\bswim",
    "walking": r"\bwalk(?:ing)?\b",
}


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
            group += _step(found, line, " ".join(whole.split())[1:].strip(), role)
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
    found.sport = found.sport or _sport_by_its_words(text, found)


def _sport_by_its_words(text: str, found: ImportedSteps) -> str:
    words = f"{found.path.stem.replace('_', ' ')} {text}".lower()
    sport = next((sport for sport, pattern in _SPORTS.items() if re.search(pattern, words)), "")
    if sport in ("running", "rowing", "walking"):
        found.assumed[f"it is for {sport}, going by its words"] = 1
    return sport


def _role_in(words: str) -> Role | None:
    found = re.search(r"\b(warm|cool)(?:ing)?[ -]?(?:up|down)\b", words)
    return None if found is None else "cooldown" if "down" in found[0] else "warmup"


def _step(found: ImportedSteps, line: int, written: str, role: Role | None) -> list[ImportedStep]:
    words, cadences = _CADENCE.subn("", written.lower())
    found.skipped.update(["cadence targets"] * cadences)
    distance = _DISTANCE.search(words)
    cue, seconds, rest = _around_a_length(words)
    if seconds is None and distance:
        cue = words[: distance.start()]
        rest = words[distance.end() :]
    target, has_other_words = read_target(rest)
    if target is None:
        target, _ = read_target(cue)
    if seconds is None and distance and isinstance(target, Target):
        metres = float(distance[1].replace(",", ".")) * _METRES.get(distance[2][:2], 1)
        seconds = target.seconds_for(metres)
    if seconds is None:
        found.skipped[f"line {line}, which {'is a distance' if distance else 'has no length'}"] += 1
        return []
    found.skipped.update(["cue words"] * bool(cue.strip() and not _role_in(cue)))
    quoted = f"line {line} ({written[:60]})"
    if target is None:
        found.skipped[f"the target of {quoted}, which is not understood and is taken as easy"] += 1
    elif has_other_words:
        found.skipped[f"the words beside the target of {quoted}, which are not understood"] += 1
    if "pace" in words.split():
        found.sport = "running"
        if isinstance(target, Target) and target.unit == "ftp":
            found.assumed[SHARE_OF_A_PACE] = 1
    return [ImportedStep(on_the_grid(seconds), target or "easy", _role_in(cue) or role)]


def _around_a_length(words: str) -> tuple[str, float | None, str]:
    """The longest run of words that is one: "1h 30m" and "5 min" are as good as "90m"."""
    tokens = words.split()
    for start in range(len(tokens)):
        for end in range(min(start + 4, len(tokens)), start, -1):
            seconds = seconds_in(" ".join(tokens[start:end]))
            rest = " ".join(tokens[end:])
            is_a_target = tokens[end - 1][-1].isdigit() and _ENDS_A_TARGET.match(rest)
            if seconds is not None and not is_a_target:
                return " ".join(tokens[:start]), seconds, rest
    return "", None, ""
