"""Seeded sessions through the real daemon, gateway, bleak and broker, under faults."""

import asyncio
import contextlib
import itertools
import json
import random
import signal
import socket
import sys
import tempfile
from collections import Counter
from pathlib import Path

import psutil

from bench.rig.processes import (
    Mosquitto,
    Running,
    eventually,
    free_port,
    is_gone,
    write_athlete,
    write_workout,
)
from bench.rig.stored import records_in, the_whole_record
from bench.rig.subscriber import Subscriber
from coach.system.stopping import in_background
from sim.athletes import Body, VirtualAthlete
from sim.bluez import FakeBluez, private_bus
from sim.sensors import LIES, Liar
from sim.strap import FAULT_SECONDS, SimulatedStrap

SPEED = 40
MINUTES = 15
# `coach`, with a wall clock that jumps by a day or so on each SIGUSR1.
JUMPY_COACH = """
import random, signal, time
real, offset = time.time, [0]
time.time = lambda: real() + offset[0]
signal.signal(signal.SIGUSR1, lambda *_: offset.insert(0, random.uniform(-1e5, 1e5)))
from coach.cli.app import main
main()
"""
JUNK = (
    b"",
    b"\xff\xfe",
    b"[" * 5000,
    b'{"command": 1}',
    b'{"bpm": "x"}',
    b"NaN",
    b"9" * 400,
    b"x" * 100_000,
)
FAULTS = (
    "strap_drops", "bluez_restarts", "broker_restarts", "broker_stalls", "solver_is_killed",
    "solver_hangs", "clock_jumps", "messages_flood", "display_stops_reading",
)  # fmt: skip
# A workout and its flags. Each is run on both brokers.
SETTINGS = (
    ("intervals",),
    ("tabata", "--together"),
    ("bike", "--machine", "sim:drops,stalls", "--control"),
    ("30-30",),
)


