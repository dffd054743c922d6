"""Getting started: scan and init."""

import contextlib
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.system.errors import CannotError, InputError
from coach.system.saving import save
from coach.system.text import printable
from devices.source import is_ant

if TYPE_CHECKING:
    from devices.scanner import Sighting

SCAN_S = 5.0
SCAN_KEYS = ("name", "address", "rssi_dbm", "kind")


def scan(
    seconds: Annotated[float, Option(min=0.1, max=300)] = SCAN_S,
    everything: Annotated[bool, Option("--all", help="List every other device too.")] = False,
    adapter: flags.Adapter = None,
    as_json: flags.Json = False,
) -> None:
    """List the heart-rate straps, machines and power meters nearby."""
    from devices.scanner import WHY_NOT_FOUND

    found = survey(seconds, adapter, everything=everything)
    if as_json:
        print(json.dumps([{key: getattr(each, key) for key in SCAN_KEYS} for each in found]))
    elif found:
        print("\n".join(map(_line, found)))
    if not found:
        raise CannotError(
            f"No strap was found, and no machine. {WHY_NOT_FOUND} "
            "`coach scan --all` lists everything."
        )


def init(
    file: Annotated[Path | None, Argument(help="Named after you if left out.")] = None,
    name: str | None = None,
    age: int | None = None,
    weight_kg: float | None = None,
    weight_lb: float | None = None,
    fitness: Annotated[str | None, Option(help="low, average, high or athlete.")] = None,
    hr_rest: int | None = None,
    hr_max: Annotated[int | None, Option(help="Only if it was measured.")] = None,
    hr_ceiling: Annotated[int | None, Option(help="Never to be planned or stayed above.")] = None,
    medical: Annotated[
        bool | None, Option(help="A heart condition, symptoms, or medicine that affects the pulse.")
    ] = None,
    strap: flags.Strap = None,
    equipment: flags.Equipment = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
    machine: flags.Machine = None,
    intensity: Annotated[str | None, Option(help="moderate, vigorous or maximal.")] = None,
) -> None:
    """Write an athlete file, from questions or from flags."""
    import tomlkit

    from coach.cli import interview
    from coach.domain.athlete import Profile, athlete_id
    from coach.domain.catalogue import shipped_catalogue
    from coach.domain.enrolment import id_for
    from coach.domain.equipment import parse_equipment
    from coach.domain.parsing import validate
    from coach.domain.screening import ADVICE

    answers: dict[str, Any] = {"name": name, "age": age}
    answers |= {"weight_kg": weight_kg, "weight_lb": weight_lb, "fitness": fitness}
    answers |= {"hr_rest": hr_rest, "hr_max": hr_max, "hr_ceiling": hr_ceiling}
    answers["intensity"] = intensity
    if equipment is not None:
        answers["equipment"] = parse_equipment(equipment, shipped_catalogue(), "--equipment")
    asks = age is None or (weight_kg, weight_lb) == (None, None)
    try:
        if asks:
            interview.ask_about_the_body(answers)
        answers["medical_caution"] = medical or None
        yes = interview.ask_about_health() if medical is None else set()
        if "symptoms" in yes:
            print(ADVICE["symptoms"])
        interview.apply_health(answers, yes, may_ask=asks)
        validate(Profile, _given(answers), "coach init")
        answers["strap"] = strap or (_choose_strap() if asks else None)
        answers["machine"] = machine
        if asks and equipment is None:
            answers["equipment"] = interview.ask_about_equipment()
        if medical is None and interview.ask_a_script_the_rest(yes):
            interview.apply_health(answers, yes, may_ask=asks)
    except typer.Abort:
        raise InputError(
            "\ncoach init: a question went unanswered. To ask none, give --age, --weight-kg, and "
            "--medical or --no-medical."
        ) from None

    profile = validate(Profile, _given(answers), "coach init")
    file = file or Path(id_for(profile.name, _was_someone_elses))
    file = file if file.name.lower().endswith(".toml") else Path(f"{file}.toml")
    if file.exists() and not force:
        raise InputError(f"{file}: exists already. Name another file, or give --force.")
    id = athlete_id(file)
    is_inherited = not file.exists() and _was_someone_elses(id)
    save(file, tomlkit.dumps(_given(answers)).encode())
    for key in sorted(yes & ADVICE.keys() - {"symptoms"}):
        print(ADVICE[key])
    if is_inherited:
        warning = f"Warning: someone has trained here as {id} before, and this file has their "
        print(printable(warning + "history and link. For another person, name it differently."))
    print("\n".join(map(printable, interview.understood(profile, file))))


def survey(seconds: float, adapter: str | None, *, everything: bool = False) -> list["Sighting"]:
    """With both radios. It fails only if neither works."""
    import asyncio

    from coach.server.equipment.ant import AntStick, has_openant
    from coach.server.equipment.ant_process import NO_LIBUSB, NO_STICK
    from devices.scanner import ALLOW_IT, ASKS_PERMISSION, Scanner, Sighting, explain
    from devices.source import ant_name

    stick = AntStick()
    problems = []

    async def by_bluetooth() -> list[Sighting]:
        try:
            return await Scanner(adapter).survey(seconds, everything=everything)
        except Exception as error:  # bleak's back ends raise many kinds
            problems.append(explain(error))
            return []

    async def by_both() -> list[Sighting]:
        found, heard = await asyncio.gather(by_bluetooth(), stick.survey(seconds))
        names = (ant_name(each.number) for each in heard)
        return [*found, *(Sighting(name, name, None, is_strap=True) for name in names)]

    if ASKS_PERMISSION:
        print(ALLOW_IT, file=sys.stderr)
    found = asyncio.run(by_both())
    has_neither = bool(problems and stick.problem)
    has_no_stick = stick.problem in (NO_STICK, NO_LIBUSB)
    if stick.problem and has_openant() and not (found and has_no_stick):
        problems.append(stick.problem)
    if has_neither:
        raise CannotError("\n".join(problems))
    for problem in problems:
        print(printable(problem), file=sys.stderr)
    return found


def _was_someone_elses(id: str) -> bool:
    """Whether the data folder knows this id from a file that is not the one here."""
    from coach.history.storage.database import StorageError, data_folder, open_database
    from coach.history.storage.used_ids import is_used

    if Path(f"{id}.toml").exists():
        return False
    try:
        with contextlib.closing(open_database(data_folder(), write=False)) as db:
            return is_used(db, id)
    except StorageError:
        return False


def _line(sighting: "Sighting") -> str:
    if is_ant(sighting.address):
        return f"{sighting.address:<28} {'ANT+':<33} strap"
    signal = "connected here" if sighting.rssi_dbm is None else f"{sighting.rssi_dbm} dBm"
    name = sighting.name or "(no name)"
    return printable(f"{name:<28} {sighting.address}  {signal:<14} {sighting.kind or ''}").rstrip()


def _given(answers: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in answers.items() if value is not None}


def _choose_strap() -> str | None:
    print("Put your strap on. Looking for it...")
    try:
        found = [sighting for sighting in survey(SCAN_S, None) if sighting.is_strap]
    except CannotError as error:
        print(error)
        return None
    for number, sighting in enumerate(found, 1):
        print(f"{number:>3}  {_line(sighting)}")
    while found:  # even one strap may be a neighbour's
        reply = typer.prompt(
            "Which number is yours? (Enter for none)", default="", show_default=False
        )
        if not reply:
            break
        if reply in map(str, range(1, len(found) + 1)):
            chosen = found[int(reply) - 1]
            unique = [sighting.name for sighting in found].count(chosen.name) == 1
            return chosen.name if chosen.name and unique else chosen.address
    return None
