"""What members cost while they are absent: python -m bench.members"""

import tempfile
import time
from pathlib import Path

import psutil

from bench.report import table
from bench.rig.processes import Running, write_athlete

SIZES = (1, 60, 61, 2000)
SETTLES_S = 15
WATCHED_S = 20


def idle(size: int, folder: Path) -> tuple[object, ...]:
    for number in range(size):
        write_athlete(folder / "members", f"member-{number}", name=f"Member {number}", strap="mqtt")
    began = time.perf_counter()
    daemon = Running(
        *("run", "--athlete", folder / "members", "--mqtt-port", 0, "--http-port", 0),
        env={"COACH_DATA_DIR": str(folder / "data")},
    )
    daemon.said("Broker:")
    start_s = time.perf_counter() - began
    time.sleep(SETTLES_S)
    own = psutil.Process(daemon.process.pid)
    own.cpu_percent()
    time.sleep(WATCHED_S)
    sizes_mb = [each.memory_info().rss / 1e6 for each in (own, *daemon.children())]
    row = (
        f"{start_s:.1f}",
        f"{sizes_mb[0]:.0f}",
        f"{sum(sizes_mb):.0f}",
        f"{own.cpu_percent():.1f}%",
    )
    daemon.stop()
    return (f"{size:,}", *row)


if __name__ == "__main__":
    rows = []
    for size in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            rows.append(idle(size, Path(scratch)))
    table(("Members", "Start, s", "Daemon, MB", "With its children", "Of a core"), rows)
