"""One process at a time may coach, or delete, an athlete in a data folder."""

import contextlib
import hashlib
from collections.abc import Iterator
from pathlib import Path

import filelock

from coach.system.errors import CannotError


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
