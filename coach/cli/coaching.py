"""The commands that keep running: run, demo, display and gateway."""

import json
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.system.errors import InputError
from coach.system.ports import EVERYWHERE

if TYPE_CHECKING:
    from coach.server.options import DaemonOptions
    from coach.web.options import DisplayOptions

SLOWEST = 0.1
FASTEST = 10_000
DEMO_SPEED = 60
THREADS_TAKE_TURNS_S = 0.001  # MQTT's threads wait this long for each message, while a room is busy


def run(
    context: typer.Context,
    athletes: flags.Athletes = [],  # noqa: B006
    workout: flags.WorkoutOrTheLast = None,
    minutes: flags.Minutes = None,
    equipment: flags.Equipment = None,
    activity: flags.Activity = None,
    as_written: flags.AsWritten = False,
    strap: flags.Strap = None,
    gym: flags.Gym = None,
    catalogue: flags.Catalogue = None,
    together: flags.Together = False,
    once: flags.Once = False,
    speed: flags.Speed = 1,
    broker: flags.Broker = None,
    mqtt_port: flags.MqttPort = None,
    http_port: flags.HttpPort = None,
    lan: flags.Lan = False,
    mqtt_lan: flags.MqttLan = False,
    listen: flags.Listen = EVERYWHERE,
    renew_links: flags.RenewLinks = False,
    home_assistant: flags.HomeAssistant = False,
    room: Annotated[
        str | None, Option(metavar="NAME", help="This daemon's name on a shared broker.")
    ] = None,
    machine: flags.Machine = None,
    control: flags.Control = False,
    https_port: flags.HttpsPort = None,
    cert: flags.Cert = None,
    key: flags.Key = None,
    public_url: flags.PublicUrl = None,
) -> None:
    """Coach the people kept in the data folder, or those whose files are given."""
    from dataclasses import replace

    from coach.domain.enrolment import people_folder

    if room is not None and not re.fullmatch(r"[\w-]{1,40}", room):
        raise InputError("--room: use up to 40 letters, digits and hyphens.")
    host = listen if lan else None
    screens = _display(http_port, host, renew_links, https_port, cert, key, public_url)
    given = list(map(flags.athlete_path, [*athletes, *map(Path, context.args)]))
    options = replace(
        _options(workout, minutes, equipment, catalogue, gym, speed, broker, screens),
        activity=flags.activity_in(activity),
        as_written=as_written,
        athlete_paths=given or [people_folder(screens.data_folder)],
        strap=strap,
        machine=machine,
        control=control,
        together=together,
        mqtt_port=mqtt_port,
        mqtt_host=listen if mqtt_lan else None,
        starts_itself=once,
        exits_when_done=once,
        room=room,
        home_assistant=home_assistant,
    )
    _serve(options)


def demo(
    size: Annotated[int, Option("--class", min=1, max=100, metavar="N", help="A class of N.")] = 1,
    workout: flags.Workout = "intervals",
    minutes: flags.Minutes = None,
    equipment: flags.Equipment = None,
    activity: flags.Activity = None,
    strap: Annotated[
        str, Option(metavar="STRAP", help="sim, with options such as sim:gaps,spikes.")
    ] = "sim",
    gym: flags.Gym = None,
    together: flags.Together = False,
    once: flags.Once = False,
    speed: Annotated[
        float | None,
        Option(metavar="N", help="Run the clock N times as fast; 60, or 1 with a real machine."),
    ] = None,
    broker: flags.Broker = None,
    mqtt_port: flags.MqttPort = None,
    http_port: flags.HttpPort = None,
    lan: flags.Lan = False,
    listen: flags.Listen = EVERYWHERE,
    browser: Annotated[bool, Option(help="Open the display.")] = True,
    machine: flags.Machine = None,
    control: flags.Control = False,
    https_port: flags.HttpsPort = None,
) -> None:
    """A whole workout with a simulated athlete, sped up."""
    from dataclasses import replace

    from coach.server.demo import EXAMPLE_GYM, demo_athletes

    if speed is None:
        speed = DEMO_SPEED if (machine or "sim").partition(":")[0] == "sim" else 1
    watched = sys.stdout.isatty() and not once
    # With no desktop, `webbrowser` would take over the terminal with a text browser.
    desktop = sys.platform != "linux" or bool(
        {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ)
    )
    screens = _display(http_port, listen if lan else None, renew=False, https_port=https_port)
    gym = gym or (EXAMPLE_GYM if size > 1 else None)
    options = replace(
        _options(workout, minutes, equipment, None, gym, speed, broker, screens),
        activity=flags.activity_in(activity),
        built_in_athletes=demo_athletes(size),
        strap=strap,
        machine=machine,
        control=control,
        together=together,
        mqtt_port=mqtt_port,
        starts_itself=True,
        resumes=False,
        exits_when_done=not (watched and browser and desktop),  # or its summary would go stale
        opens_browser=browser and desktop,
    )
    _serve(options)


