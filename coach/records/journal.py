"""Writing to the database as things happen, from a thread, whatever the state of the disk."""

import contextlib
import logging
import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from coach.records.database import (
    FILE_NAME,
    StorageError,
    UnusableDatabaseError,
    explained,
    open_database,
    transaction,
)
from coach.records.store import Store

log = logging.getLogger(__name__)

COMMIT_EVERY_S = 0.5
MAX_BACKLOG = 400_000  # a full room for well over an hour
Found = TypeVar("Found")


class Journal:
    """What cannot be written is kept, in order, and tried again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.problem: str | None = None
        self._backlog: deque[Callable[[Store], object]] = deque()
        self._store: Store | None = None
        self._given_up = False
        self._using = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="journal", daemon=True)
        self._thread.start()

    def write(self, change: Callable[[Store], object]) -> None:
        """Never blocks. One change is written whole or not at all."""
        # Past the limit nothing more is taken, since a record with a hole in it would mislead.
        self._given_up |= len(self._backlog) >= MAX_BACKLOG
        if not self._given_up:
            self._backlog.append(change)

    def read(self, query: Callable[[Store], Found]) -> Found | None:
        """Blocks. Sees all that was written before it; None if the database cannot be used."""
        self.flush()
        with self._using, contextlib.suppress(StorageError), explained(self.folder / FILE_NAME):
            return None if self._store is None else query(self._store)
        return None

    def flush(self) -> None:
        with self._using:
            if self._store and not self._backlog:
                return
            try:
                self._commit()
            except StorageError as error:
                self._fail(error)
            else:
                if not self._given_up:
                    self.problem = None

    def erase(self, change: Callable[[Store], object]) -> None:
        """Blocks. Leaves no copy in the write-ahead log."""
        self.write(change)
        self.read(lambda store: store.db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall())

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self.flush()
        if self._store:
            with contextlib.suppress(StorageError), explained(self.folder):
                self._store.db.close()

    def _keep_writing(self) -> None:
        while not self._closing.wait(COMMIT_EVERY_S):
            self.flush()

    def _commit(self) -> None:
        if self._store is None:
            if self._given_up:
                return
            self._store = Store(open_database(self.folder, write=True))
        changes = [self._backlog.popleft() for _ in range(len(self._backlog))]
        try:
            with explained(self.folder / FILE_NAME), transaction(self._store.db):
                for change in changes:
                    change(self._store)
        except StorageError:
            self._backlog.extendleft(reversed(changes))
            raise

    def _fail(self, error: StorageError) -> None:
        if self.problem is None:
            log.warning("Workouts are not being saved. %s", error)
        self.problem = str(error)
        if isinstance(error, UnusableDatabaseError):
            self._given_up, self._store = True, None
            self._backlog.clear()
