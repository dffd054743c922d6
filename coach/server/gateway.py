"""Straps and machines near the athletes in, their readings on MQTT out. It loads no solver."""

import asyncio
import contextlib
import itertools
import logging
import secrets
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from coach.domain.athlete import athlete_files, is_topic_level, load_athlete
from coach.mqtt import topics
from coach.mqtt.address import Address
from coach.mqtt.client import MqttClient
from coach.mqtt.readings import HeartRate, MachineData, Stamped
from coach.server.equipment.ant import AntSource, AntStick
from coach.system import ticker
from coach.system.errors import InputError
from coach.system.output import Output
from coach.system.stopping import in_background, stop_signal
from devices.bluetooth import BluetoothSource
from devices.gatt import Reading
from devices.link import LinkTimeouts
from devices.machines.bluetooth import BluetoothMachine
from devices.machines.ftms import Kind
from devices.machines.gauges import Gauges, MachineReading
from devices.machines.kinds import Correction
from devices.machines.machine import Machine
from devices.scanner import Scanner
from devices.source import Source, is_ant, is_bluetooth, is_on_the_air, strap_key

log = logging.getLogger(__name__)

# A gateway knows of no sessions, so it keeps to a device for as long as one could last.
TIMEOUTS = LinkTimeouts(loyalty_s=3 * 3600)


Send = Callable[[Stamped], None]


class Devices(NamedTuple):
    """What a gateway relays."""

    straps: dict[str, Source]  # by athlete
    machines: dict[str, Machine]  # by athlete or label
    relaying: set[str]  # the athletes whose pulse comes from their machine
    stick: AntStick


class _Wanted(NamedTuple):
    name: str
    adapter: str | None
    pair: bool = False
    kind: Kind | None = None  # a `power_scale` is left to the daemon


def devices_for(
    paths: list[Path], strap_pairs: list[str], machine_pairs: list[str], adapter: str | None
) -> Devices:
    """From athlete files, and from pairs written ID=NAME. One bad file leaves out only itself."""
    straps: dict[str, _Wanted] = {}
    machines: dict[str, _Wanted] = {}
    problems = []
    for path in athlete_files(paths):
        try:
            athlete = load_athlete(path)
            strap = athlete.strap or athlete.machine
            its_adapter = athlete.adapter or adapter
            if strap is None or not is_on_the_air(strap):
                raise InputError(
                    f"{path}: `strap` is not a Bluetooth name or address, nor ant:NUMBER. Give one."
                )
            straps[athlete.id] = _Wanted(strap, its_adapter, athlete.pair)
            if athlete.machine and is_bluetooth(athlete.machine):
                machines[athlete.id] = _Wanted(
                    athlete.machine, its_adapter, kind=athlete.machine_kind
                )
        except InputError as error:
            problems.append(error)
    for pair in strap_pairs:
        id, _, strap = pair.partition("=")
        if not strap or not is_topic_level(id):
            raise InputError(f"--strap {pair}: write it as ID=STRAP, with the athlete's id.")
        straps[id] = _Wanted(strap, adapter)
    for pair in machine_pairs:
        label, _, name = pair.partition("=")
        if not is_topic_level(label):
            raise InputError(
                f"--machine {pair}: write it as LABEL=NAME, with no /, + or # in LABEL."
            )
        machines[label] = _Wanted(name or label, adapter)
    if not (straps or machines):
        raise problems[0] if problems else InputError("Give --athlete, --strap or --machine.")
    for noun, wanted in (("strap", straps), ("machine", machines)):
        if len({strap_key(each.name) for each in wanted.values()}) < len(wanted):
            raise InputError(f"Two athletes have the same {noun}. Give each their own.")
    for problem in problems:
        log.warning("Left out: %s", problem)
    return _made(straps, machines)


