"""A class at real speed, with a screen each and a wall:
python -m bench.classroom ATHLETES MINUTES [together]

The athletes live in this process and send their readings over MQTT, as a gateway would. Every
couple of minutes each one's pulse is driven to the ceiling, to time the guard. `together` is a
Tabata on one clock, with all but half a minute of its warm-up skipped, and a trainer who
presses Easier and Harder in turn.
"""

import asyncio
import contextlib
import gc
import itertools
import json
import random
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import aiohttp
import psutil

from bench.report import percentile
from bench.rig.processes import Running, write_athlete
from bench.rig.subscriber import Subscriber
from coach.server.demo import EXAMPLE_GYM
from coach.simulation.people import Person, person
from coach.system.stopping import in_background
from sim.athletes import VirtualAthlete

# Any steeper, and it could be taken for a spike
SURGE_EVERY_S = 120
SURGE_BPM_PER_S = 6
SETTLE_BPM_PER_S = 0.7  # as a heart does: a plunge would be taken for a slipped strap
WARMUP_S = 30
NUDGE_EVERY_S = 40.13


async def exercise(who: Person, screen: Subscriber, crossings: list[tuple[str, float]]) -> None:
    id = who.athlete.id
    ceiling = who.athlete.ceiling_bpm
    heart = VirtualAthlete(who.body)
    rng = random.Random(id)
    extra = 0
    rising = False
    await asyncio.sleep(rng.random())
    while True:
        state = screen.latest(athlete=id) or {}
        now = state.get("now") or {"id": "rest", "met": 1.3}
        rising |= now["id"] != "rest" and not extra and rng.random() < 1.6 / SURGE_EVERY_S
        extra = max(0, extra + (SURGE_BPM_PER_S if rising else -SETTLE_BPM_PER_S))
        bpm = round(heart.step(now["id"], now["met"]) + extra)
        if rising and bpm >= ceiling:
            rising = False
            crossings += [(id, time.monotonic())] * (state["alert"] != "guard")
        screen.publish("hr", json.dumps({"bpm": bpm, "rr": [rng.randint(400, 420)]}), id)
        await asyncio.sleep(1)


async def watch(url: str, id: str, seen: list[tuple[float, int]]) -> None:
    """Through an athlete's own link; or with the control link, as the wall does."""
    socket_url = url.replace("/?", "/ws?")
    async with aiohttp.ClientSession() as client, client.ws_connect(socket_url) as socket:
        await socket.send_json({"athlete": id if "athlete=" in url else None})
        async for frame in socket:
            at = time.monotonic()
            for whose, leaf, _, state in frame.json().get("messages", []):
                if (whose, leaf) == (id, "state") and state["phase"] == "running":
                    seen.append((at, state["elapsed_s"]))


async def nudge(screen: Subscriber) -> None:
    """The trainer's buttons cost the most, so they are pressed at every point of a second."""
    for name in itertools.cycle(("easier", "harder")):
        await asyncio.sleep(NUDGE_EVERY_S)
        screen.client.publish("coach/daemons/bench/command", json.dumps({"command": name}))


def family_of(daemon: Running) -> list[psutil.Process]:
    return [psutil.Process(daemon.process.pid), *daemon.children()]


def cpu_s(daemon: Running) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in family_of(daemon))


def report(screen: Subscriber, ids: list[str], crossings, on_screens, together: bool) -> None:
    def heard(id, leaf):
        return [(at, json.loads(p)) for at, p in screen.heard[f"coach/athletes/{id}/{leaf}"] if p]

    states = {id: heard(id, "state") for id in ids}
    ticks = {
        id: [(at, s["elapsed_s"]) for at, s in states[id] if s["phase"] == "running"] for id in ids
    }
    origin = min(at - t_s for id in ids for at, t_s in ticks[id] if t_s > 1)
    for where, seen in (("a subscriber", ticks), ("the screens", on_screens)):
        firsts = [{t_s: at for at, t_s in reversed(each) if t_s > 1} for each in seen.values()]
        late = [1000 * (at - t_s - origin) for first in firsts for t_s, at in first.items()]
        print(
            f"Cues at {where}: p99 {percentile(late, 0.99):.0f} ms late, worst {max(late):.0f} ms"
        )

    stops = [
        1000 * (next(at for at, s in states[id] if at > sent and s["alert"] == "guard") - sent)
        for id, sent in crossings
        if any(at > sent and s["alert"] == "guard" for at, s in states[id])
    ]
    print(
        f"Guard stops: {len(stops)} of {len(crossings)}, median {percentile(stops, 0.5):.0f} ms, "
        f"p99 {percentile(stops, 0.99):.1f} ms, "
        f"worst {max(stops, default=0):.0f} ms"
    )
    if not together:
        report_solves(heard, ticks)


