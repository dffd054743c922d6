"""Options that several commands take, and reading what they name."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from coach.domain import activity as activities
    from coach.domain import athlete as athletes
    from coach.planning import workout as workouts

_WORKOUT = Option(
    metavar="NAME|FILE",
    help="intervals, beginner, bodyweight, bike, zone2, 4x4, 10x1, 30-30, tabata, circuit, "
    "steady, tempo, walk, walk-run, fitness-test, paper, paper-strict, or a .toml, .zwo, .erg, "
    ".mrc, .fit or .txt file.",
)
Workout = Annotated[str, _WORKOUT]
WorkoutOrTheLast = Annotated[str | None, _WORKOUT]
Minutes = Annotated[
    int | None, Option(min=1, metavar="N", help="This length, whatever the workout's.")
]
Equipment = Annotated[
    str | None, Option(metavar="LIST", help="Only these stations, as in bike,rower; or none.")
]
Activity = Annotated[
    str | None, Option(metavar="WHAT", help="Stay on: ride, row, walk, run, floor or stations.")
]
AsWritten = Annotated[
    bool, Option("--as-written", help="Cut written work only for the ceiling or max_met.")
]
Athlete = Annotated[Path | None, Option(metavar="FILE|ID", help="An athlete file, or an id.")]
OneAthlete = Annotated[Path, Option(metavar="FILE|ID", help="An athlete file, or an id.")]
Athletes = Annotated[
    list[Path], Option("--athlete", metavar="FILE...", help="Athlete files or ids, or a folder.")
]
Gym = Annotated[Path | None, Option(metavar="FILE", help="Which stations there are, and how many.")]
Catalogue = Annotated[Path | None, Option(metavar="FILE", help="Exercises of your own.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Strap = Annotated[
    str | None,
    Option(metavar="STRAP", help="A name from `coach scan`, phone, sim, replay:FILE or mqtt."),
]
Machine = Annotated[
    str | None,
    Option(metavar="NAME", help="A machine's Bluetooth name or address, phone, sim or mqtt."),
]
Control = Annotated[bool, Option("--control", help="Set a bike's load, and not only read it.")]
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
HttpsPort = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="PORT", help="Serve HTTPS too; with --lan, 8766 if free."),
]
Cert = Annotated[
    Path | None, Option(metavar="FILE", help="A PEM certificate, in place of the coach's own.")
]
Key = Annotated[Path | None, Option(metavar="FILE", help="The private key of --cert.")]
PublicUrl = Annotated[
    str | None, Option(metavar="URL", help="Where a proxy in front serves the display.")
]
Speed = Annotated[float, Option(metavar="N", help="Run the clock N times as fast.")]
Once = Annotated[bool, Option("--once", help="Start at the first reading; exit after the summary.")]
Together = Annotated[bool, Option("--together", help="One clock for the whole class.")]
Lan = Annotated[bool, Option("--lan", help="Open the display to the network, behind secret links.")]
MqttLan = Annotated[
    bool, Option("--mqtt-lan", help="Open the embedded broker too; needs COACH_MQTT_PASSWORD.")
]
Listen = Annotated[
    str, Option(metavar="ADDRESS", help="Where --lan and --mqtt-lan listen.", show_default=False)
]
RenewLinks = Annotated[bool, Option("--renew-links", help="Make every earlier --lan link invalid.")]
HomeAssistant = Annotated[
    bool, Option("--home-assistant", help="Announce sensors to Home Assistant, on --broker.")
]
Yes = Annotated[bool, Option("--yes", help="Do not ask first.")]


def athlete_path(given: Path) -> Path:
    from coach.domain.enrolment import find_athlete
    from coach.history.storage.database import data_folder

    return find_athlete(given, data_folder())


def one_athlete(given: Path) -> "athletes.Athlete":
    from coach.domain.athlete import load_athlete

    return load_athlete(athlete_path(given))


def athlete_in(given: Path | None) -> "athletes.Athlete | None":
    return one_athlete(given) if given else None


def activity_in(text: str | None) -> "activities.Activity | None":
    from coach.domain.activity import parse_activity

    return None if text is None else parse_activity(text, "--activity")


def equipment_in(text: str | None, workout: "workouts.Workout") -> tuple[str, ...] | None:
    from coach.domain.equipment import parse_equipment

    return None if text is None else parse_equipment(text, workout.catalogue, "--equipment")
