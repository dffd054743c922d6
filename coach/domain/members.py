"""A member as the books have them: enough to find them and to know their strap, and no more."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from coach.domain.athlete import UNANSWERED, Profile, athlete_id
from coach.domain.parsing import read_toml, validate
from coach.system.text import look_of

MAX_MEMBERS = 2000
# Only so that the rest of an unanswered file can be checked. Nobody is coached on these.
_STAND_INS = {"age": 40, "weight_kg": 75}


class Member(NamedTuple):
    """One athlete file. Someone who `is_unanswered` cannot be coached yet."""

    id: str
    name: str
    path: Path
    age: int | None
    strap: str | None
    machine: str | None
    adapter: str | None
    is_unanswered: bool


def read_member(path: Path) -> Member:
    """Raises InputError."""
    table = read_toml(path)
    is_unanswered = table.get(UNANSWERED) is True
    profile = partial_profile(table, path) if is_unanswered else validate(Profile, table, path)
    id = athlete_id(path)
    age = profile.age if "age" in table else None
    devices = (profile.strap, profile.machine, profile.adapter)
    return Member(id, profile.name or id, path, age, *devices, is_unanswered)


def partial_profile(table: dict[str, Any], source: Path | str) -> Profile:
    """Of a file whose age or weight may still be missing. Raises InputError."""
    stand_ins = _STAND_INS | ({"weight_kg": None} if "weight_lb" in table else {})
    given = {key: value for key, value in table.items() if key != UNANSWERED}
    return validate(Profile, stand_ins | given, source)


def numbered_namesakes(members: Iterable[Member]) -> dict[str, str]:
    """By id, for each whose name looks like that of someone before them."""
    alike = defaultdict(list)
    for member in members:
        alike[look_of(member.name)].append(member)
    return {
        member.id: f"{member.name} ({number})"
        for namesakes in alike.values()
        for number, member in enumerate(namesakes[1:], 2)
    }


def search(members: Iterable[Member], words: str) -> list[Member]:
    """Those with all these words in their name, id or strap, whatever the accents. By name."""
    wanted = _plain(words).split()
    texts = ((_plain(f"{each.name} {each.id} {each.strap or ''}"), each) for each in members)
    return [each for text, each in sorted(texts) if all(word in text for word in wanted)]


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
