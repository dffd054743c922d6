"""Rewriting stored JSON for a newer format. These stand as shipped, so they import no model."""

import contextlib
import json
import math
import sqlite3
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]


def to_version_2(db: sqlite3.Connection) -> None:
    _rewrite(db, "hearts", "memory", _memory_2)
    _rewrite(db, "snapshots", "snapshot", _snapshot_2)


def _memory_2(old: Json) -> Json:
    """The gain became its logarithm, and the rate of drift is no longer learned."""
    gain_at, drift_at = 1, 4
    kept = [index for index in range(len(old["mean"])) if index != drift_at]
    gain = old["mean"][gain_at]
    scale = {index: 1 / gain if index == gain_at else 1 for index in kept}
    mean = [math.log(gain) if index == gain_at else old["mean"][index] for index in kept]
    covariance = [[old["covariance"][i][j] * scale[i] * scale[j] for j in kept] for i in kept]
    covariance[gain_at][gain_at] += 0.08**2  # the models' curves differ a little
    return old | {"mean": mean, "covariance": covariance}


def _snapshot_2(old: Json) -> Json:
    halt = "not_recovering" if old.pop("halted") else None
    seen_met = 1 + old["proven_load"]
    return old | {"memory": _memory_2(old["memory"]), "halt": halt, "seen_met": seen_met}


def _rewrite(
    db: sqlite3.Connection, table: str, column: str, change: Callable[[Json], Json]
) -> None:
    for rowid, text in db.execute(f"SELECT rowid, {column} FROM {table}").fetchall():
        # A damaged value is left for whoever reads it, so that the rest still opens.
        with contextlib.suppress(
            ValueError, TypeError, LookupError, ArithmeticError, AttributeError
        ):
            new = json.dumps(change(json.loads(text)))
            db.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (new, rowid))