def display(
    broker: flags.OutsideBroker,
    http_port: flags.HttpPort = None,
    lan: flags.Lan = False,
    listen: flags.Listen = EVERYWHERE,
    renew_links: flags.RenewLinks = False,
    https_port: flags.HttpsPort = None,
    cert: flags.Cert = None,
    key: flags.Key = None,
    public_url: flags.PublicUrl = None,
) -> None:
    """Serve the display alone, for every daemon on a broker."""
    import asyncio

    from coach.mqtt.address import parse_broker
    from coach.web.server import serve_display

    address = parse_broker(broker)
    host = listen if lan else None
    screens = _display(http_port, host, renew_links, https_port, cert, key, public_url)
    asyncio.run(serve_display(screens, address))


def gateway(
    context: typer.Context,
    broker: flags.OutsideBroker,
    athletes: flags.Athletes = [],  # noqa: B006
    straps: Annotated[
        list[str], Option("--strap", metavar="ID=STRAP", help="A strap, with no athlete file.")
    ] = [],  # noqa: B006
    adapter: flags.Adapter = None,
    machines: Annotated[
        list[str],
        Option(
            "--machine", metavar="LABEL=NAME", help="A gym's machine, or with an id a person's."
        ),
    ] = [],  # noqa: B006
) -> None:
    """Publish the readings of nearby straps and machines, for --strap mqtt and --machine mqtt."""
    import asyncio

    from coach.mqtt.address import parse_broker
    from coach.server.gateway import devices_for, relay

    address = parse_broker(broker)
    paths = list(map(flags.athlete_path, [*athletes, *map(Path, context.args)]))
    asyncio.run(relay(devices_for(paths, straps, machines, adapter), address))


def schema(
    topic: Annotated[str | None, Argument(help="Such as state; all if left out.")] = None,
) -> None:
    """Print the JSON Schema of an MQTT message."""
    from coach.domain.parsing import suggest
    from coach.mqtt import messages

    if topic is not None and topic not in messages.MODELS:
        raise InputError(f"{topic}: no such message. {suggest(topic, messages.MODELS)}")
    every = {name: messages.schema(name) for name in messages.MODELS}
    print(json.dumps(every[topic] if topic else every, indent=2))


def _display(
    port: int | None,
    host: str | None,
    renew: bool,
    https_port: int | None,
    cert: Path | None = None,
    key: Path | None = None,
    public_url: str | None = None,
) -> "DisplayOptions":
    from coach.history.storage.database import data_folder
    from coach.web.options import DisplayOptions, public_url_in

    public_url = None if public_url is None else public_url_in(public_url)
    return DisplayOptions(data_folder(), port, host, renew, https_port, cert, key, public_url)


def _options(
    given: str | None,
    minutes: int | None,
    equipment: str | None,
    catalogue: Path | None,
    gym: Path | None,
    speed: float,
    broker: str | None,
    screens: "DisplayOptions",
) -> "DaemonOptions":
    from coach.domain.equipment import read_gym
    from coach.mqtt.address import parse_broker
    from coach.planning.workout_files import (
        DEFAULT_WORKOUT,
        FOR_STUDY,
        load_workout,
        shipped_workouts,
    )
    from coach.server.options import DaemonOptions

    if not SLOWEST <= speed <= FASTEST:
        raise InputError(f"--speed: give a number from {SLOWEST} to {FASTEST}.")
    workout = DEFAULT_WORKOUT if given is None else given
    asked = load_workout(workout, catalogue)
    asked.lasting(minutes)  # refused now, if it cannot
    others = [name for name in shipped_workouts() if name not in (asked.name, *FOR_STUDY)]
    return DaemonOptions(
        workouts=[asked, *(load_workout(name, catalogue) for name in others)],
        data_folder=screens.data_folder,
        display=screens,
        catalogue=catalogue,
        minutes=minutes,
        equipment=flags.equipment_in(equipment, asked),
        is_workout_given=given is not None,
        other_files=frozenset(Path(file).resolve() for file in (workout, catalogue, gym) if file),
        gym=read_gym(gym, asked.catalogue) if gym else None,
        broker=parse_broker(broker) if broker else None,
        speed=speed,
        check_workout=minutes is not None or workout not in shipped_workouts(),
    )


def _serve(options: "DaemonOptions") -> None:
    import asyncio

    from coach.system.garbage import while_importing

    with while_importing():
        from coach.classes.workout.kind import for_a_class
        from coach.server.daemon import serve

    if options.together:
        for_a_class(options.workouts[0].lasting(options.minutes))  # refused now, if at all
    sys.setswitchinterval(THREADS_TAKE_TURNS_S)
    asyncio.run(serve(options))
