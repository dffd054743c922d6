"""What setting a person up takes, in the terminal and on the page alike."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from coach.domain.athlete import KG_PER_LB
from coach.system.text import is_there

LB_PER_STONE = 14
LONGEST_ID = 60
_NUMBER = r"(\d{1,4}(?:\.\d{1,3})?)"
_POUNDS = r"(?:lbs?|pounds?|#)"
_WINDOWS_DEVICE = r"con|prn|aux|nul|com\d|lpt\d"


def people_folder(data_folder: Path) -> Path:
    return data_folder / "athletes"


def find_athlete(given: Path, data_folder: Path) -> Path:
    """The file or folder as it is given; or else an id, of a file here or of someone kept."""
    named = Path(f"{given}.toml")
    kept = [people_folder(data_folder) / path for path in (named, given) if len(given.parts) == 1]
    return next((path for path in (given, named, *kept) if is_there(path)), given)


def id_for(name: str | None, is_taken: Callable[[str], bool] = lambda _: False) -> str:
    """Marks stay, since in many scripts they are the vowels."""
    text = unicodedata.normalize("NFC", name or "").lower()
    kinds = ((letter, unicodedata.category(letter)) for letter in text)
    words = "".join(c if kind[0] in "LMN" or c == "_" else " " for c, kind in kinds if kind != "Cf")
    stem = "-".join(words.split())[:LONGEST_ID].strip("-")
    stem = stem if any(map(str.isalnum, stem)) else "athlete"
    id = stem
    number = 1
    while is_taken(id) or re.fullmatch(_WINDOWS_DEVICE, id):
        number += 1
        id = f"{stem}-{number}"
    return id


def parse_weight(typed: str) -> tuple[str, float] | None:
    """The athlete file's key and its value. A bare number is kilograms."""
    text = typed.lower().replace(",", ".").strip().rstrip(".")
    found = re.fullmatch(rf"{_NUMBER} *(?:kgs?|kilos?|kilograms?)?", text)
    if found:
        return "weight_kg", float(found[1])
    found = re.fullmatch(rf"{_NUMBER} *{_POUNDS}", text)
    if found:
        return "weight_lb", float(found[1])
    found = re.fullmatch(rf"{_NUMBER} *(?:st|stones?)\.? *(?:{_NUMBER} *{_POUNDS}?)?", text)
    if found:
        return "weight_lb", round(LB_PER_STONE * float(found[1]) + float(found[2] or 0), 1)
    return None


def weight_in_words(kg: float) -> str:
    pounds = round(kg / KG_PER_LB)
    stones, over = divmod(pounds, LB_PER_STONE)
    return f"{round(kg, 1):g} kg ({pounds} lb; {stones} st {over} lb)"
