"""Unmodified bleak against stand-in machines. There is no radio in these."""

import asyncio
import contextlib
import json
import re
import struct

import pytest

from bench.campaigns.control import run_control
from bench.rig.processes import eventually
from coach.cli.device_checks import DeviceChecks
from coach.domain.athlete import example_athlete
from coach.system.stopping import in_background
from devices.bluetooth import BluetoothSource
from devices.link import LinkTimeouts
from devices.machines import ftms
from devices.machines.bluetooth import BluetoothMachine
from devices.machines.gauges import Gauges
from devices.machines.kinds import Correction
from devices.machines.machine import Load
from devices.scanner import Scanner
from sim.bluez import Characteristic
from sim.bluez_machines import LEAST_W, FakeMachine
from sim.bluez_replay import ReplayedDevice

QUICK = LinkTimeouts(search_s=1, connect_s=5, silence_s=3, first_readings_s=10, retry_s=0.01)
ADDRESS = "00:00:5E:00:53:D1"
REQUEST, START = b"\x00", b"\x07"


def target(watts):
    return struct.pack("<Bh", 5, watts)


def commands(fake):
    return [command for _, command in fake.writes]


async def ticking(fake):
    while True:
        fake.tick()
        await asyncio.sleep(0.05)


@contextlib.asynccontextmanager
async def connected(bluez, kind="bike", quirks=(), *, control=False, fake=None, said=()):
    fake = fake or FakeMachine(bluez, ADDRESS, "Machine D1", kind, quirks)
    fake.advertises_every_s = 0.05
    machine = BluetoothMachine("mine", ADDRESS, Scanner(), QUICK)
    machine.gauges, machine.heard = Gauges(), []
    machine.on_reading = lambda reading: machine.heard.append(machine.gauges.hear(0, reading))
    machine.correction = Correction(*said)
    machine.allow(control)
    async with in_background(ticking(fake)), in_background(machine.run()):
        await eventually(fake.subscribed.is_set)
        yield fake, machine
    assert not fake.connected and not fake.overlaps


async def holds(fake, machine, watts):
    await eventually(lambda: machine.aim(Load(watts)) or fake.target_w == watts)


async def a_while(machine):
    heard = len(machine.heard)
    await eventually(lambda: len(machine.heard) > heard + 8)


@pytest.mark.parametrize("kind", ftms.DATA)
async def test_each_kind_is_read_over_a_dropped_link_and_is_not_written_to(bluez, kind):
    async with connected(bluez, kind, ["split", "no_service_data"]) as (fake, machine):
        for figure in (7, 9):
            fake.display = fake.display._replace(watts=10 * figure, kmh=figure)
            wanted = ("speed_kmh", figure) if kind == "treadmill" else ("power_w", 10 * figure)
            await eventually(lambda wanted=wanted: wanted in machine.gauges.at(0)._asdict().items())
            machine.aim(Load(200, is_urgent=True))
            fake.disconnect()
    assert machine.kind == kind and not fake.writes


async def test_a_treadmill_is_never_written_to_even_if_it_also_calls_itself_a_bike(bluez):
    fake = FakeMachine(bluez, ADDRESS, "Belt", "treadmill")
    fake.characteristics[ftms.DATA["bike"]] = Characteristic(fake.advertised[0], ("notify",))
    async with connected(bluez, control=True, fake=fake) as (_, machine):
        machine.ask_again()
        machine.aim(Load(0, is_urgent=True))
        await a_while(machine)
        assert fake.notifying == {ftms.DATA["treadmill"], ftms.DATA["bike"]}
        assert machine.kind == "treadmill"
    assert not fake.writes and machine.control_state.hold == "off"


@pytest.mark.parametrize(
    ("kind", "quirk", "said"),
    [
        ("elliptical", "lists_treadmill", None),
        ("bike", "lists_treadmill", "bike"),
        ("treadmill", "swapped_type", "bike"),
        ("bike", "split", "treadmill"),
    ],
)
async def test_nor_is_anything_that_may_be_one(bluez, kind, quirk, said):
    async with connected(bluez, kind, [quirk], control=True, said=[said]) as (fake, machine):
        await a_while(machine)
    assert machine.kind == (said or kind) and not fake.writes and not machine.can_be_set


@pytest.mark.parametrize("quirk", ["swapped_type", "no_service_data", "needs_pairing"])
async def test_a_bike_that_lists_a_cross_trainers_data_is_set_in_true_watts(bluez, quirk):
    quirks = ["lists_elliptical", "silent_until_started", quirk]
    async with connected(bluez, "bike", quirks, control=True, said=(None, 0.8)) as (fake, machine):
        await eventually(lambda: machine.aim(Load(120)) or fake.target_w == 150)
        await eventually(lambda: machine.gauges.at(0).power_w == 120)
        assert machine.control_state.watts == (20, 480, 1)
    assert machine.kind == "bike" and fake.is_paired == (quirk == "needs_pairing")


