"""A gym's day at real speed: python -m bench.gym_day [PEOPLE_IN_A_CLASS]

Five short classes are drawn from 500 members. Their straps reach the real daemon through openant
and a stand-in stick, through bleak and the BlueZ stand-in, and through their own links as a phone's
would. The daemon is killed in the first class, so that the memory of the others is one process's.
"""

import asyncio
import contextlib
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import aiohttp
import psutil

from bench.report import table
from bench.rig.ant import environment_for
from bench.rig.processes import COACH, Running, free_port, write_athlete
from bench.rig.stored import records_in
from bench.rig.subscriber import Subscriber
from coach.server.demo import EXAMPLE_GYM
from coach.simulation.people import Person, person
from coach.system.stopping import in_background
from coach.web.access import Grant, Tokens
from devices.gatt import HEART_RATE_MEASUREMENT
from sim.ant_stick import FakeAntStick
from sim.athletes import VirtualAthlete
from sim.bluez import FakeBluez, private_bus
from sim.strap import encode

MEMBERS = 500
CLASSES = 5
WORKOUT = """warmup_minutes = 1
cooldown_minutes = 1
blocks = [{ rounds = 2, work = "30s", recovery = "30s", effort = "hard" }]
"""
CRASH_AT_S = 80
RACING = (2, 70, 110)  # in which class somebody's pulse reads 235, and from when until when
AT_REST_S = 70  # for the daemon to collect its garbage
PATIENCE_S = 400


def radio_of(number: int) -> str:
    return ("bluetooth", "phone", "phone", *["ant"] * 7)[number % 10]


