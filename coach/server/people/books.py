"""Everyone whom a daemon could coach, here or not, as their files stand."""

import asyncio
import os
from collections import defaultdict
from collections.abc import Awaitable, Callable
from pathlib import Path

from coach.domain.athlete import athlete_files
from coach.domain.members import MAX_MEMBERS, Member, numbered_namesakes, read_member
from coach.server.options import DaemonOptions
from coach.system.errors import CannotError, InputError
from devices.source import is_on_the_air, strap_key

ALWAYS_IN_THE_ROOM = 60  # with more on the books, people are in it only while they are here
READ_AT_ONCE = 50

Problems = dict[Path, InputError | CannotError]


class Books:
    """Costs a short record for each member, and a look at each file's date every few seconds."""

    def __init__(self, options: DaemonOptions) -> None:
        self.members: dict[str, Member] = {}
        self.seen: dict[Path, int] = {}  # when each file had been changed, as it was last read
        self.namesakes: dict[str, str] = {}  # numbered names, by id
        self.wearers: dict[str, list[Member]] = {}  # of those who are awaited, by their strap's key
        self._options = options
        self._ids: dict[Path, str] = {}
        self._guests: set[str] = set()
        self._listing: object = None
        self._files: list[Path] = []

    @property
    def is_large(self) -> bool:
        return len(self.members) > ALWAYS_IN_THE_ROOM

    @property
    def is_full(self) -> bool:
        return len(self.members) - len(self._guests) >= MAX_MEMBERS

    def is_awaited(self, member: Member) -> bool:
        """Whether they have to check in. A simulated or recorded strap is always heard."""
        kind = (self._options.strap or member.strap or "").partition(":")[0]
        return member.is_unanswered or (self.is_large and kind not in ("sim", "replay"))

    def at(self, path: Path) -> Member | None:
        return self.members.get(self._ids.get(path, ""))

    def look(self) -> dict[Path, int]:
        """Blocks. Each file with when it was changed; 0 if that is not known."""
        options = self._options
        given = [*options.athlete_paths, options.guest_folder]
        listing = list(map(_names_in, given))
        if listing != self._listing:
            self._listing = listing
            not_there_yet = (options.people_folder, options.guest_folder)
            names = {path.name for path in options.other_files}
            self._files = [
                path
                for path in athlete_files(given)
                if path not in not_there_yet
                if not (path.name in names and path.resolve() in options.other_files)
            ]
        return {path: changed_at(path) for path in self._files}

    async def read_in(
        self, found: dict[Path, int], paths: list[Path], pause: Callable[[], Awaitable[None]]
    ) -> Problems:
        """Those that were found, a few at a time, since a whole list may come during a class."""
        problems = Problems()
        paths = [path for path in paths if path in found]
        for start in range(0, len(paths), READ_AT_ONCE):
            await pause()
            read = await asyncio.to_thread(_read_all, paths[start : start + READ_AT_ONCE])
            for path, member in read.items():
                self.seen[path] = found[path]
                problem = member if isinstance(member, InputError) else self._enter(member)
                if problem:
                    problems[path] = problem
        self.index()
        return problems

    def _enter(self, member: Member) -> InputError | None:
        is_guest = member.path.parent == self._options.guest_folder
        if member.id in self.members:
            return InputError(f"{member.path}: another file has the same name. Rename one.")
        if self.is_full and not is_guest:
            return InputError(f"{member.path}: the books hold {MAX_MEMBERS:,}. Remove someone.")
        self.members[member.id] = member
        self._ids[member.path] = member.id
        if is_guest:
            self._guests.add(member.id)
        return None

    def strike(self, path: Path) -> None:
        self.seen.pop(path, None)
        id = self._ids.pop(path, "")
        self.members.pop(id, None)
        self._guests.discard(id)

    def index(self) -> None:
        """After changes."""

        def seniority(member: Member) -> tuple[int, int, str]:
            came_at = self.seen[member.path] if member.id in self._guests else 0
            return came_at, len(member.id), member.id

        self.namesakes = numbered_namesakes(sorted(self.members.values(), key=seniority))
        wearers = defaultdict(list)
        for member in filter(self.is_awaited, self.members.values()):
            strap = self._options.strap or member.strap or member.machine
            if strap and is_on_the_air(strap):
                wearers[strap_key(strap)].append(member)
        self.wearers = dict(wearers)


def _read_all(paths: list[Path]) -> dict[Path, Member | InputError]:
    """Blocks."""
    found: dict[Path, Member | InputError] = {}
    for path in paths:
        try:
            found[path] = read_member(path)
        except InputError as error:
            found[path] = error
    return found


def changed_at(path: Path) -> int:
    """0 if it is not known."""
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0


def _names_in(path: Path) -> list[str] | None:
    try:
        return os.listdir(path)  # noqa: PTH208  (making thousands of paths takes far longer)
    except OSError:
        return None
