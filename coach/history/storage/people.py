"""A stored person as a whole: the lock on them, and deleting all that is kept of them."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

import filelock

from coach.history.outside.keys import delete_key
from coach.history.storage.choices import delete_choices
from coach.history.storage.folder import LOCKS, file_name_for
from coach.history.storage.store import Store
from coach.system.errors import CannotError


def forget_person(store: Store, folder: Path, athlete: str) -> None:
    with contextlib.suppress(CannotError):  # the database is in the same folder, and will say why
        delete_key(folder, athlete)
    store.delete_heart(athlete)
    store.delete_sessions_of(athlete)
    delete_choices(store, athlete)
    store.db.execute("DELETE FROM changes WHERE athlete = ?", (athlete,))
    store.db.execute("DELETE FROM class_alarms WHERE athlete = ?", (athlete,))
    key = json.dumps(athlete, ensure_ascii=False)
    store.db.execute("DELETE FROM classes WHERE instr(class, ?)", (key,))


def athlete_lock(folder: Path, athlete: str) -> contextlib.AbstractContextManager[None]:
    return _lock(folder, athlete, f"{athlete} is already being coached")


def room_lock(folder: Path, room: str) -> contextlib.AbstractContextManager[None]:
    """For a gym, which holds no athlete's lock while nobody is in."""
    return _lock(folder, f"room/{room}", "This room is already being run")


@contextlib.contextmanager
def _lock(folder: Path, name: str, refusal: str) -> Iterator[None]:
    """The system frees the lock when its process dies. An unwritable folder has none to take."""
    lock = filelock.FileLock(_lock_path(folder, name), timeout=0, thread_local=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise CannotError(
            f"{refusal} by another daemon that uses {folder}. Stop that one first."
        ) from None
    except OSError:
        pass
    try:
        yield
    finally:
        lock.release()


def sync_lock(folder: Path, athlete: str) -> filelock.BaseFileLock:
    """Two syncs at once could each send the same session, so the second waits."""
    return filelock.FileLock(_lock_path(folder, f"{athlete}/sync"))


def _lock_path(folder: Path, name: str) -> Path:
    return folder / LOCKS / file_name_for(name)


def refuse_if_in_use(folder: Path) -> None:
    try:
        for path in (folder / LOCKS).glob("*"):
            with filelock.FileLock(path, timeout=0):
                pass
    except filelock.Timeout:
        raise CannotError(f"A daemon is using {folder}. Stop it first.") from None
