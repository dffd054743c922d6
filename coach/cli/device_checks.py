"""The doctor's trial of a strap and a machine, and the capture of what they said."""

import asyncio
import json
import sys
from importlib.metadata import version
from pathlib import Path

from coach.domain.athlete import Athlete
from coach.domain.catalogue import NO_RADIO
from coach.planning.workout_files import load_workout
from coach.server.equipment.machines import make_machine
from coach.server.equipment.straps import Straps
from coach.system.errors import CannotError
from coach.system.saving import save
from coach.system.stopping import in_background
from devices.capture import FORMAT, Capture
from devices.link import BluetoothLink
from devices.machines.ftms import Values
from devices.machines.gauges import Gauges
from devices.machines.machine import Hold, Machine
from devices.scanner import NO_BLUETOOTH
from devices.source import PHONE, Activity

WAITS_S = 30
LOOK_EVERY_S = 0.2
CAPTURES_S = 20
PACKETS_OF_A_RECORD = 3
STILL = Activity("rest", 1.3, None)
MEASURES = {
    "power_w": "power",
    "cadence_rpm": "cadence",
    "speed_kmh": "speed",
    "incline_pct": "incline",
    "distance_m": "distance",
}
NOT_SET: dict[Hold, str] = {
    "unable": "It takes neither watts nor a level that the coach can steer, so set it yourself",
    "unpaired": "To set it, pair it in this computer's Bluetooth settings",
}


class NotTriedError(Exception):
    """Neither well nor ill. The message says why, or how to have it tried."""


class DeviceChecks:
    """Listens to a strap and a machine. With `control`, a bike is set to its least load."""

    def __init__(self, *, control: bool = False, captures: bool = False) -> None:
        self._control = control
        self._captures = captures
        self._captured: dict[str, Capture] = {}

    async def strap(self, athlete: Athlete, strap: str | None) -> str:
        if strap == PHONE:
            raise NotTriedError("Not tried. A phone reads it: tap Connect strap on its page.")
        if strap in (None, "mqtt"):
            raise NotTriedError("Not tried. Give --athlete, or --strap with a name from a scan.")
        straps = Straps(None if strap == athlete.strap else strap)
        source = straps.source(athlete, load_workout("paper"))
        heard: list[float] = []
        source.on_reading = lambda reading: heard.append(reading.bpm)
        capture_s = self._capture("strap", source)
        async with in_background(source.run()):
            for _ in range(round(WAITS_S / LOOK_EVERY_S)):
                source.on_second(STILL)
                await asyncio.sleep(LOOK_EVERY_S)
                if any(heard):
                    await asyncio.sleep(capture_s)
                    percent = source.battery_percent
                    battery = "" if percent is None else f", battery {percent}%"
                    return f"{strap} reads {max(heard):.0f} bpm{battery}."
                if (source.problem or "").startswith(NO_BLUETOOTH) or straps.ant_stick.has_failed:
                    break
            problem = straps.ant_stick.problem if straps.ant_stick.has_failed else source.problem
            raise CannotError(problem or f"{strap} sends no heart rate. Wet its electrodes.")

    async def machine(self, athlete: Athlete, name: str) -> str:
        if name in ("mqtt", PHONE, NO_RADIO):
            raise NotTriedError("Not tried. Give --machine with a Bluetooth name, where it stands.")
        machine = make_machine(name, athlete.id, Straps(None), adapter=athlete.adapter)
        machine.correction = athlete.correction
        machine.allow(self._control)
        gauges = Gauges()
        heard = list[Values]()
        machine.on_reading = lambda reading: heard.append(gauges.hear(0, reading))
        capture_s = self._capture("machine", machine)
        async with in_background(machine.run()):
            for _ in range(round(WAITS_S / LOOK_EVERY_S)):
                machine.on_second(STILL)
                await asyncio.sleep(LOOK_EVERY_S)
                if len(heard) >= PACKETS_OF_A_RECORD and machine.control_state.hold != "away":
                    await asyncio.sleep(capture_s)
                    break
                if (machine.problem or "").startswith(NO_BLUETOOTH):
                    break
            sent = [word for key, word in MEASURES.items() if any(key in each for each in heard)]
            if not sent:
                raise CannotError(machine.problem or f"{name} sends no work. Start it, and move.")
            found = f"{name} is a {machine.kind} that sends {', '.join(sent)}."
            return f"{found} {self._setting(machine, found)}."

    def save(self, path: Path) -> str:
        devices = {noun: each.as_json() for noun, each in self._captured.items()}
        if not any(devices.values()):
            raise CannotError("Nothing was saved. Connect a Bluetooth --strap or --machine.")
        about = {"format": FORMAT, "system": sys.platform, "bleak": version("bleak")}
        save(path, json.dumps(about | devices).encode())
        return f"Saved as {path}. It has no name or address in it, but has any pulse that was sent."

    def _capture(self, noun: str, device: object) -> float:
        """For how much longer to listen, once it has been heard."""
        if not (self._captures and isinstance(device, BluetoothLink)):
            return 0
        device.capture = self._captured[noun] = Capture()
        return CAPTURES_S

    def _setting(self, machine: Machine, found: str) -> str:
        hold = machine.control_state.hold
        if not machine.can_be_set:
            return "It is only read"
        if not self._control:
            return "It takes commands, so --control may work"
        if hold != "held":
            raise CannotError(f"{found} {NOT_SET.get(hold, 'It refused control. Restart it')}.")
        return "It gave control, and was set to its least load"
