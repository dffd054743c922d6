"""Rewriting stored JSON for a newer format. These stand as shipped, so they import no model."""

import contextlib
import itertools
import json
import math
import sqlite3
from collections.abc import Callable
from typing import Any

from coach.history.storage.used_ids import mark_used

Json = dict[str, Any]


def to_version_2(db: sqlite3.Connection) -> None:
    _rewrite(db, "hearts", "memory", _memory_2)
    _rewrite(db, "snapshots", "snapshot", _snapshot_2)


def to_version_3(db: sqlite3.Connection) -> None:
    _rewrite(db, "snapshots", "snapshot", _snapshot_3)


def _memory_2(old: Json) -> Json:
    """The gain became its logarithm, and the rate of drift is no longer learned."""
    gain_at = 1
    drift_at = 4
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


def _snapshot_3(old: Json) -> Json:
    """A step and a pulse for each minute became bouts and pulses by the second."""
    bouts: list[Json] = []
    for step, run in itertools.groupby(old.pop("steps")):
        start_s = bouts[-1]["end_s"] if bouts else 0
        shape = step["set"]
        if shape:
            shape = [shape["number"], 60 * shape["work_minutes"], 60 * shape["recovery_minutes"]]
        span = {"start_s": start_s, "end_s": start_s + 60 * len(list(run))}
        bouts.append(step | span | {"set": shape})
    past_hr = [[60 * minute, bpm] for minute, bpm in enumerate(old["past_hr"], 1) if bpm]
    unsaid: Json = {
        "doubt": None,
        "was_misled": False,
        "earned": 1.0,
        "device": None,
        "skipped": [],
    }
    moved: Json = old.pop("wishes") | {
        "heart": old.pop("memory"),
        "bouts": bouts,
        "past_hr": past_hr,
    }
    return unsaid | old | moved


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


def to_version_8(db: sqlite3.Connection) -> None:
    for table in ("sessions", "hearts", "halts", "selections", "workouts", "hidden"):
        for (athlete,) in db.execute(f"SELECT DISTINCT athlete FROM {table}").fetchall():
            mark_used(db, athlete)
