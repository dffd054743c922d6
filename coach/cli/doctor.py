"""`coach doctor`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from coach.cli import flags
from coach.system.errors import InputError
from coach.system.text import is_there, printable

VERDICTS = {True: "ok  ", False: "FAIL", None: "--  "}


def doctor(
    athlete: flags.Athlete = None,
    strap: flags.Strap = None,
    broker: flags.Broker = None,
    mqtt_port: flags.MqttPort = None,
    http_port: flags.HttpPort = None,
    machine: flags.Machine = None,
    role: Annotated[
        Literal["daemon", "gateway", "display"] | None,
        typer.Option(help="Check only its needs; else the user's rights decide."),
    ] = None,
    control: Annotated[
        bool, typer.Option("--control", help="Try a bike's commands too, at its least load.")
    ] = False,
    capture: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save 20 s of each device's packets, for a report."),
    ] = None,
) -> None:
    """Check the radios, the strap and machine, the broker, ports, the data folder and solver."""
    import asyncio
    import logging

    from coach.cli.checkup import checkup
    from coach.cli.device_checks import DeviceChecks
    from coach.mqtt.address import parse_broker

    person = flags.athlete_in(athlete)
    address = parse_broker(broker) if broker else None
    if capture and is_there(capture):
        raise InputError(f"--capture: {capture} is already there. Give a new name.")
    devices = DeviceChecks(control=control, captures=capture is not None)
    logging.disable()

    async def report() -> bool:
        healthy = True
        checks = checkup(person, strap, machine, address, mqtt_port, http_port, role, devices)
        async for part, fine, words in checks:
            print(printable(f"{VERDICTS[fine]}  {part:<12} {words}"), flush=True)
            healthy &= fine is not False
        if capture:
            print(printable(devices.save(capture)))
        return healthy

    raise typer.Exit(0 if asyncio.run(report()) else 1)