class Trial:
    def __init__(self, seed, folder, bluez, bus, stack):
        self.rng = random.Random(f"daemon {seed}")
        self.seed = seed
        self.folder = folder
        self.bluez = bluez
        self.stack = stack
        self.env = {"COACH_DATA_DIR": str(folder / "data"), "DBUS_SYSTEM_BUS_ADDRESS": bus}
        self.strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap")
        self.port = free_port()
        self.http_port = free_port()
        self.mosquitto = Mosquitto(folder, port=self.port) if seed % 2 else None
        self.workout, *self.flags = SETTINGS[seed // 2 % len(SETTINGS)]
        self.blind = []  # when the broker was away, so that no state could be heard

    async def run(self, faults):
        url = f"mqtt://127.0.0.1:{self.port}"
        files = (
            "--athlete",
            write_athlete(self.folder),
            "--workout",
            write_workout(self.folder, self.workout, minutes=MINUTES),
            *self.flags,
        )
        broker = ("--broker", url) if self.mosquitto else ("--mqtt-port", self.port)
        rest = ("--strap", "mqtt", "--once", "--speed", SPEED, "--http-port", self.http_port)
        command = (sys.executable, "-c", JUMPY_COACH)
        self.daemon = Running("run", *files, *broker, *rest, env=self.env, command=command)
        self.stack.callback(self.daemon.kill)
        await asyncio.to_thread(self.daemon.said, "Broker:")
        if self.mosquitto:  # absent at the start
            self.stack.callback(self.mosquitto.kill)
            await asyncio.to_thread(self.mosquitto.start)
        self.screen = await asyncio.to_thread(Subscriber, self.port, "coach/athletes/ann/state")
        self.stack.callback(self.screen.close)
        gateway = Running("gateway", "--broker", url, "--strap", "ann=Strap", env=self.env)
        self.stack.callback(gateway.kill)
        async with in_background(self._beat()):
            await eventually(lambda: (self.screen.latest() or {}).get("elapsed_s"))
            await asyncio.gather(*(self._strike(fault) for fault in faults))
            children = self.daemon.children() if self.daemon.process.poll() is None else []
            assert await asyncio.to_thread(self.daemon.wait) == 0, self.daemon.output
        assert await asyncio.to_thread(gateway.stop) == 0
        assert all(map(is_gone, children)), "a child outlived the daemon"
        self._verify()

    def _verify(self):
        samples = self._samples_by_the_clock()
        heard = self.screen.heard["coach/athletes/ann/state"]
        states = [json.loads(payload) for _, payload in heard]
        assert [s["seq"] for s in states] == sorted(s["seq"] for s in states), "state went back"
        for (before, _), (after, _) in itertools.pairwise(heard):
            excused = any(start < after and before < end for start, end in self.blind)
            assert after - before < 5 or excused, "the daemon went silent"
        for state in (s for s in states if s["phase"] == "running" and s["elapsed_s"] > 5):
            t_s = state["elapsed_s"]
            recent = samples[t_s - 5 : t_s + 1]  # a doubted one has readings, but no `hr`
            assert state["now"]["remaining_s"] > 0, "there is no current cue"
            assert (
                state["hr"] is None
                or any(r.bpm == state["hr"] for s in recent for r in s.readings)
                or any(s.hr == state["hr"] for s in recent)
                or any(s.hr is None and len(s.readings) == 8 for s in recent)
                or len(samples[t_s].readings) == 8
            ), "a stale reading is shown as live"
            assert (state["hr"] or 0) < state["hr_ceiling"] or state["now"]["id"] == "rest"
        assert all(s.activity == "rest" for s in samples if (s.hr or 0) >= 160), (
            "work above the ceiling"
        )

    def _samples_by_the_clock(self):
        """A class goes on without someone who is not heard: the record must account for that."""
        folder = self.folder / "data"
        seconds = 60 * MINUTES
        if "--together" not in self.flags:
            return the_whole_record(folder, seconds).samples
        record = records_in(folder)[0]
        samples = []
        for sample in the_whole_record(folder, seconds - sum(record.pauses.values())).samples:
            out = sample._replace(hr=None, readings=(), activity="rest")
            heard = [p for p in record.paused if p.t_s == sample.t_s]
            samples += [out] * (record.pauses.get(sample.t_s, 0) - len(heard))
            samples += [*(out._replace(hr=p.hr, readings=p.readings) for p in heard), sample]
        return samples

    async def _beat(self):
        heart = VirtualAthlete(Body.draw(self.seed, self.rng.choice(("low", "average")), 62, 183))
        strap = SimulatedStrap(self.seed, FAULT_SECONDS, every_s=120)
        lies_s = self.rng.randrange(60, 60 * MINUTES)
        liar = Liar(LIES[self.seed % len(LIES)], lies_s, lies_s + 120, self.seed)
        while True:
            await asyncio.sleep(1 / SPEED)
            now = (self.screen.latest() or {}).get("now") or {"id": "rest", "met": 1.3}
            bpm = liar.reads(heart.step(now["id"], now["met"]))
            packet = strap.packet(bpm)
            if packet is not None:
                self.strap.notify(packet)

    async def _strike(self, fault):
        await asyncio.sleep(self.rng.uniform(0, 8))
        with contextlib.suppress(psutil.NoSuchProcess):  # another fault got there first
            await getattr(self, fault)()

    async def strap_drops(self):
        self.strap.disconnect()

    async def bluez_restarts(self):
        await self.bluez.stop()
        await asyncio.sleep(0.5)
        await self.bluez.start()

    async def broker_restarts(self):
        for broker in self._brokers():
            broker.kill()
        if self.mosquitto:
            await asyncio.sleep(1)
            await asyncio.to_thread(self.mosquitto.start)

    async def broker_stalls(self):
        for broker in self._brokers():
            broker.suspend()
            await asyncio.sleep(self.rng.uniform(2, 6))
            broker.resume()

    async def solver_is_killed(self):
        for worker in self.daemon.children("worker"):
            worker.kill()

    async def solver_hangs(self):
        for worker in self.daemon.children("worker"):
            worker.suspend()

    async def clock_jumps(self):
        self.daemon.process.send_signal(signal.SIGUSR1)

    async def messages_flood(self):
        repeated = json.dumps({"command": "easier", "id": "again"})
        for count in range(3000):
            payload = self.rng.choice((*JUNK[: 7 + (count < 200)], repeated))
            self.screen.publish(self.rng.choice(("command", "hr")), payload, retain=count % 50 == 0)
            await asyncio.sleep(0)

    async def display_stops_reading(self):
        screen = self.stack.enter_context(socket.create_connection(("127.0.0.1", self.http_port)))
        screen.sendall(
            b"GET /ws HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
        )

    def _brokers(self):
        now = asyncio.get_running_loop().time()
        self.blind.append((now - 1, now + 10))
        if self.mosquitto:
            return [psutil.Process(self.mosquitto.process.pid)]
        return self.daemon.children("broker")


def run_daemon_session(seed, faults=None):
    faults = faults or random.Random(seed).sample(FAULTS, 4)

    async def trial(folder, stack):
        async with private_bus(folder) as bus:
            bluez = FakeBluez(bus)
            await bluez.start()
            await Trial(seed, folder, bluez, bus, stack).run(faults)
            await bluez.stop()

    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        asyncio.run(trial(Path(folder), stack))
    return Counter(faults)