async def test_a_bike_that_will_not_pair_says_so_and_is_tried_again_when_asked(bluez):
    fake = FakeMachine(bluez, ADDRESS, "Machine D1", "bike", ["needs_pairing"])
    fake.pairs = False
    async with connected(bluez, control=True, fake=fake) as (_, machine):
        await eventually(lambda: machine.control_state.hold == "unpaired")
        fake.pairs = True
        machine.ask_again()
        await holds(fake, machine, 100)


@pytest.mark.parametrize("quirk", ["short_resistance", "long_levels"])
async def test_a_level_is_steered_comes_off_and_yields_to_a_hand(bluez, monkeypatch, quirk):
    monkeypatch.setattr("devices.machines.levels.SETTLES_S", 0.15)
    async with connected(bluez, quirks=["levels_only", quirk], control=True) as (fake, machine):

        def has(watts, level):
            return eventually(lambda: machine.aim(Load(watts)) or fake.level == level)

        await has(143, 120)  # which gives 141 W, where the next gives 157
        await has(0, 10)
        fake.writes.clear()
        await has(143, 120)
        assert len(fake.writes) == 1 and machine.control_state.hold == "held"
        await a_while(machine)
        fake.level = 60  # with no status to say so
        await eventually(lambda: machine.aim(Load(143)) or machine.control_state.hold == "lost")
        assert fake.level == 60
        machine.ask_again()
        await has(143, 120)
    assert fake.level == 10


async def test_a_capture_names_nobody_and_is_replayed_by_the_stand_in(bluez, monkeypatch, tmp_path):
    monkeypatch.setattr("coach.cli.device_checks.CAPTURES_S", 0.3)
    real = FakeMachine(bluez, "00:00:5E:00:53:D7", "Anns bike", "bike", ["split", "no_feature"])
    real.service_data[ftms.FITNESS_MACHINE_SERVICE] += bytes.fromhex("00005E0053D7")
    real.advertises_every_s = 0.05
    checks = DeviceChecks(control=True, captures=True)
    async with in_background(ticking(real)):
        assert "its least load" in await checks.machine(example_athlete(), real.address)
    checks.save(tmp_path / "bike.json")
    text = (tmp_path / "bike.json").read_text()
    assert not re.search("(?i)anns|5e.?00.?53|" + b"Anns".hex(), text)

    replayed = ReplayedDevice(bluez, ADDRESS, json.loads(text)["machine"])
    replayed.overlaps, replayed.tick = 0, lambda: None
    async with connected(bluez, control=True, fake=replayed) as (_, machine):
        await eventually(lambda: machine.control_state.hold == "held")
        await replayed.play(speed=5)
        await eventually(lambda: machine.gauges.at(0)[:3] == (LEAST_W, 80, 12))
    assert replayed.writes == commands(real) == [REQUEST, START, target(0), target(LEAST_W)]


async def test_a_silent_rower_is_explained_and_under_control_is_started_but_never_set(bluez):
    async with connected(bluez, "rower", ["silent_until_started"]) as (fake, machine):
        await eventually(lambda: "press Start" in (machine.problem or ""))
        machine.allow(True)
        await a_while(machine)
    assert commands(fake) == [REQUEST, START] and machine.problem is None


@pytest.mark.parametrize("quirks", [[], ["slow_grant", "no_feature"], ["short_reads"]])
async def test_a_bike_begins_and_ends_at_its_least_and_gets_only_the_newest_target(bluez, quirks):
    async with connected(bluez, quirks=quirks, control=True) as (fake, machine):
        await eventually(lambda: machine.control_state.hold == "held")
        assert commands(fake)[:2] == [REQUEST, START] and fake.target_w == LEAST_W
        for watts in range(100, 200, 5):
            machine.aim(Load(watts))
        await holds(fake, machine, 195)
    assert commands(fake)[-3:] == [target(LEAST_W), target(195), target(LEAST_W)]


async def test_no_target_is_replayed_after_a_reconnection(bluez):
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 200)
        fake.disconnect()
        fake.writes.clear()
        await eventually(lambda: machine.control_state.hold == "away")
        machine.aim(Load(200))
        await eventually(lambda: machine.control_state.hold == "held")
        await a_while(machine)
        assert commands(fake) == [REQUEST, START, target(LEAST_W)]


@pytest.mark.parametrize(
    "status", [b"\xff", b"\x02\x01", b"\x03", b"\x08\x3c\x00", b"\x07\x50", b""]
)
async def test_the_console_wins_until_the_rider_asks_again(bluez, status):
    """With no status at all, it is the next target's refusal that tells."""
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        fake.use_the_console(status)
        await eventually(lambda: machine.aim(Load(160)) or machine.control_state.hold == "lost")
        fake.disconnect()
        fake.writes.clear()
        await eventually(fake.subscribed.is_set)
        machine.aim(Load(170))
        await a_while(machine)
        assert not fake.writes and machine.control_state.hold == "lost"
        machine.ask_again()
        await holds(fake, machine, 120)


