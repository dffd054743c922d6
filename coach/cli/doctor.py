"""`coach doctor`."""

from typing import Annotated, Literal

import typer

from coach.cli import flags
from coach.system.text import printable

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
) -> None:
    """Check the radios, the strap and machine, the broker, ports, the data folder and solver."""
    import asyncio
    import logging

    from coach.cli.checkup import checkup
    from coach.mqtt.address import parse_broker

    person = flags.athlete_in(athlete)
    address = parse_broker(broker) if broker else None
    logging.disable()

    async def report() -> bool:
        healthy = True
        checks = checkup(person, strap, machine, address, mqtt_port, http_port, role)
        async for part, fine, words in checks:
            print(printable(f"{VERDICTS[fine]}  {part:<12} {words}"), flush=True)
            healthy &= fine is not False
        return healthy

    raise typer.Exit(0 if asyncio.run(report()) else 1)
