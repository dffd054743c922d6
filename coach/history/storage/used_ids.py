"""The ids that people have had here. Records and links go by the id, so none is given out twice.

Only a digest is kept, which outlasts the erasing of a person without naming them.
"""

import hashlib
import sqlite3


def mark_used(db: sqlite3.Connection, athlete: str) -> None:
    db.execute("INSERT OR IGNORE INTO used_ids VALUES (?)", (_digest(athlete),))


def is_used(db: sqlite3.Connection, athlete: str) -> bool:
    query = "SELECT 1 FROM used_ids WHERE digest = ?"
    return db.execute(query, (_digest(athlete),)).fetchone() is not None


def _digest(athlete: str) -> str:
    return hashlib.sha256(athlete.casefold().encode(errors="replace")).hexdigest()
