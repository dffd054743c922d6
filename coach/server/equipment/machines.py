"""Bluetooth, simulated, MQTT and phone-read machines, by name."""

import zlib

from coach.domain.catalogue import NO_RADIO, REFERENCE_KG
from coach.domain.parsing import suggest
from coach.mqtt import topics
from coach.mqtt.readings import MqttMachine
from coach.server.equipment.straps import Straps
from coach.system.errors import InputError
from devices.gatt import Reading
from devices.machines.ftms import ADVERTISED_BITS, Kind
from devices.machines.machine import Machine
from devices.source import PHONE, Source, is_bluetooth
from sim.machine import FAULTS, QUIRKS, SimulatedMachine
from sim.riders import Rider

SHOWN_AS = {"mqtt": "Your machine", "sim": "Simulated machine"}


class RelayedSource(Source):
    """The pulse that a machine passes on, from its grips or from a strap paired with it."""

    kind = "machine"

    def __init__(self) -> None:
        super().__init__()
        self.problem = "The machine sends no pulse. Pair a strap with it, or choose a strap."

    def receive(self, bpm: float) -> None:
        self.problem = None
        self.on_reading(Reading(bpm))


def make_machine(
    name: str, id: str, straps: Straps, *, label: str | None = None, adapter: str | None = None
) -> Machine:
    """`id` is that of the athlete, or of the gym's machine. Raises InputError."""
    kind, _, detail = name.partition(":")
    label = label or SHOWN_AS.get(kind, name)
    if name == NO_RADIO:
        return Machine(label)
    if name == "mqtt":
        return MqttMachine(label, topics.machine(id))
    if name == PHONE:
        return straps.phones[id].machine
    if kind == "sim":
        return _simulated(label, id, set(filter(None, detail.split(","))))
    if not is_bluetooth(name):
        raise InputError(f"{name}: a machine is a Bluetooth name or address, phone, sim or mqtt.")
    if straps.speed != 1:
        raise InputError(f"--speed: a real machine, {name}, cannot be sped up. Give --speed 1.")
    from devices.machines.bluetooth import BluetoothMachine  # bleak is slow to load

    return BluetoothMachine(label, name, straps.scanner(adapter))


def _simulated(label: str, id: str, options: set[str]) -> Machine:
    known = {*ADVERTISED_BITS, *FAULTS, *QUIRKS}
    for option in sorted(options - known):
        raise InputError(f"--machine sim: unknown option `{option}`. {suggest(option, known)}")
    kind: Kind = next((kind for kind in ADVERTISED_BITS if kind in options), "bike")
    rider = Rider(REFERENCE_KG, zlib.crc32(id.encode()))
    return SimulatedMachine(label, kind, rider, options - {*ADVERTISED_BITS})