async def waiting_for(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not (found := condition()):
            await asyncio.sleep(0.1)
    return found


class Gym:
    def __init__(self, folder: Path, stick: FakeAntStick, bluez: FakeBluez) -> None:
        self.folder = folder
        self.stick = stick
        self.bluez = bluez
        self.ports = (free_port(), free_port())
        self.env = environment_for(stick) | {"COACH_DATA_DIR": str(folder / "data")}
        self.racing: str | None = None
        self.people = list(map(person, range(MEMBERS)))
        (folder / "short.toml").write_text(WORKOUT)
        for number, who in enumerate(self.people):
            straps = {"ant": f"ant:{1000 + number}", "bluetooth": f"Strap {number:04}"}
            body = who.athlete.model_dump(include={"age", "hr_rest", "fitness"})
            limits = {"hr_max": round(who.athlete.max_bpm), "hr_ceiling": who.athlete.ceiling_bpm}
            strap = straps.get(radio_of(number), "phone")
            write_athlete(folder / "members", who.athlete.id, strap=strap, **body, **limits)

    async def open(self) -> None:
        self.daemon = Running(
            *("run", "--athlete", self.folder / "members", "--gym", EXAMPLE_GYM, "--room", "hall"),
            *("--together", "--workout", self.folder / "short.toml"),
            *("--mqtt-port", self.ports[0], "--http-port", self.ports[1], "--https-port", 0),
            *("--lan", "--listen", "127.0.0.1"),
            env=self.env,
        )
        await asyncio.to_thread(self.daemon.said, "on the books")
        self.wall = await asyncio.to_thread(Subscriber, self.ports[0], "coach/#")

    async def press(self, name: str) -> None:
        reply = await asyncio.to_thread(self.wall.command_all, name)
        assert reply["accepted"], reply

    def megabytes(self) -> float:
        family = [psutil.Process(self.daemon.process.pid), *self.daemon.children()]
        return sum(each.memory_info().rss for each in family) / 1e6

    async def pulses(self, who: Person):
        heart = VirtualAthlete(who.body)
        while True:
            now = (self.wall.latest(athlete=who.athlete.id) or {}).get("now")
            bpm = round(heart.step(now["id"], now["met"]) if now else heart.step("rest", 1.3))
            yield 235 if self.racing == who.athlete.id else bpm
            await asyncio.sleep(1)

    async def by_ant(self, number: int) -> None:
        strap = self.stick.wear(1000 + number)
        try:
            async for strap.bpm in self.pulses(self.people[number]):
                pass
        finally:
            del self.stick.straps[strap.number]

    async def by_bluetooth(self, number: int) -> None:
        address = f"00:00:5E:00:{number // 256:02X}:{number % 256:02X}"
        known = (each for each in self.bluez.devices.values() if each.address == address)
        strap = next(known, None) or self.bluez.add_strap(address, f"Strap {number:04}")
        strap.in_range = True
        try:
            async for bpm in self.pulses(self.people[number]):
                strap.notify(encode(bpm, [random.randint(400, 420)]))
        finally:
            strap.in_range = False
            strap.disconnect()

    async def by_phone(self, number: int) -> None:
        """As the page does: it checks in, sends what it hears, and comes back after a crash."""
        id = self.people[number].athlete.id
        token = Tokens(self.folder / "data").token(Grant(True, id))
        url = f"http://127.0.0.1:{self.ports[1]}/ws?athlete={id}&token={token}"
        pulses = self.pulses(self.people[number])
        async with aiohttp.ClientSession() as client:
            while True:
                with contextlib.suppress(aiohttp.ClientError, ConnectionError):
                    async with client.ws_connect(url) as socket:
                        await _be_a_phone(socket, id, pulses)
                await asyncio.sleep(0.5)

    async def hold_a_class(self, index: int, numbers: list[int]) -> None:
        ids = [self.people[number].athlete.id for number in numbers]

        def is_everybody_heard() -> bool:
            return all((self.wall.latest(athlete=id) or {}).get("hr") for id in ids)

        async def until_second(t_s: int) -> None:
            await waiting_for(lambda: self.wall.room()["clock"]["elapsed_s"] >= t_s)

        async with contextlib.AsyncExitStack() as straps:
            for number in numbers:
                wearing = getattr(self, f"by_{radio_of(number)}")(number)
                await straps.enter_async_context(in_background(wearing))
            await waiting_for(is_everybody_heard)
            await self.press("start")
            if index == 0:
                await until_second(CRASH_AT_S)
                self.daemon.kill()
                self.wall.close()
                await self.open()
                await waiting_for(is_everybody_heard)
                await self.press("resume")
            if index == RACING[0]:
                await until_second(RACING[1])
                self.racing = ids[0]
                await until_second(RACING[2])
                self.racing = None
            ended = await waiting_for(lambda: (r := self.wall.room())["phase"] == "finished" and r)
            assert {each["athlete"] for each in ended["results"]} == set(ids)
            if index == RACING[0]:
                await waiting_for(lambda: self.wall.latest(athlete=ids[0])["can_confirm"])
                await asyncio.to_thread(self.wall.command, "confirm", ids[0])
        await self.press("acknowledge")
        await asyncio.sleep(10)  # to take the straps off
        await self.press("choose")


async def _be_a_phone(socket, id: str, pulses) -> None:
    latest = {}

    async def read() -> None:
        async for frame in socket:
            for _, leaf, _, payload in frame.json().get("messages", []):
                latest[leaf] = (payload, time.monotonic())

    async with in_background(read()):
        while not socket.closed:
            packet = encode(await anext(pulses), [random.randint(400, 420)])
            state, at = latest.get("state", (None, 0))
            if state is None:
                await socket.send_json({"athlete": id, "command": "check_in"})
                continue
            number = time.time_ns() // 1_000_000
            heard = {
                "phone": id,
                "state_seq": state["seq"],
                "state_age_ms": round(1000 * (time.monotonic() - at)),
                "packets": [
                    {"number": number, "age_ms": 0, "hex": packet.hex()}
                    | {"characteristic": HEART_RATE_MEASUREMENT}
                ],
            }
            await socket.send_json({"athlete": id, "heard": heard})


def what_was_kept(gym: Gym, drawn: list[list[int]]) -> list[tuple[object, ...]]:
    command = [*COACH, "classes", "--json"]
    listed = subprocess.run(command, env=gym.env, check=True, capture_output=True).stdout
    classes = json.loads(listed)[::-1]
    records = records_in(gym.folder / "data")
    assert len(classes) == len(drawn) and len(records) == sum(map(len, drawn))
    rows = []
    for kept, numbers in zip(classes, drawn, strict=True):
        came = {gym.people[number].athlete.id for number in numbers}
        own = [r for r in records if 0 <= r.header.started_at - kept["started_at"] < 60]
        samples = [sample for record in own for sample in record.samples]
        rows.append(
            (
                f"{len(came & set(kept['athletes']))} of {len(came)}",
                sum(record.ending == "finished" for record in own),
                "{} to {}".format(*(f(len(r.samples) for r in own) for f in (min, max))),
                f"{sum(sample.hr is not None for sample in samples) / len(samples):.1%}",
                kept["alarms"],
            )
        )
    return rows


async def main(size: int, folder: Path) -> None:
    drawn = [random.Random(index).sample(range(MEMBERS), size) for index in range(CLASSES)]
    memory = []
    async with contextlib.AsyncExitStack() as stack:
        bus = await stack.enter_async_context(private_bus(folder))
        bluez = FakeBluez(bus)
        await bluez.start()
        stack.push_async_callback(bluez.stop)
        gym = Gym(folder, await stack.enter_async_context(FakeAntStick()), bluez)
        gym.env["DBUS_SYSTEM_BUS_ADDRESS"] = bus
        await gym.open()
        stack.callback(lambda: gym.daemon.kill())
        for index, numbers in enumerate(drawn):
            await gym.hold_a_class(index, numbers)
            memory.append("")
            if index in (1, CLASSES - 1):
                await waiting_for(lambda: gym.wall.room()["absent"] == MEMBERS)
                await asyncio.sleep(AT_REST_S)
                memory[-1] = f"{gym.megabytes():.1f}"
            print(f"Class {index + 1} is over. {memory[-1]}", file=sys.stderr, flush=True)
        assert await asyncio.to_thread(gym.daemon.stop) == 0
    kept = what_was_kept(gym, drawn)
    table(
        ("Class", "Kept", "Finished", "Seconds each", "With a pulse", "Alarms", "MB at rest"),
        [(index + 1, *row, mb) for index, (row, mb) in enumerate(zip(kept, memory, strict=True))],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(main(int(sys.argv[1]) if sys.argv[1:] else 40, Path(scratch)))
