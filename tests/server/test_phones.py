"""What a phone passes on: whose it may be, when it counts as fresh, and where late readings go."""

import asyncio
import json
import math

import aiohttp
import pytest

from bench.rig.processes import until, write_athlete
from coach.history.late_readings import LateReading, fill_in
from coach.history.record import Record, RecordHeader
from coach.history.summary import headlines, lap_kcal, summarise
from coach.mqtt.phone import FromPhone
from coach.server.equipment.phones import PhoneLink
from coach.session.log import PausedSample, Sample
from devices import gatt
from devices.machines import ftms
from sim.strap import encode


def packet(number, bpm, age_ms=0):
    about = {"number": number, "age_ms": age_ms, "characteristic": gatt.HEART_RATE_MEASUREMENT}
    return about | {"hex": encode(bpm).hex()}


def message(*packets, phone="a", **fields):
    return {"phone": phone, "state_seq": 0, "state_age_ms": 0, "packets": packets} | fields


class Rig:
    def __init__(self):
        self.now_s = 100.0
        self.heard = []
        self.link = PhoneLink(lambda: self.now_s)
        self.link.strap.on_reading = lambda reading: self.heard.append(reading.bpm)

    def send(self, *packets, delay_s=0.0, **fields):
        self.link.receive(FromPhone(**message(*packets, **fields)), self.now_s - delay_s)

    def send_late(self, *packets, **fields):
        return self.link.late_readings(FromPhone(**message(*packets, **fields)), self.now_s)


@pytest.fixture
def rig():
    return Rig()


def test_late_and_repeated_packets_are_never_fresh_not_even_the_first_or_after_a_minute(rig):
    for number in range(60):
        rig.now_s += 1
        rig.send(packet(number, 170), delay_s=3)
    rig.send(packet(60, 171, age_ms=3000))
    rig.send(packet(62, 100), delay_s=30, state_age_ms=29_900)
    rig.send(packet(62, 100))
    rig.send(packet(61, 172))
    assert rig.heard == [100]


def test_one_phone_is_listened_to_until_it_falls_silent(rig):
    rig.send(packet(7, 100))
    for _ in range(20):
        rig.now_s += 1
        rig.send()
        rig.send(packet(1, 60), phone="b")
    assert rig.send_late(packet(2, 60), phone="b") is None and rig.link.holder == "a"
    rig.now_s += 5
    rig.send(packet(3, 61), phone="b")
    assert rig.heard == [100, 61] and rig.link.holder == "b"


def test_late_readings_are_judged_given_once_and_never_heard(rig):
    rig.send(packet(0, 100))
    rig.now_s += 10
    rates = [100, 101, 220, 102, 0, 103]
    packets = [packet(n, bpm, age_ms=10_000 - 1000 * n) for n, bpm in enumerate(rates)]
    late = rig.send_late(*packets)
    assert [each.reading.bpm for each in late if each.stands_s] == [101, 102, 103]
    assert len(late) == 5 and rig.send_late(*packets) == [] and rig.heard == [100]


def test_whatever_may_be_a_treadmill_is_one_and_nothing_can_be_set(rig):
    readings = []
    rig.link.machine.on_reading = readings.append
    machine = {"name": "T\x1b1", "characteristics": [ftms.DATA["bike"], ftms.DATA["treadmill"]]}
    for number, kind in enumerate(("bike", "treadmill")):
        speed = packet(number, 0) | {"characteristic": ftms.DATA[kind], "hex": "0000e803"}
        rig.send(speed, machine=machine)
    assert readings == [("treadmill", {"speed_kmh": 10}, 1)]
    assert rig.link.machine.name == "T 1" and not rig.link.machine.can_be_set


def record_of(rates, kcal=0.0):
    header = RecordHeader("id", "ann", "Ann", "walk", "phone", False, 1000.0, 60, 180, 160, 70)
    cue = (None, "walk", "Walk", 3.0, "work", kcal)
    heard = [(gatt.Reading(bpm),) if bpm else () for bpm in rates]
    return Record(header, [Sample(t_s, rates[t_s], heard[t_s], *cue) for t_s in range(len(rates))])


