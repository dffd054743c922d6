"""Straps and machines near the athletes in, their readings on MQTT out. It loads no solver."""

import asyncio
import contextlib
import itertools
import logging
import secrets
from collections.abc import Callable
from functools import partial

from coach.mqtt import topics
from coach.mqtt.address import Address
from coach.mqtt.client import Link
from coach.mqtt.readings import HeartRate, MachineData, Stamped
from coach.server.gateway_devices import Devices
from coach.system import ticker
from coach.system.output import Output
from coach.system.stopping import in_background, stop_signal
from devices.gatt import Reading
from devices.machines.gauges import Gauges, MachineReading
from devices.machines.machine import Machine
from devices.source import Source

log = logging.getLogger(__name__)

Send = Callable[[Stamped], None]


async def relay(devices: Devices, broker: Address) -> None:
    """Until Ctrl-C or SIGTERM. A reading that cannot be sent at once is dropped."""
    async with contextlib.AsyncExitStack() as stack:
        stop = stack.enter_context(stop_signal())
        stack.enter_context(Output().running())
        link = await stack.enter_async_context(Link(broker, lambda *_: None, max_bytes=0))
        counts = len(devices.straps), len(devices.machines)
        log.info("Relaying %d straps and %d machines to %s.", *counts, broker)
        for athlete, source in devices.straps.items():
            send = _sender(link, topics.athlete(athlete, "hr"))
            source.on_reading = partial(_on_pulse, send, source)
        for label, machine in devices.machines.items():
            pulse = (
                _sender(link, topics.athlete(label, "hr")) if label in devices.relaying else None
            )
            send = _sender(link, topics.machine(label))
            machine.on_reading = partial(_on_work, send, pulse, Gauges())
        named: list[tuple[str, Source | Machine]] = [*devices.straps.items()]
        named += [(f"{label} (machine)", each) for label, each in devices.machines.items()]
        for _, device in named:
            await stack.enter_async_context(in_background(device.run()))
        await stack.enter_async_context(in_background(_report(named)))
        await stop.wait()


def _sender(link: Link, topic: str) -> Send:
    boot, numbers = secrets.token_hex(6), itertools.count(1)

    def send(message: Stamped) -> None:
        stamp = {"boot": boot, "seq": next(numbers), "t_ms": float(round(ticker.uptime_s() * 1000))}
        link.publish(topic, message.model_copy(update=stamp).model_dump_json(exclude_none=True))

    return send


def _on_pulse(send: Send, source: Source, reading: Reading) -> None:
    rr, battery = list(reading.rr_ticks[:32]), source.battery_percent
    send(HeartRate(bpm=reading.bpm, contact=reading.contact, rr=rr, battery=battery))


def _on_work(send: Send, send_pulse: Send | None, gauges: Gauges, reading: MachineReading) -> None:
    values = gauges.hear(ticker.uptime_s(), reading)
    if values or reading.bpm:
        send(MachineData.model_validate({"kind": reading.kind, "hr_bpm": reading.bpm} | values))
    if send_pulse and reading.bpm:
        send_pulse(HeartRate(bpm=reading.bpm))


async def _report(named: list[tuple[str, Source | Machine]]) -> None:
    said: dict[str, str] = {}
    while True:
        for name, device in named:
            status = device.problem or "Connected."
            if said.get(name) != status:
                said[name] = status
                log.info("%s: %s", name, status)
        await asyncio.sleep(1)