def _made(straps: dict[str, _Wanted], machines: dict[str, _Wanted]) -> Devices:
    scanner = cache(Scanner)
    stick = AntStick()

    def source(wanted: _Wanted) -> Source:
        if is_ant(wanted.name):
            return AntSource(wanted.name, stick)
        radio = scanner(wanted.adapter)
        return BluetoothSource(wanted.name, radio, pair=wanted.pair, timeouts=TIMEOUTS)

    def machine(label: str, wanted: _Wanted) -> Machine:
        made = BluetoothMachine(label, wanted.name, scanner(wanted.adapter), TIMEOUTS)
        made.correction = Correction(wanted.kind)
        return made

    both = straps.keys() & machines.keys()
    relaying = {id for id in both if strap_key(straps[id].name) == strap_key(machines[id].name)}
    return Devices(
        {id: source(wanted) for id, wanted in straps.items() if id not in relaying},
        {label: machine(label, wanted) for label, wanted in machines.items()},
        relaying,
        stick,
    )


async def relay(devices: Devices, broker: Address) -> None:
    """Until Ctrl-C or SIGTERM. A reading that cannot be sent at once is dropped."""
    async with contextlib.AsyncExitStack() as stack:
        stop = stack.enter_context(stop_signal())
        stack.enter_context(Output().running())
        mqtt = await stack.enter_async_context(MqttClient(broker, lambda *_: None, max_bytes=0))
        counts = len(devices.straps), len(devices.machines)
        log.info("Relaying %d straps and %d machines to %s.", *counts, broker)
        for athlete, source in devices.straps.items():
            send = _sender(mqtt, topics.athlete(athlete, "hr"))
            source.on_reading = partial(_on_pulse, send, source)
        for label, machine in devices.machines.items():
            pulse = (
                _sender(mqtt, topics.athlete(label, "hr")) if label in devices.relaying else None
            )
            send = _sender(mqtt, topics.machine(label))
            machine.on_reading = partial(_on_work, send, pulse, Gauges())
        named: list[tuple[str, Source | Machine]] = [*devices.straps.items()]
        named += [(f"{label} (machine)", each) for label, each in devices.machines.items()]
        for _, device in named:
            await stack.enter_async_context(in_background(device.run()))
        await stack.enter_async_context(in_background(_report(named, devices.stick)))
        await stop.wait()


def _sender(mqtt: MqttClient, topic: str) -> Send:
    boot = secrets.token_hex(6)
    numbers = itertools.count(1)

    def send(message: Stamped) -> None:
        stamp = {"boot": boot, "seq": next(numbers), "t_ms": float(round(ticker.uptime_s() * 1000))}
        mqtt.publish(topic, message.model_copy(update=stamp).model_dump_json(exclude_none=True))

    return send


def _on_pulse(send: Send, source: Source, reading: Reading) -> None:
    rr = list(reading.rr_ticks[:32])
    battery = source.battery_percent
    send(HeartRate(bpm=reading.bpm, contact=reading.contact, rr=rr, battery=battery))


def _on_work(send: Send, send_pulse: Send | None, gauges: Gauges, reading: MachineReading) -> None:
    values = gauges.hear(ticker.uptime_s(), reading)
    if values or reading.bpm:
        send(MachineData.model_validate({"kind": reading.kind, "hr_bpm": reading.bpm} | values))
    if send_pulse and reading.bpm:
        send_pulse(HeartRate(bpm=reading.bpm))


async def _report(named: list[tuple[str, Source | Machine]], stick: AntStick) -> None:
    """An ANT+ strap is not mentioned until it has been heard, since a gym may have thousands."""
    said: dict[str, str] = {}
    on_ant = {name for name, device in named if isinstance(device, AntSource)}
    while True:
        problems = {name: d.problem for name, d in named if d.device or name not in on_ant}
        if on_ant:
            problems["The stick"] = stick.problem
        for name, problem in problems.items():
            status = problem or "Connected."
            if said.get(name) != status:
                said[name] = status
                log.info("%s: %s", name, status)
        await asyncio.sleep(1)
