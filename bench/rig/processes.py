"""The real `coach` command and a real Mosquitto, as processes on loopback."""

import asyncio
import contextlib
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import threading
import time

import psutil
import tomlkit

from coach.system.ports import LOOPBACK, is_listening

COACH = (sys.executable, "-m", "coach")
PATIENCE_S = 40


def find_program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def until(condition, timeout_s=PATIENCE_S):
    """Wait for another process to bring something about."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)
    return found


def free_port():
    """From below the range that the system hands out, or another process could be given it."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def write_athlete(folder, id="ann", **settings):
    settings = {
        "age": 40,
        "weight_kg": 75,
        "hr_rest": 62,
        "hr_max": 183,
        "hr_ceiling": 160,
    } | settings
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{id}.toml"
    path.write_text(tomlkit.dumps(settings), encoding="utf-8")
    return path


def write_workout(folder, extends="intervals", **settings):
    path = folder / "mine.toml"
    path.write_text(tomlkit.dumps({"extends": extends} | settings))
    return path


class Running:
    """A long-running `coach` command."""

    def __init__(self, *arguments, env=None, command=COACH, **popen):
        self.lines = []
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | (env or {}),
            **popen,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def output(self):
        return "".join(self.lines)

    def said(self, pattern):
        until(lambda: re.search(pattern, self.output) or not self._reader.is_alive())
        found = re.search(pattern, self.output)
        assert found, self.output
        return found

    @property
    def url(self):
        return self.said(r"(?:Display|Control): (\S+)")[1]

    @property
    def mqtt_port(self):
        return int(self.said(r"Broker: .*:(\d+)")[1])

    def children(self, module=""):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.Error):
                found += [child] * (module in " ".join(child.cmdline()))
        return found

    def wait(self, timeout_s=4 * PATIENCE_S):
        status = self.process.wait(timeout_s)
        self._reader.join(5)
        assert "Traceback" not in self.output, self.output.partition("Traceback")[2][:4000]
        return status

    def stop(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.lines.append(line)


class Mosquitto:
    def __init__(self, folder, config=None, port=None):
        self.port = port or free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._config = folder / "mosquitto.conf"
        plain = f"listener {self.port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"
        # Started as root, it would become a user who cannot read the test's folder.
        self._config.write_text((config or plain) + "\nuser root\n" * (os.getuid() == 0))
        self.process = None

    def start(self):
        command = [find_program("mosquitto") or "mosquitto", "-c", self._config]
        self.process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        until(lambda: is_listening(LOOPBACK, self.port))
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


async def eventually(condition):
    """As `until`, while the event loop goes on."""
    async with asyncio.timeout(PATIENCE_S):
        while not (found := condition()):
            await asyncio.sleep(0.01)
    return found
