"""How soon commands answer: python -m bench.startup"""

import contextlib
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from bench.report import table
from bench.rig.processes import COACH, Running
from bench.rig.stored import store_session
from coach.history.storage.database import open_database, transaction

RUNS = 7
SESSIONS = 2000


def timed(action) -> str:
    took_s = []
    for _ in range(RUNS):
        started = time.perf_counter()
        after = action()
        took_s.append(time.perf_counter() - started)
        if isinstance(after, Running):
            after.stop()
    return f"{statistics.median(took_s):.2f}"


def command(*arguments):
    return lambda: subprocess.run([*COACH, *arguments], check=True, capture_output=True)


def first_cue() -> Running:
    demo = Running("demo", "--no-browser", "--mqtt-port", 0, "--http-port", 0)
    demo.said(r"\d:\d\d demo: .* \d+:\d\d")
    return demo


def copy_the_session(folder: Path) -> None:
    """With all its samples, so that the file is as large as real use would make it."""
    with contextlib.closing(open_database(folder, write=True)) as db, transaction(db):
        db.execute("CREATE TEMP TABLE copies (copy TEXT)")
        db.executemany("INSERT INTO copies VALUES (?)", [(f"{n:05}",) for n in range(1, SESSIONS)])
        for name in ("sessions", "samples", "measures"):
            columns = [row["name"] for row in db.execute(f"PRAGMA table_info({name})")][1:]
            db.execute(
                f"INSERT INTO {name} SELECT copy, {', '.join(columns)} "
                f"FROM copies CROSS JOIN {name}"
            )


def main(folder: Path) -> None:
    os.environ["COACH_DATA_DIR"] = str(folder)
    store_session(folder)
    rows = [
        ("`coach --help`", timed(command("--help"))),
        ("`coach history`, one session", timed(command("history"))),
    ]
    copy_the_session(folder)
    megabytes = (folder / "coach.db").stat().st_size / 1e6
    rows.append(
        (f"`coach history`, {SESSIONS:,} sessions ({megabytes:.0f} MB)", timed(command("history")))
    )
    rows.append(("`coach demo` to its first cue", timed(first_cue)))
    table(("Command", "Median seconds"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
