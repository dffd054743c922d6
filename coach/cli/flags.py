"""Options that several commands take, and writing the files that they name."""

import contextlib
from pathlib import Path
from typing import Annotated

from typer import Option

from coach.system.errors import CannotError

Workout = Annotated[
    str,
    Option(
        metavar="NAME|FILE",
        help="intervals, beginner, bodyweight, bike, zone2, 4x4, 10x1, 30-30, tabata, circuit, "
        "walk-run, paper, paper-strict, or a .toml, .zwo, .erg, .mrc or .txt file.",
    ),
]
Athlete = Annotated[Path | None, Option(metavar="FILE", help="An athlete file.")]
Athletes = Annotated[
    list[Path], Option("--athlete", metavar="FILE...", help="Athlete files, or a folder of them.")
]
Gym = Annotated[Path | None, Option(metavar="FILE", help="Which stations there are, and how many.")]
Catalogue = Annotated[Path | None, Option(metavar="FILE", help="Exercises of your own.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Strap = Annotated[
    str | None,
    Option(metavar="STRAP", help="A Bluetooth name or address, sim, replay:FILE or mqtt."),
]
Adapter = Annotated[str | None, Option(metavar="NAME", help="A Bluetooth adapter, such as hci1.")]
Broker = Annotated[
    str | None, Option(metavar="URL", help="mqtt[s]://HOST:PORT, in place of the embedded broker.")
]
OutsideBroker = Annotated[str, Option("--broker", metavar="URL", help="mqtt[s]://HOST:PORT.")]
MqttPort = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="PORT", help="Of the embedded broker; 1883 if free."),
]
HttpPort = Annotated[
    int | None, Option(min=0, max=65535, metavar="PORT", help="Of the display; 8765 if free.")
]
Speed = Annotated[float, Option(metavar="N", help="Run the clock N times as fast.")]
Once = Annotated[bool, Option("--once", help="Start at the first reading; exit after the summary.")]
Lan = Annotated[bool, Option("--lan", help="Open the display to the network, behind secret links.")]
MqttLan = Annotated[
    bool, Option("--mqtt-lan", help="Open the embedded broker too; needs COACH_MQTT_PASSWORD.")
]
Listen = Annotated[
    str, Option(metavar="ADDRESS", help="Where --lan and --mqtt-lan listen.", show_default=False)
]
RenewLinks = Annotated[bool, Option("--renew-links", help="Make every earlier --lan link invalid.")]
HomeAssistant = Annotated[
    bool, Option("--home-assistant", help="Announce sensors to Home Assistant.")
]
Yes = Annotated[bool, Option("--yes", help="Do not ask first.")]


def save(path: Path, data: bytes) -> None:
    """Whole or not at all, so that a full disk never costs the file that was there."""
    draft = path.parent / f".{path.name}.part"
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise CannotError(
            f"{path}: cannot be written ({error.strerror}). Check the folder."
        ) from None