def report_solves(heard, ticks) -> None:
    """A plan is asked for at the end of each bout, and each minute within one."""
    gaps_s = []
    plans = []
    for id in ticks:
        answers = [(at, p) for at, p in heard(id, "plan") if p["solve_s"] or is_fallback(p)]
        plans += [plan for _, plan in answers]
        began = ticks[id][0][0]
        ended = ticks[id][-1][0]
        times = [at for at, plan in answers if began < at < ended and not is_fallback(plan)]
        gaps_s += [b - a for a, b in itertools.pairwise([began, *times, ended])]
    print(f"Between CP-SAT plans: p99 {percentile(gaps_s, 0.99):.0f} s, worst {max(gaps_s):.0f} s")
    slowest_s = max(plan["solve_s"] for plan in plans)
    stood_in = sum(map(is_fallback, plans))
    print(f"Of {len(plans)} plans, {stood_in} were stand-ins; the slowest took {slowest_s:.1f} s")


def is_fallback(plan) -> bool:
    return plan["status"] == "fallback"


async def main(size: int, minutes: float, together: bool, folder: Path) -> None:
    people = list(map(person, range(size)))
    ids = [who.athlete.id for who in people]
    for who in people:
        write_athlete(
            folder,
            who.athlete.id,
            **who.athlete.model_dump(include={"age", "hr_rest", "fitness"}),
            hr_max=round(who.athlete.max_bpm),
            hr_ceiling=who.athlete.ceiling_bpm,
        )
    flags = (
        "--strap",
        "mqtt",
        "--gym",
        EXAMPLE_GYM,
        "--room",
        "bench",
        "--mqtt-port",
        0,
        "--http-port",
        0,
        *("--lan", "--listen", "127.0.0.1"),
        *("--together", "--workout", "tabata") * together,
    )
    daemon = Running(
        "run",
        "--athlete",
        folder,
        *flags,
        env={"COACH_DATA_DIR": str(folder / "data")},
    )
    crossings = []
    on_screens = defaultdict(list)
    peak_mb = 0
    async with contextlib.AsyncExitStack() as stack:
        stack.callback(daemon.stop)
        screen = stack.enter_context(
            contextlib.closing(Subscriber(daemon.mqtt_port, "coach/athletes/#"))
        )
        for who, id in zip(people, ids, strict=True):
            await stack.enter_async_context(in_background(exercise(who, screen, crossings)))
            link = daemon.said(rf"Only {id}: (\S+)")[1] if size > 1 else daemon.url
            await stack.enter_async_context(in_background(watch(link, id, on_screens[id])))
        wall = watch(daemon.url, ids[-1], on_screens["the wall"])
        await stack.enter_async_context(in_background(wall))
        await asyncio.sleep(8 + size / 4)
        screen.client.publish("coach/daemons/bench/command", '{"command": "start"}')
        started = time.monotonic()
        cpu_before = cpu_s(daemon)
        if together:
            skip = partial(
                screen.client.publish, "coach/daemons/bench/command", '{"command":"skip"}'
            )
            asyncio.get_running_loop().call_later(WARMUP_S, skip)
            await stack.enter_async_context(in_background(nudge(screen)))
        while time.monotonic() - started < 60 * minutes + 1:
            await asyncio.sleep(1.1)
            peak_mb = max(peak_mb, sum(p.memory_info().rss for p in family_of(daemon)) / 1e6)
        core = (cpu_s(daemon) - cpu_before) / (time.monotonic() - started)
    print(f"{size} athletes, {minutes:g} min: {core:.1%} of a core, {peak_mb:.0f} MB in all")
    report(screen, ids, crossings, on_screens, together)


if __name__ == "__main__":
    gc.disable()  # this process holds the stopwatch, and its own collections take up to 170 ms
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(
            main(int(sys.argv[1]), float(sys.argv[2]), "together" in sys.argv, Path(scratch))
        )
