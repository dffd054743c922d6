"""Straps near the athletes in, readings on the `hr` topics out. It loads no solver."""

import asyncio
import contextlib
import functools
import itertools
import logging
import secrets
from collections.abc import Callable
from pathlib import Path

from coach.mqtt import topics
from coach.mqtt.address import Address
from coach.mqtt.link import Link
from coach.mqtt.readings import HeartRate
from coach.spec.athlete import athlete_files, is_topic_level, load_athlete
from coach.system import ticker
from coach.system.errors import InputError
from coach.system.output import Output
from coach.system.stopping import in_background, stop_signal
from devices.bluetooth import BluetoothSource
from devices.gatt import Reading
from devices.link import Patience
from devices.scanner import Scanner
from devices.source import Source, is_bluetooth

log = logging.getLogger(__name__)

# A gateway knows of no sessions, so it keeps to a strap for as long as one could last.
PATIENCE = Patience(loyalty_s=3 * 3600)


def sources_for(paths: list[Path], pairs: list[str], adapter: str | None) -> dict[str, Source]:
    """From athlete files, and from pairs written ID=STRAP. One bad file leaves out only itself."""
    scanner = functools.cache(Scanner)
    wanted: dict[str, tuple[str, str | None, bool]] = {}
    problems = []
    for path in athlete_files(paths):
        try:
            athlete = load_athlete(path)
            if athlete.strap is None or not is_bluetooth(athlete.strap):
                raise InputError(f"{path}: `strap` is not a Bluetooth name or address. Give one.")
            wanted[athlete.id] = (athlete.strap, athlete.adapter or adapter, athlete.pair)
        except InputError as error:
            problems.append(error)
    for pair in pairs:
        id, _, strap = pair.partition("=")
        if not strap or not is_topic_level(id):
            raise InputError(f"--strap {pair}: write it as ID=STRAP, with the athlete's id.")
        wanted[id] = (strap, adapter, False)
    if not wanted:
        raise problems[0] if problems else InputError("Name straps with --athlete or --strap.")
    if len({strap.casefold() for strap, _, _ in wanted.values()}) < len(wanted):
        raise InputError("Two athletes have the same strap. Give each their own.")
    for problem in problems:
        log.warning("Left out: %s", problem)
    return {
        id: BluetoothSource(strap, scanner(its_adapter), pair=pair, patience=PATIENCE)
        for id, (strap, its_adapter, pair) in wanted.items()
    }


async def relay(sources: dict[str, Source], broker: Address) -> None:
    """Until Ctrl-C or SIGTERM. A reading that cannot be sent at once is dropped."""
    async with contextlib.AsyncExitStack() as stack:
        stop = stack.enter_context(stop_signal())
        stack.enter_context(Output().running())
        link = await stack.enter_async_context(Link(broker, lambda *_: None, max_bytes=0))
        log.info("Relaying %d straps to %s.", len(sources), broker)
        for athlete, source in sources.items():
            source.on_reading = _publisher(link, athlete, source)
            await stack.enter_async_context(in_background(source.run()))
        await stack.enter_async_context(in_background(_report(sources)))
        await stop.wait()


def _publisher(link: Link, athlete: str, source: Source) -> Callable[[Reading], None]:
    boot, numbers = secrets.token_hex(6), itertools.count(1)

    def publish(reading: Reading) -> None:
        message = HeartRate(
            bpm=reading.bpm,
            contact=reading.contact,
            rr=list(reading.rr_ticks[:32]),
            battery=source.battery_percent,
            boot=boot,
            seq=next(numbers),
            t_ms=round(ticker.uptime_s() * 1000),
        )
        link.publish(topics.athlete(athlete, "hr"), message.model_dump_json(exclude_none=True))

    return publish


async def _report(sources: dict[str, Source]) -> None:
    said: dict[str, str] = {}
    while True:
        for athlete, source in sources.items():
            status = source.problem or "Connected."
            if said.get(athlete) != status:
                said[athlete] = status
                log.info("%s: %s", athlete, status)
        await asyncio.sleep(1)
