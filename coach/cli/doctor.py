"""`coach doctor`."""

import typer

from coach.cli import flags
from coach.system.text import printable


def doctor(
    athlete: flags.Athlete = None,
    strap: flags.Strap = None,
    broker: flags.Broker = None,
    mqtt_port: flags.MqttPort = None,
    http_port: flags.HttpPort = None,
    machine: flags.Machine = None,
) -> None:
    """Check Bluetooth, the strap and machine, the broker, ports, the data folder and solver."""
    import asyncio
    import logging

    from coach.doctor.checkup import checkup
    from coach.mqtt.address import parse_broker

    person, address = flags.athlete_in(athlete), parse_broker(broker) if broker else None
    logging.disable()

    async def report() -> bool:
        healthy = True
        checks = checkup(person, strap, machine, address, mqtt_port, http_port)
        async for part, fine, words in checks:
            print(printable(f"{'ok  ' if fine else 'FAIL'}  {part:<12} {words}"), flush=True)
            healthy &= fine
        return healthy

    raise typer.Exit(0 if asyncio.run(report()) else 1)
