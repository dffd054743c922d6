"""Memory and descriptors over a long life: python -m bench.soak"""

import asyncio
import contextlib
import tempfile
from pathlib import Path

import psutil

from bench.report import table
from bench.rig.processes import Running, eventually, write_athlete
from bench.rig.subscriber import Subscriber
from sim.bluez import FakeBluez, private_bus
from sim.strap import encode

RECONNECTS = 500
HOURS = 24
SPEED = 600
PORTS = ("--mqtt-port", 0, "--http-port", 0)


def footprint(label: str, daemon: Running) -> tuple[object, ...]:
    family = [
        psutil.Process(daemon.process.pid),
        *daemon.children("broker"),
        *daemon.children("worker"),
    ]
    megabytes = (round(process.memory_info().rss / 1e6) for process in family)
    return (label, *megabytes, sum(process.num_fds() for process in family))


async def reconnects(folder: Path) -> list[tuple[object, ...]]:
    async with private_bus(folder) as bus, contextlib.AsyncExitStack() as stack:
        bluez = FakeBluez(bus)
        rows = []
        await bluez.start()
        strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap")
        env = {"COACH_DATA_DIR": str(folder / "a"), "DBUS_SYSTEM_BUS_ADDRESS": bus}
        daemon = Running(
            "run", "--athlete", write_athlete(folder), "--strap", "Strap", "--once", *PORTS, env=env
        )
        stack.push_async_callback(asyncio.to_thread, daemon.stop)
        for count in range(RECONNECTS + 1):
            await eventually(strap.subscribed.is_set)
            strap.notify(encode(100 + count % 5))
            await asyncio.sleep(0.02)
            if count in (20, RECONNECTS // 2, RECONNECTS):
                rows.append(footprint(f"{count} reconnects", daemon))
            strap.disconnect()
    return rows


def hours(folder: Path) -> list[tuple[object, ...]]:
    flags = ("--strap", "sim:gaps,spikes", "--speed", SPEED, *PORTS)
    daemon = Running(
        "run", "--athlete", write_athlete(folder), *flags, env={"COACH_DATA_DIR": str(folder / "b")}
    )
    rows = []
    with contextlib.closing(Subscriber(daemon.mqtt_port)) as screen:
        screen.expect()
        for hour in range(1, HOURS + 1):
            assert screen.command("start")["accepted"]
            screen.expect(lambda state: state["phase"] == "finished")
            if hour in (2, HOURS // 2, HOURS):
                rows.append(footprint(f"{hour} hours", daemon))
    assert daemon.stop() == 0
    return rows


async def main(folder: Path) -> None:
    first, second = await asyncio.gather(
        reconnects(folder), asyncio.to_thread(hours, folder / "hours")
    )
    table(("After", "Daemon MB", "Broker MB", "Solver MB", "Descriptors"), first + second)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(main(Path(scratch)))
