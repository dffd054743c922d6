"""Writing to the database as things happen, from a thread, whatever the state of the disk."""

import contextlib
import logging
import sqlite3
import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from coach.history.record import Record
from coach.history.storage.database import (
    FILE_NAME,
    StorageError,
    UnusableDatabaseError,
    explained,
    open_database,
    transaction,
)
from coach.history.storage.rescue import UnsavedSession
from coach.history.storage.store import Store

log = logging.getLogger(__name__)

COMMIT_EVERY_S = 0.5
MAX_BACKLOG = 400_000  # a full room for well over an hour

Change = Callable[[Store], object]
Found = TypeVar("Found")


class Journal:
    """The daemon's way to the database. What cannot be written is kept in order and tried again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.problem: str | None = None
        self._path = folder / FILE_NAME
        self._backlog: deque[Change] = deque()
        self._unsaved: list[UnsavedSession] = []
        self._store: Store | None = None
        self._file_identity: tuple[int, int] | None = None
        self._given_up = False
        self._is_closing = False
        self._using = threading.Lock()
        self._is_due = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name="journal", daemon=True)
        self._thread.start()

    @property
    def lost(self) -> list[Record]:
        """After closing: the workouts that are neither in the database nor in a copy."""
        return [each.record for each in self._unsaved if self.problem and each.is_at_risk]

    def write(self, change: Change) -> None:
        """Never blocks. One change is written whole or not at all."""
        # Past the limit nothing more is taken, since a record with a hole in it would mislead.
        self._given_up |= len(self._backlog) >= MAX_BACKLOG
        if not self._given_up:
            self._backlog.append(change)

    def hold(self, record: Record) -> None:
        """From now on this session is looked after, even if the disk fails."""
        self._unsaved.append(UnsavedSession(record))

    def release(self, record: Record) -> None:
        """Its last change has been given. That is written at once, as a crash would undo a Stop."""
        for each in list(self._unsaved):
            each.has_ended |= each.record is record
        self._is_due.set()

    def read(self, query: Callable[[Store], Found]) -> Found | None:
        """Blocks. Sees all that was written before it; None if the database cannot be used."""
        self.flush()
        with self._using, contextlib.suppress(StorageError), explained(self._path):
            return None if self._store is None else query(self._store)
        return None

    def flush(self) -> None:
        with self._using:
            ended = [each for each in list(self._unsaved) if each.has_ended]
            try:
                self._commit()
            except StorageError as error:
                self._fail(error)
            else:
                if not self._given_up:
                    self.problem = None
            for each in ended:
                self._settle(each)

    def erase(self, change: Change) -> None:
        """Blocks. Leaves no copy in the write-ahead log."""
        self.write(change)
        self.read(lambda store: store.db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall())

    def close(self) -> None:
        self._is_closing = True
        self._is_due.set()
        self._thread.join()
        self.flush()
        if self.problem:
            for each in self._unsaved:
                each.rescue()
        if self._store:
            with contextlib.suppress(StorageError), explained(self.folder):
                self._store.db.close()

    def _keep_writing(self) -> None:
        while not self._is_closing:
            self._is_due.wait(COMMIT_EVERY_S)
            self._is_due.clear()
            self.flush()

    def _settle(self, ended: UnsavedSession) -> None:
        if not (self.problem or self._given_up):
            ended.drop_copy()
            self._unsaved.remove(ended)
            return
        ended.rescue()
        if self._given_up and not ended.is_at_risk:
            self._unsaved.remove(ended)

    def _commit(self) -> None:
        identity = self._identity()
        # Someone may be halfway through putting a folder in place, so do not make one idly.
        if self._store and identity != self._file_identity and (identity or self._backlog):
            self._leave_replaced_file(self._store)
        if self._store is None:
            if self._given_up:
                return
            self._store = Store(open_database(self.folder, write=True))
            self._file_identity = self._identity()
        if not self._backlog:
            return
        changes = [self._backlog.popleft() for _ in range(len(self._backlog))]
        try:
            with explained(self._path), transaction(self._store.db):
                for change in changes:
                    _apply(change, self._store)
        except StorageError:
            self._backlog.extendleft(reversed(changes))
            raise

    def _identity(self) -> tuple[int, int] | None:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_dev, status.st_ino

    def _leave_replaced_file(self, old: Store) -> None:
        """The old file is still open, so the sessions under way can be taken along."""
        log.warning(
            "%s was moved, deleted or replaced. Saving goes on there, with the workouts under "
            "way. Those that ended earlier are in the old file.",
            self._path,
        )
        self._store = None
        with explained(self._path), contextlib.closing(old.db):
            rows = old.session_rows([each.record.header.id for each in list(self._unsaved)])
            self._backlog.appendleft(lambda store: store.put_session_rows(rows))
            # A log left beside the new file would be played into it.
            old.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def _fail(self, error: StorageError) -> None:
        if self.problem is None:
            log.warning("Workouts are not being saved. %s", error)
        self.problem = str(error)
        if isinstance(error, UnusableDatabaseError):
            self._given_up = True
            self._store = None
            self._backlog.clear()


def _apply(change: Change, store: Store) -> None:
    """A change that the database refuses, as for a session deleted meanwhile, harms no other."""
    store.db.execute("SAVEPOINT change")
    try:
        change(store)
    except sqlite3.IntegrityError as error:
        store.db.execute("ROLLBACK TO change")
        log.debug("A change was not stored: %s", error)
    store.db.execute("RELEASE change")
