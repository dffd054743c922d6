"""FIT workouts, as Garmin Connect, TrainingPeaks and others export them."""

from typing import Any

from coach.planning.importers.steps import (
    POWER_ZONES,
    ImportedStep,
    ImportedSteps,
    Role,
    Target,
    on_the_grid,
)
from devices.recordings.fit import SPORTS, frames

# The FIT profile's numbers: of messages' fields, and then of their values.
FILE_TYPE = 0
SPORT = 4
SUB_SPORT = 11
NAME = 8
INDEX = 254
LENGTH_KIND = 1
LENGTH = 2
TARGET_KIND = 3
TARGET = 4
LOW = 5
HIGH = 6
INTENSITY = 7
SECOND_TARGET_KIND = 19

WORKOUT_FILE = 5
SUB_SPORTS = {1: "running", 5: "cycling", 6: "cycling", 14: "rowing"}
TIMES = (0, 28, 31)
DISTANCE = 1
UNTIL_A_BUTTON = 5
REPEAT = 6
SPEEDS = (0, 12)
PULSES = (1, 13)
OPEN = 2
POWERS = (4, 7, 8, 9, 10)
ROLES: dict[int, Role] = {2: "warmup", 3: "cooldown"}
EASY_INTENSITIES = (1, 2, 3, 4)
BPM_FROM = 100  # a smaller number is a per cent of the maximum
WATTS_FROM = 1000  # and this one, of FTP
PULSE_ZONES = 5  # each a tenth of the maximum, from a half
MOST_MESSAGES = 5000

Fields = dict[int, Any]


def read_fit(data: bytes, found: ImportedSteps) -> None:
    found.unit_of_place = "step"
    begins: dict[int, int] = {}  # where each of the file's steps is among those found
    for name, fields in _messages(data, found):
        if name == "workout":
            found.title = fields[NAME] if isinstance(fields.get(NAME), str) else ""
            sport = SUB_SPORTS.get(fields.get(SUB_SPORT, 0))
            found.sport = sport or SPORTS.get(fields.get(SPORT, 0), "other")
        elif name == "workout_step":
            number = len(begins) + 1
            begins[fields.get(INDEX, len(begins))] = len(found.steps)
            if fields.get(LENGTH_KIND) != REPEAT:
                found.add(number, _step(found, number, fields))
            elif fields.get(LENGTH) in begins:
                again = max(fields.get(TARGET, 1) - 1, 0)
                found.add(number, found.steps[begins[fields[LENGTH]] :], again)
            else:
                raise found.error(number, "repeats a step that is not before it. Export it again.")


def _messages(data: bytes, found: ImportedSteps) -> list[tuple[str, Fields]]:
    """All or nothing, since part of a workout is another workout."""
    import fitdecode

    messages = []
    try:
        for frame in frames(data):
            if isinstance(frame, fitdecode.FitCRC) and not frame.matched:
                raise ValueError("its checksum is wrong")
            if isinstance(frame, fitdecode.FitDataMessage):
                own = (f for f in frame.fields if f.field_def and not f.field_def.is_dev)
                fields = {f.def_num: f.raw_value for f in own if _is_plain(f.def_num, f.raw_value)}
                messages.append((frame.name, fields))
                if messages[0][1].get(FILE_TYPE) != WORKOUT_FILE or len(messages) > MOST_MESSAGES:
                    break
    except Exception as error:  # damaged input raises all sorts from inside fitdecode
        raise found.error(None, f"not a whole FIT file ({error}). Export it again.") from None
    if len(messages) > MOST_MESSAGES:
        raise found.error(None, f"has more than the limit of {MOST_MESSAGES:,} steps. Shorten it.")
    if not messages or messages[0][1].get(FILE_TYPE) != WORKOUT_FILE:
        raise found.error(
            None, "is not a planned workout. If it is a recording, import it into your history."
        )
    return messages


def _is_plain(number: int, value: object) -> bool:
    return (isinstance(value, int) and value >= 0) or (isinstance(value, str) and number == NAME)


def _step(found: ImportedSteps, number: int, fields: Fields) -> list[ImportedStep]:
    target = _target(fields)
    kind = fields.get(LENGTH_KIND)
    length = fields.get(LENGTH, 0)
    seconds = length / 1000 if kind in TIMES else None
    if kind == DISTANCE and target:
        seconds = target.seconds_for(length / 100)
    if seconds is None:
        reasons = {DISTANCE: "is a distance with no pace", UNTIL_A_BUTTON: "ends with a button"}
        reason = reasons.get(kind or 0, "ends or repeats on a condition")
        found.skipped[f"step {number}, which {reason}"] += 1
        return []
    if fields.get(SECOND_TARGET_KIND, OPEN) != OPEN:
        found.skipped["second targets, such as cadence"] += 1
    if target is None and fields.get(INTENSITY) not in EASY_INTENSITIES:
        found.assumed[f"step {number} is easy, as it has no power, pace or pulse that is read"] = 1
    if target and fields.get(TARGET):
        found.assumed["its zones are the usual ones, and not those set on your watch"] = 1
    role = ROLES.get(fields.get(INTENSITY, 0))
    return [ImportedStep(on_the_grid(seconds), target or "easy", role)]


def _target(fields: Fields) -> Target | None:
    """A power or a speed is the middle of its range."""
    kind = fields.get(TARGET_KIND)
    zone = fields.get(TARGET, 0)
    if kind in POWERS and 1 <= zone <= len(POWER_ZONES):
        return Target.steady("ftp", POWER_ZONES[zone - 1])
    if kind in PULSES and 1 <= zone <= PULSE_ZONES:
        return Target("max_hr", 0.4 + zone / 10, 0.5 + zone / 10)
    ends = sorted(fields[end] for end in (LOW, HIGH) if end in fields)
    if zone or not any(ends):
        return None
    low = ends[0]
    high = ends[-1]
    if kind in SPEEDS:  # in millimetres a second, and 0 for no slower end
        return Target.steady("km_h", 0.0036 * ((low or high) + high) / 2)
    if kind in POWERS and low >= WATTS_FROM:
        return Target.steady("watts", (low + high) / 2 - WATTS_FROM)
    if kind in POWERS and high < WATTS_FROM:
        return Target.steady("ftp", (low + high) / 200)
    if kind in PULSES and high <= BPM_FROM:
        return Target("max_hr", low / 100, high / 100)
    if kind in PULSES and low >= BPM_FROM:
        return Target("bpm", low - BPM_FROM, high - BPM_FROM)
    return None
