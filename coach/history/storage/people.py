"""A stored person as a whole: the lock on them, and deleting all that is kept of them."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

import filelock

from coach.history.storage.choices import delete_choices
from coach.history.storage.store import Store
from coach.system.errors import CannotError


def forget_person(store: Store, athlete: str) -> None:
    store.delete_heart(athlete)
    store.delete_sessions_of(athlete)
    delete_choices(store, athlete)
    key = json.dumps(athlete, ensure_ascii=False)
    store.db.execute("DELETE FROM classes WHERE instr(class, ?)", (key,))


@contextlib.contextmanager
def athlete_lock(folder: Path, athlete: str) -> Iterator[None]:
    """The system frees the lock when its process dies. An unwritable folder has none to take."""
    name = hashlib.sha256(athlete.encode()).hexdigest()[:20]
    lock = filelock.FileLock(folder / "locks" / name, timeout=0, thread_local=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise CannotError(
            f"{athlete} is already being coached by another daemon that uses {folder}. "
            "Stop that one first."
        ) from None
    except OSError:
        pass
    try:
        yield
    finally:
        lock.release()
