"""An athlete file as the page changes it, and which changes have to be confirmed."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from coach.domain.athlete import UNANSWERED, Profile
from coach.domain.parsing import LIMIT_MB, parse_toml, validate
from coach.safety.effort_limit import met_at_ceiling
from coach.system.errors import InputError
from coach.system.text import read_text
from devices.source import PHONE, is_on_the_air

# The other keys of a file, such as `adapter`, stay as they were written.
ON_THE_PAGE = (
    *("name", "age", "weight_kg", "weight_lb", "fitness", "hr_rest", "hr_max", "hr_ceiling"),
    *("max_met", "ftp_w", "medical_caution", "high_impact", "equipment", "exclude"),
    *("intensity", "strap", "machine", "machine_kind", "power_scale"),
)
NOTICEABLE = 1.005


def rewritten(text: str, answers: Mapping[str, Any]) -> str:
    """Comments and order are kept. An answer of None takes its key out."""
    for key in sorted(answers.keys() - set(ON_THE_PAGE)):
        raise InputError(f"`{key}` cannot be set from the page.")
    try:
        document = tomlkit.parse(text)
        document.pop(UNANSWERED, None)  # the form cannot be saved without them
        for key, value in answers.items():
            if value is None:
                document.pop(key, None)
            elif document.get(key) != value:
                document[key] = value
        return tomlkit.dumps(document)
    except (TOMLKitError, ValueError, TypeError):
        raise InputError("These answers cannot be written to an athlete file.") from None


def file_with(path: Path, answers: Mapping[str, Any]) -> tuple[str, Profile]:
    """What an athlete file would be with these. Raises InputError if it could not be used."""
    text = rewritten(read_text(path, LIMIT_MB), answers)
    return text, validate(Profile, parse_toml(text, path), path)


def refuse_other_sources(old: Profile | None, new: Profile) -> None:
    """`replay:` would read any file on this machine for whoever holds the link."""
    for key in ("strap", "machine"):
        name = getattr(new, key)
        if name and name not in (PHONE, getattr(old, key, None)) and not is_on_the_air(name):
            raise InputError(f"`{key}`: the page chooses only Bluetooth {key}s, and ANT+ straps.")


def refuse_an_earlier_ceiling(old: Profile | None, new: Profile) -> None:
    """One that was set before a yes under Health is no clinician's, and has to be given anew."""
    if old is None or old.hr_ceiling is None or new.hr_ceiling != old.hr_ceiling:
        return
    is_newly_careful = new.medical_caution and not old.medical_caution
    is_newly_moderate = new.intensity == "moderate" and old.intensity != "moderate"
    if is_newly_careful or is_newly_moderate:
        raise InputError(
            f"`hr_ceiling`: {old.hr_ceiling} was set before this answer. Give the heart rate that "
            "a clinician has told you to stay under."
        )


def rises(old: Profile | None, new: Profile) -> Iterator[str]:
    """In words. Someone new is compared with what the coach would have worked out for them."""
    if new.intensity == "maximal" and (old is None or old.intensity != "maximal"):
        yield f"Maximal work takes your heart up to {new.ceiling_bpm} bpm, and is very hard."
    if old is None:
        usual = new.model_copy(update={"hr_ceiling": None}).ceiling_bpm
        if new.ceiling_bpm > usual:
            yield f"A ceiling of {new.ceiling_bpm} bpm is above the coach's own, {usual}."
        return
    if new.ceiling_bpm > old.ceiling_bpm:
        yield f"The ceiling goes up from {old.ceiling_bpm} to {new.ceiling_bpm} bpm."
    before, after = (met_at_ceiling(profile, profile.ceiling_bpm) for profile in (old, new))
    if after > NOTICEABLE * before:
        yield f"The limit on effort goes up by {after / before - 1:.0%}."
    if (new.max_met or math.inf) > (old.max_met or math.inf):
        to = f"rises to {new.max_met:g}" if new.max_met else "goes"
        yield f"The limit of {old.max_met:g} MET {to}."
    heavier = old.correction.power_scale / new.correction.power_scale
    if heavier > NOTICEABLE:
        yield f"The same target makes your machine {heavier - 1:.0%} heavier."
    if old.medical_caution and not new.medical_caution:
        yield "The extra care for a heart condition, symptoms or medicine ends."
    if old.intensity == "moderate" and new.intensity != "moderate":
        yield "Your work is no longer kept moderate."