def test_late_readings_go_into_their_own_seconds_around_a_pause():
    record = record_of([90, None, None, None, None, None, 96])
    record.pauses = {3: 10}
    at = {999: 89, 1000: 77, 1002: 92, 1005: 165, 1013: 93, 1030: 99}
    late = [LateReading(gatt.Reading(bpm), 1100 - t, 1 + (bpm == 93)) for t, bpm in at.items()]
    fill_in(record, late, 1100, is_paused=False)
    assert [sample.hr for sample in record.samples] == [90, None, 92, 93, 93, None, 96]
    assert record.paused == [PausedSample(3, 165, (gatt.Reading(165),))]


@pytest.mark.parametrize("kcal", [10.46, 10.5, 11.46, 11.5, 12.44])
def test_the_page_the_report_and_the_fit_file_give_the_same_calories(kcal):
    record = record_of([90], kcal)
    summary = summarise(record)
    on_the_page = math.floor(summary.kcal + 0.5)
    assert dict(headlines(summary))["Calories"] == f"{on_the_page} kcal"
    assert lap_kcal(record.samples, record.samples) == on_the_page


async def test_a_link_feeds_only_its_own_pulse_and_a_watch_link_none(daemon, subscribe, tmp_path):
    files = [write_athlete(tmp_path, id) for id in ("ann", "bo")]
    running = daemon("--athlete", *files, "--strap", "phone", "--lan", "--listen", "127.0.0.1")
    screen = subscribe(running.mqtt_port)
    attempts = (("Watch", "ann", 150), ("Only ann", "bo", 150), ("Only ann", "ann", 77))
    async with aiohttp.ClientSession() as client:
        for link, athlete, bpm in attempts:
            url = running.said(rf"{link}: +(\S+)")[1].replace("/?", "/ws?")
            async with client.ws_connect(url) as socket:
                seq = screen.expect(athlete=athlete)["seq"]
                heard = message(packet(0, bpm), state_seq=seq)
                await socket.send_json({"athlete": athlete, "heard": heard})
                await socket.send_json({"athlete": athlete, "command": "fill_in", "id": 1} | heard)
                while not (replies := (await socket.receive_json()).get("replies")):
                    await asyncio.sleep(0)
                assert replies[0]["accepted"] == (bpm == 77)
    screen.expect(lambda state: state["hr"] == 77)
    assert not screen.all("phone", "bo") and len(screen.all("phone")) == 1


def test_a_workout_that_ended_while_the_network_was_away_is_summed_up_again(
    daemon, ann, subscribe, coach
):
    running = daemon("--athlete", ann, "--strap", "phone")
    screen = subscribe(running.mqtt_port)
    screen.expect()
    screen.command("start")
    screen.expect(lambda state: state["elapsed_s"] >= 5)
    screen.command("stop")
    assert screen.expect(leaf="summary")["hr_peak"] is None
    late = message(packet(0, 120, 3000), packet(1, 122, 2000), state_seq=screen.latest()["seq"])
    assert screen.command("fill_in", data=late)["accepted"]
    until(lambda: screen.latest("summary")["hr_peak"] == 122)
    assert screen.latest()["hr"] is None and running.stop() == 0
    assert json.loads(coach("history", "--json")[1])[0]["hr_peak"] == 122


def test_a_page_is_never_told_to_let_go_when_its_person_is_loaded_again(daemon, ann, subscribe):
    running = daemon("--athlete", ann, "--strap", "phone")
    screen = subscribe(running.mqtt_port)
    screen.expect(leaf="info")
    ann.write_text(ann.read_text().replace('"Ann"', '"Annie"'))
    screen.expect(lambda info: info["name"] == "Annie", "info")
    assert all(info["phone"] for info in screen.all("info") if info)
