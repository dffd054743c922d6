"""ANT+ straps: their packets, and the real openant on a stand-in stick."""

import asyncio
import json
import logging

import pytest

from bench.rig.processes import eventually
from coach.server.equipment.ant import AntSource, AntStick
from coach.system.errors import InputError
from coach.system.stopping import in_background
from devices.ant import Airwaves, Broadcast, decode
from devices.quality import SignalJudge
from devices.source import strap_key
from sim.ant_stick import EVERY_S, AntStrap


def test_a_packet_gives_its_pulse_beats_battery_and_all_twenty_bits_of_its_sender():
    assert decode(bytes.fromhex("84ff0010 3412 2a 8c 80 3930 78 01")) == Broadcast(
        12345, 140, 42, 0x1234, None
    )
    assert decode(bytes.fromhex("07370000 3412 2a 8c 80 3930 f8 31")) == Broadcast(
        3 * 65536 + 12345, 140, 42, 0x1234, 55
    )
    a_power_meter, no_sender = "10ff0010 3412 2a 8c 80 3930 0b 05", "04ff0010 3412 2a 8c"
    assert decode(bytes.fromhex(a_power_meter)) is decode(bytes.fromhex(no_sender)) is None


def test_a_steady_pulse_is_believed_a_rise_never_waits_and_a_frozen_strap_falls_silent():
    airwaves, strap, judge = Airwaves(), AntStrap(7, 120), SignalJudge()
    passed_on = {}
    for count in range(600):
        strap.bpm = 121 if count >= 401 else 120
        strap.has_contact = count < 500
        heard = airwaves.hear(strap.packet(), count * EVERY_S)
        if heard and heard.reading:
            assert judge.judge(count * EVERY_S, heard.reading).believed
            passed_on[count] = heard.reading.bpm
    assert passed_on[401] == 121 and 120 <= len(passed_on) <= 132  # about one in four
    assert 0 < (max(passed_on) - 500) * EVERY_S <= 3


@pytest.mark.parametrize("name", ["ant:", "ant:0", "ant:12a", "ant:2000000"])
def test_a_name_with_no_straps_number_is_refused(name):
    with pytest.raises(InputError, match="ant:12345"):
        AntSource(name, AntStick())
    assert strap_key(" ANT+: 012345") == "ant:12345"


async def test_one_stick_hears_a_room_keeps_straps_apart_and_is_pulled_out(ant_stick):
    numbers = [*range(100, 160), 65536 + 100, 65536 + 200]
    for number in numbers:
        ant_stick.wear(number, 60 + number % 100 + 70 * (number > 65536))
    stick = AntStick()
    sources = {number: AntSource(f"ant:{number}", stick) for number in (100, 159, 200)}
    heard = {number: [] for number in sources}
    for number, source in sources.items():
        source.on_reading = lambda reading, own=heard[number]: own.append(reading.bpm)

    async def run():
        await asyncio.gather(*(source.run() for source in sources.values()))

    ant_stick.is_plugged_in = False
    async with in_background(run()):
        await eventually(lambda: sources[100].problem == "No ANT+ stick is plugged in.")
        ant_stick.is_plugged_in = True
        await eventually(lambda: all(heard.values()))
        assert [each.number for each in await stick.survey(2)] == numbers
        assert {number: own[-1] for number, own in heard.items()} == {100: 60, 159: 119, 200: 166}
        assert sources[159].battery_percent in (None, 80) and sources[200].device == "ant:65736"
        rival = AntStick()
        assert not await rival.survey(1) and "Another program" in rival.problem

        ant_stick.pull_out()
        await eventually(lambda: "pulled out" in (stick.problem or ""))
        ant_stick.straps[159].bpm = 99
        ant_stick.is_plugged_in = True
        await eventually(lambda: heard[159][-1] == 99)


async def test_scan_and_the_doctor_use_the_stick_with_no_bluetooth(ant_stick, coach, cleanup):
    cleanup.callback(logging.disable, logging.NOTSET)  # the doctor silences the log
    ant_stick.wear(4711, 88)
    status, listed, _ = await asyncio.to_thread(coach, "scan", "--seconds", 1, "--json")
    assert status == 0 and [each["name"] for each in json.loads(listed)] == ["ant:4711"]
    asked = ("doctor", "--role", "gateway", "--strap", "ant:4711")
    status, found, _ = await asyncio.to_thread(coach, *asked)
    assert status == 0 and "straps in range: 1" in found and "ant:4711 reads 88 bpm" in found
