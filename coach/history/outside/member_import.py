"""Bringing a gym's list of members in, as athlete files that still need their health answers."""

import contextlib
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit

from coach.domain.athlete import UNANSWERED, athlete_files
from coach.domain.enrolment import id_for
from coach.domain.member_list import read_member_list
from coach.domain.members import MAX_MEMBERS, Member, read_member
from coach.history.storage.database import open_database
from coach.history.storage.used_ids import is_used
from coach.system.day import local_date
from coach.system.errors import CannotError, InputError
from coach.system.saving import save
from coach.system.text import look_of
from devices.source import is_on_the_air, strap_key


class ImportedMembers(NamedTuple):
    """What became of a list."""

    added: int
    known: int  # on the books already, and left as they were
    problems: list[str]  # one for each row that was left out
    notes: list[str]

    @property
    def words(self) -> str:
        parts = [f"Added {self.added:,}"]
        parts += [f"already on the books: {self.known:,}"] * bool(self.known)
        parts += [f"rows left out: {len(self.problems):,}"] * bool(self.problems)
        onward = " Each has to answer the health questions before a workout." * bool(self.added)
        return f"{'; '.join(parts)}.{onward}"


def members_in(paths: list[Path]) -> list[Member]:
    """Those whose files can be read."""
    members = []
    for path in athlete_files(paths):
        with contextlib.suppress(InputError):
            members.append(read_member(path))
    return members


def import_members(
    data: bytes, source: Path, folder: Path, others: list[Path], data_folder: Path
) -> ImportedMembers:
    """`others` are the rest of the books. No file is changed, so a list can be sent again."""
    listed = read_member_list(data, source, local_date())
    books = [folder, *others]
    members = members_in(books)
    ids = {path.stem.casefold() for path in athlete_files(books)}
    wearers = {strap_key(member.strap): member.name for member in members}
    unmatched = defaultdict(list)
    for member in members:
        unmatched[look_of(member.name)].append(member)
    problems = dict(listed.problems)
    added = known = 0
    with contextlib.closing(open_database(data_folder, write=False)) as db:
        for row, answers in listed.people:
            name = answers["name"]
            strap = strap_key(answers.get("strap"))
            if _take_match(unmatched[look_of(name)], answers):
                known += 1
            elif strap and is_on_the_air(strap) and strap in wearers:
                problems[row] = f"{name}: {wearers[strap]} has that strap. Give each their own."
            elif len(members) + added >= MAX_MEMBERS:
                problems[row] = f"{name}: the books hold {MAX_MEMBERS:,}. Remove someone first."
            else:
                id = id_for(
                    _as_a_file_name(name), lambda id: id.casefold() in ids or is_used(db, id)
                )
                _write(folder / f"{id}.toml", answers)
                ids.add(id.casefold())
                wearers[strap] = name
                added += 1
    lines = [f"{source}, row {row}: {problem}" for row, problem in sorted(problems.items())]
    return ImportedMembers(added, known, lines, listed.notes)


def _take_match(namesakes: list[Member], answers: dict[str, Any]) -> bool:
    """Each member stands for one row at most, so that namesakes in a list stay two people."""
    age = answers.get("age")
    strap = strap_key(answers.get("strap"))

    def has_the_strap(member: Member) -> bool:
        return bool(strap) and is_on_the_air(strap) and strap_key(member.strap) == strap

    for member in sorted(namesakes, key=has_the_strap, reverse=True):
        if has_the_strap(member) or not (age and member.age) or abs(age - member.age) <= 2:
            namesakes.remove(member)
            return True
    return False


def _as_a_file_name(name: str) -> str:
    """Without the letters that this system's file names cannot hold."""
    encoding = sys.getfilesystemencoding()
    return name.encode(encoding, "ignore").decode(encoding)


def _write(path: Path, answers: dict[str, Any]) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise CannotError(f"{path.parent}: cannot be made ({error.strerror}).") from None
    save(path, tomlkit.dumps(answers | {UNANSWERED: True}).encode())