async def test_only_a_ceiling_takes_off_a_load_that_was_left_when_control_was_lost(bluez):
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        fake.use_the_console()
        await eventually(lambda: machine.control_state.hold == "lost")
        machine.aim(Load(0))
        await a_while(machine)
        assert fake.target_w == 150
        machine.aim(Load(0, is_urgent=True))
        await a_while(machine)
        assert (
            commands(fake)[-2:] == [REQUEST, target(LEAST_W)]
            and machine.control_state.hold == "lost"
        )


async def test_a_load_comes_off_when_nobody_repeats_it_or_control_is_switched_off(
    bluez, monkeypatch
):
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        machine.allow(False)
        await eventually(lambda: fake.target_w == LEAST_W)
        monkeypatch.setattr("devices.machines.control.LEFT_ALONE_S", 0.3)
        machine.allow(True)
        await holds(fake, machine, 150)
        await eventually(lambda: fake.target_w == LEAST_W)


@pytest.mark.parametrize(
    ("quirks", "hold"),
    [
        (["no_power_target"], "unable"),
        (["no_power_target", "no_feature"], "unable"),
        (["no_answers"], "lost"),
    ],
)
async def test_a_bike_that_cannot_be_set_is_still_read(bluez, monkeypatch, quirks, hold):
    if "no_answers" in quirks:
        monkeypatch.setattr("devices.machines.control.ANSWER_S", 0.3)
    async with connected(bluez, quirks=quirks, control=True) as (fake, machine):
        await eventually(lambda: machine.control_state.hold == hold)
        await a_while(machine)
    assert fake.target_w is None


async def test_a_late_answer_is_waited_for_and_the_load_comes_off_on_exit(bluez):
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        fake.late_s.append(2.5)
        machine.aim(Load(200))
        await eventually(lambda: commands(fake)[-1] == target(200))
    assert fake.target_w == LEAST_W and commands(fake)[-2:] == [target(200), target(LEAST_W)]


async def test_a_release_is_repeated_until_it_is_acknowledged_even_on_exit(bluez):
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        fake.fails = 6
    assert fake.target_w == LEAST_W


async def test_a_load_that_is_left_on_at_exit_is_warned_of(bluez, monkeypatch, caplog):
    monkeypatch.setattr("devices.machines.control.LAST_RELEASE_S", 0.3)
    async with connected(bluez, control=True) as (fake, machine):
        await holds(fake, machine, 150)
        fake.fails = 1000
    assert "mine may still have its load on" in caplog.text


@pytest.mark.parametrize("seed", range(12))
def test_whatever_a_bike_answers_its_load_comes_off_and_the_rider_is_told_meanwhile(seed):
    assert run_control(seed)["loaded seconds"] > 50


async def test_a_machine_can_be_named_as_the_strap(bluez):
    fake, heard = FakeMachine(bluez, ADDRESS, "Machine D1", "bike"), []
    source = BluetoothSource(ADDRESS, Scanner())
    source.on_reading = heard.append
    fake.display = fake.display._replace(bpm=123)
    async with in_background(ticking(fake)), in_background(source.run()):
        assert (await eventually(lambda: heard))[0].bpm == 123


async def test_one_that_another_app_holds_or_that_is_no_machine_is_explained(bluez):
    FakeMachine(bluez, ADDRESS, "Machine D1", "bike").in_range = False
    bluez.add_strap("00:00:5E:00:53:A1", "Strap").advertises_every_s = 0.05
    scanner = Scanner()
    held, wrong = (BluetoothMachine("", name, scanner, QUICK) for name in ("Machine D1", "Strap"))
    async with in_background(held.run()), in_background(wrong.run()):
        await eventually(lambda: "one connection" in held.problem and "FTMS" in wrong.problem)


async def test_scan_and_doctor_list_machines(bluez, start):
    fakes = [
        FakeMachine(bluez, f"00:00:5E:00:53:D{number}", f"M{number}", kind, quirks)
        for number, (kind, quirks) in enumerate(
            [("rower", []), ("bike", ["no_service_data"]), ("power meter", [])]
        )
    ]
    for fake in [*fakes, bluez.add_strap("00:00:5E:00:53:A1", "S")]:
        fake.advertises_every_s = 0.1
    scan = start("scan", "--seconds", 1, "--json")
    assert await asyncio.to_thread(scan.wait) == 0
    kinds = {each["name"]: each["kind"] for each in json.loads(scan.output)}
    assert kinds == {"M0": "rower", "M1": "machine", "M2": "power meter", "S": "strap"}
    async with in_background(ticking(fakes[1])):
        doctor = start("doctor", "--machine", fakes[1].address, "--mqtt-port", 0, "--http-port", 0)
        await asyncio.to_thread(doctor.said, "is a bike that sends power, cadence, speed, distance")
    assert "M0 (rower)" in doctor.output and not fakes[1].writes
