"""What bad input costs: python -m bench.limits"""

import gzip
import os
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

from bench.report import table
from bench.rig.processes import COACH, Running, write_athlete
from bench.rig.subscriber import Subscriber

MB = 1_000_000
FIT_RECORDS = b"\x40\0\0\x14\0\x01\x03\x01\x02"  # defined as one byte of heart rate
FILES = {
    "48 MB of short CSV lines": ("a.csv", lambda: b"t,hr\n" + b"1,9\n" * 12 * MB),
    "48 MB of FIT records": ("a.fit", lambda: fit(FIT_RECORDS + b"\0\x63" * 24 * MB)),
    "48 MB of empty XML tags": ("a.gpx", lambda: b"<a>" + b"<b/>" * 12 * MB),
    "A gzip of 1 GB": ("a.gz", lambda: gzip.compress(bytes(100 * MB), 1) * 10),
    "A TOML key of 40,000 parts": ("a.toml", lambda: b"name" + b".a" * 40_000 + b" = 1"),
}


def fit(body):
    return struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body


def refusal(path):
    """The whole command's seconds and peak megabytes."""
    command = ("plan", "--athlete") if path.suffix == ".toml" else ("forecast",)
    began = time.monotonic()
    peak = 0
    process = psutil.Popen([*COACH, *command, path], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.001)
    assert process.returncode == 2
    return f"{time.monotonic() - began:.1f}", peak // MB


def silences(folder):
    """For a client that reconnects at once."""
    flags = ("--strap", "sim", "--mqtt-port", 0, "--http-port", 0)
    daemon = Running("run", "--athlete", write_athlete(folder), *flags)
    screen = Subscriber(daemon.mqtt_port)
    screen.client.reconnect_delay_set(0.05, 0.05)
    time.sleep(2)
    began = time.monotonic()
    daemon.children("broker")[0].kill()
    time.sleep(0.02)
    yield "The broker killed", f"{answered_at(screen) - began:.2f}"
    screen.close()
    daemon.stop()


def answered_at(screen):
    """The daemon refuses this command, and so shows that it hears and is heard."""
    replies = screen.heard["coach/athletes/ann/reply"] = []
    while not replies:
        screen.publish("command", '{"command": "resume"}')
        time.sleep(0.01)
    return replies[0][0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = []
        os.environ["COACH_DATA_DIR"] = name
        for label, (file, make) in FILES.items():
            (folder / file).write_bytes(make())
            rows.append((label, *refusal(folder / file)))
        table(("Refused", "Seconds", "Peak MB"), rows)
        table(("Fault", "Seconds until the daemon answers"), silences(folder))
