"""A real daemon, with machines on the BlueZ stand-in and on MQTT."""

import asyncio
import json
import signal
import time

from bench.rig.processes import eventually, until, write_athlete
from coach.system.stopping import in_background
from sim.bluez_machines import LEAST_W, FakeMachine
from sim.strap import encode

STRAP, BIKE = "00:00:5E:00:53:A1", "00:00:5E:00:53:D1"
STEADY = "warmup_minutes = 0\n[[blocks]]\nrounds = 1\nwork = '20m'\neffort = 'moderate'\n"


class Ride:
    """A strap and a bike, both sending five times a second."""

    def __init__(self, bluez, quirks=()):
        self.strap, self.bpm = bluez.add_strap(STRAP, "Strap A1"), 110
        self.bike = FakeMachine(bluez, BIKE, "Bike D1", "bike", quirks)
        self.strap.advertises_every_s = self.bike.advertises_every_s = 0.1

    async def run(self):
        for beat in range(10**6):
            self.strap.notify(encode(self.bpm, [500 + beat % 7]))
            self.bike.tick()
            await asyncio.sleep(0.2)

    async def is_loaded(self):
        await eventually(lambda: (self.bike.target_w or 0) > LEAST_W)

    async def comes_off(self):
        """In how many seconds."""
        began = time.monotonic()
        await eventually(lambda: self.bike.target_w == LEAST_W)
        return time.monotonic() - began


def steady(folder):
    (folder / "steady.toml").write_text(STEADY)
    return folder / "steady.toml"


async def test_a_strap_and_a_bike_over_dropped_links_and_lost_control_to_the_ceiling(
    bluez, daemon, subscribe, tmp_path
):
    ride = Ride(bluez, ["split", "slow_grant", "zeros_until_started"])
    ann, bike = write_athlete(tmp_path, strap=STRAP, hr_ceiling=150), ride.bike
    running = daemon(ann, "--workout", steady(tmp_path), "--machine", BIKE, "--control", "--once")
    async with in_background(ride.run()):
        screen = await asyncio.to_thread(lambda: subscribe(running.mqtt_port))
        await ride.is_loaded()
        assert screen.latest()["now"]["id"] == "stationary_bike"

        bike.disconnect()
        ride.strap.disconnect()
        bike.writes.clear()
        await eventually(lambda: len(bike.writes) > 3)
        assert [command.hex() for _, command in bike.writes[:3]] == ["00", "07", "051900"]
        await ride.is_loaded()

        bike.use_the_console()
        await eventually(lambda: "no longer sets" in (screen.latest()["reason"] or ""))
        state = screen.latest()
        assert not state["machine"]["controlled"] and state["now"]["target_w"] > LEAST_W
        bike.target_w = None
        assert (await asyncio.to_thread(screen.command, "control", on=True))["accepted"]
        await ride.is_loaded()

        ride.bpm = 151
        assert await ride.comes_off() < 2
        await eventually(lambda: screen.latest()["alert"] == "guard")
        assert await asyncio.to_thread(running.stop) == 0
    assert not bike.overlaps and not bike.connected


async def test_a_bike_that_takes_two_seconds_is_set_and_its_rider_told_until_it_lets_go(
    bluez, daemon, subscribe, tmp_path
):
    ride = Ride(bluez, ["slow_answers"])
    ann = write_athlete(tmp_path, strap=STRAP, hr_ceiling=150)
    running = daemon(ann, "--workout", steady(tmp_path), "--machine", BIKE, "--control", "--once")
    async with in_background(ride.run()):
        screen = await asyncio.to_thread(lambda: subscribe(running.mqtt_port))
        await ride.is_loaded()
        ride.bike.late_s.append(3)
        ride.bpm = 151
        await eventually(lambda: screen.latest()["machine"]["load_stuck"])
        assert screen.latest()["reason"].startswith("Stop pedalling")
        await ride.comes_off()
        await eventually(lambda: screen.latest()["reason"].startswith("At your ceiling"))
        assert screen.latest()["machine"]["controlled"]
        assert await asyncio.to_thread(running.stop) == 0
    assert not ride.bike.overlaps


async def test_a_machines_pulse_is_the_strap_and_a_closed_terminal_takes_the_load_off(
    bluez, daemon, tmp_path
):
    ride = Ride(bluez)
    ride.bike.display = ride.bike.display._replace(bpm=110)
    ann = write_athlete(tmp_path, machine=BIKE)
    running = daemon(ann, "--workout", steady(tmp_path), "--control", "--once")
    async with in_background(ride.run()):
        await ride.is_loaded()
        running.process.send_signal(signal.SIGHUP)
        assert await asyncio.to_thread(running.wait) == 0
    assert ride.bike.target_w == LEAST_W and "110 bpm" in running.output


async def test_a_gateway_carries_a_machine_which_is_then_only_read(
    bluez, mosquitto, daemon, start, subscribe, tmp_path
):
    ride = Ride(bluez, ["unflagged_cadence"])
    ride.bike.display = ride.bike.display._replace(bpm=104)
    ann, screen = write_athlete(tmp_path, machine=BIKE), subscribe(mosquitto.port)
    start("gateway", "--broker", mosquitto.url, ann)
    daemon(ann, "--broker", mosquitto.url, "--strap", "mqtt", "--machine", "mqtt", "--control")
    async with in_background(ride.run()):
        state = await asyncio.to_thread(
            screen.expect, lambda s: s["hr"] and s["machine"] and s["machine"]["power_w"]
        )
    assert (state["hr"], state["machine"]["power_w"], state["machine"]["cadence_rpm"]) == (
        104,
        90,
        80,
    )
    assert not (state["machine"]["controlled"] or ride.bike.writes)


def test_a_gyms_machine_is_read_for_whoever_is_booked_on_it(daemon, subscribe, tmp_path):
    watts = {"Bike 1": 71, "Bike 2": 92}
    (tmp_path / "gym.toml").write_text('[stations.bike]\n"Bike 1" = "mqtt"\n"Bike 2" = "mqtt"\n')
    people = {
        id: write_athlete(tmp_path / "members", id, equipment=["bike"])
        for id in ("ann", "bo", "cy")
    }
    running = daemon(
        tmp_path / "members",
        "--gym",
        tmp_path / "gym.toml",
        "--strap",
        "sim",
        "--workout",
        "bike",
        "--speed",
        5,
    )
    screen = subscribe(running.mqtt_port)

    def machines():
        for label, power_w in watts.items():
            data = json.dumps({"kind": "bike", "power_w": power_w})
            screen.client.publish(f"coach/machines/{label}/data", data)
        found = {id: screen.latest("state", id)["machine"] for id in people}
        return {id: (m["name"], m["power_w"]) for id, m in found.items() if m}

    for id in people:
        screen.expect(athlete=id)
        screen.command("start", id)
    until(lambda: machines() == {"ann": ("Bike 1", 71), "bo": ("Bike 2", 92)})
    screen.command("stop", "ann")
    screen.command("stop", "cy")
    screen.command("start", "cy")
    until(lambda: machines() == {"cy": ("Bike 1", 71), "bo": ("Bike 2", 92)})


def test_the_demo_rides_a_set_bike(start):
    flags = (
        "--workout 4x4 --minutes 20 --machine sim --control --speed 200 --mqtt-port 0 --http-port 0"
    )
    demo = start("demo", *flags.split())
    assert demo.wait() == 0
    assert "Bike, hard" in demo.output and "set by the coach" in demo.output
    assert "Average power" in demo.output and "Walk" not in demo.output
