"""Recorded hearts and stand-in straps, all the way to a subscriber on a real Mosquitto."""

import asyncio
import itertools
import json
import subprocess
import sys

import pytest

from bench.rig.processes import eventually, write_athlete
from bench.rig.stored import the_whole_record
from coach.domain.recordings import read_recording
from coach.system.stopping import in_background
from sim.strap import encode
from tests.needs import program, shared


async def test_a_recording_goes_through_bleak_over_a_dropped_link(
    bluez, mosquitto, daemon, tmp_path, cleanup
):
    rates = [round(bpm) for bpm in read_recording(shared("recordings/bike_2x10.csv")).hr_bpm if bpm]
    strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap A1")
    ceiling = max(rates) - 10
    athlete = write_athlete(tmp_path, hr_max=200, hr_ceiling=ceiling, strap="Strap A1")
    heard = tmp_path / "heard"
    command = [
        program("mosquitto_sub"),
        "-h",
        "127.0.0.1",
        "-p",
        str(mosquitto.port),
        "-t",
        "coach/athletes/+/state",
    ]
    subscriber = subprocess.Popen(command, stdout=cleanup.enter_context(heard.open("w")))
    cleanup.callback(subscriber.wait)
    cleanup.callback(subscriber.kill)
    running = daemon("--athlete", athlete, "--broker", mosquitto.url, "--once")

    def states():
        return [json.loads(line) for line in heard.read_text().split("\n")[:-1]]

    async def play(part):
        """The daemon's clock cannot be sped up with a strap, so the beats come faster instead."""
        await eventually(strap.subscribed.is_set)
        for bpm in part:
            strap.notify(encode(bpm))
            await asyncio.sleep(0.003)

    async with in_background(play(itertools.cycle(rates[:30]))):
        await eventually(lambda: any(s["phase"] == "running" and s["hr"] for s in states()))
    strap.disconnect()
    await play(rates[30 : rates.index(max(rates))])
    await eventually(lambda: states()[-1]["alert"] == "guard")
    assert await asyncio.to_thread(running.stop) == 0 and not strap.connected
    cues = [s["now"] for s in states() if s["phase"] == "running"]
    assert cues[0]["role"] == "warmup" and cues[0]["id"] != "rest" == cues[-1]["id"]


@pytest.mark.parametrize(
    "name", ["recordings/bike_virtual_long.csv", "fit/bike_2x10.fit", "fit/bike_studio.fit"]
)
def test_a_full_hour_of_a_recording_replays(daemon, tmp_path, data_folder, name):
    athlete = write_athlete(tmp_path, hr_max=200, hr_ceiling=185)
    running = daemon(
        "--athlete", athlete, "--strap", f"replay:{shared(name)}", "--once", "--speed", 900
    )
    assert running.wait() == 0 and "Summary" in running.output
    record = the_whole_record(data_folder, 3600)
    pairs = list(zip(record.samples, read_recording(shared(name)).hr_bpm, strict=False))
    heard = sum(any(reading.bpm == bpm for reading in s.readings) for s, bpm in pairs)
    assert heard > 0.99 * len(pairs) and record.header.simulated
    # A recording does not answer the cues, so some of it is doubted, and is no pulse.
    doubts = [event.t_s for event in record.events if event.kind == "doubt"]
    sound = pairs[: min(doubts, default=len(pairs) + 60) - 60]
    assert sum(sample.hr == bpm for sample, bpm in sound) > 0.99 * len(sound)
    assert sum(sample.hr not in (bpm, None) for sample, bpm in pairs) < 0.01 * len(pairs)


async def test_eight_straps_come_through_a_gateway(
    bluez, mosquitto, daemon, start, subscribe, tmp_path
):
    straps = [bluez.add_strap(f"00:00:5E:00:53:A{n}", f"Strap {n}") for n in range(8)]
    for n in range(8):
        write_athlete(tmp_path / "class", f"a{n}", strap=f"Strap {n}")
    screen = subscribe(mosquitto.port)
    daemon("--athlete", tmp_path / "class", "--strap", "mqtt", "--broker", mosquitto.url)
    with_imports = (sys.executable, "-X", "importtime", "-m", "coach")
    gateway = start(
        "gateway", "--athlete", tmp_path / "class", "--broker", mosquitto.url, command=with_imports
    )

    def all_heard():
        for n, strap in enumerate(straps):
            strap.notify(encode(100 + n))
        return all((screen.latest(athlete=f"a{n}") or {}).get("hr") == 100 + n for n in range(8))

    await eventually(all_heard)
    await eventually(lambda: all_heard() and screen.latest("info", "a0")["battery"] == 85)
    assert await asyncio.to_thread(gateway.stop) == 0 and not any(
        strap.connected for strap in straps
    )
    assert (
        "bleak" in gateway.output
        and "ortools" not in gateway.output
        and "numpy" not in gateway.output
    )
