"""Copies of the workouts that the database could not take."""

import logging
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from coach.history.exports.plain import to_csv
from coach.history.record import Record

log = logging.getLogger(__name__)


@dataclass(eq=False)
class UnsavedSession:
    """A session that is held in memory until the database has all of it."""

    record: Record
    has_ended: bool = False  # its last change is in the journal
    copy: Path | None = None

    @property
    def is_at_risk(self) -> bool:
        return bool(self.record.samples) and self.copy is None

    def rescue(self) -> None:
        """Write it to the temporary folder, which may be on another disk. It can be tried again."""
        if not self.is_at_risk:
            return
        header = self.record.header
        try:
            self.copy = _write_temporary(f"coach-{header.id}-", to_csv(self.record))
        except OSError:
            return
        log.warning("The workout of %s is in %s instead.", header.name, self.copy)

    def drop_copy(self) -> None:
        if self.copy:
            self.copy.unlink(missing_ok=True)
            log.warning("The workout of %s is saved after all.", self.record.header.name)


def _write_temporary(prefix: str, data: bytes) -> Path:
    descriptor, name = tempfile.mkstemp(prefix=prefix, suffix=".csv")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(data)
    except OSError:
        Path(name).unlink()
        raise
    return Path(name)
