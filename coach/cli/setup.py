"""Getting started: scan and init."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.system.errors import CannotError, InputError
from coach.system.text import printable

if TYPE_CHECKING:
    from devices.scanner import Sighting

SCAN_S = 5.0
SCREENING = (
    "Has a doctor ever told you of a heart condition, or of high blood pressure?",
    "Do you get chest pain, dizziness, fainting or unusual breathlessness?",
    "Do you take medicine that affects your pulse, such as a beta blocker?",
)


def scan(
    seconds: Annotated[float, Option(min=0.1, max=300)] = SCAN_S,
    everything: Annotated[bool, Option("--all", help="List every device, strap or not.")] = False,
    adapter: flags.Adapter = None,
    as_json: flags.Json = False,
) -> None:
    """List the heart-rate straps nearby."""
    from devices.scanner import WHY_NOT_FOUND

    found = survey(seconds, adapter, everything=everything)
    if as_json:
        print(json.dumps([vars(sighting) for sighting in found]))
    elif found:
        print("\n".join(map(_line, found)))
    if not found:
        raise CannotError(
            f"No strap was found. {WHY_NOT_FOUND} `coach scan --all` lists everything."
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
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write an athlete file, from questions or from flags."""
    import tomlkit

    from coach.spec.athlete import Profile, athlete_id
    from coach.spec.reading import validate

    answers: dict[str, Any] = {
        "name": name,
        "age": age,
        "weight_kg": weight_kg,
        "weight_lb": weight_lb,
    }
    answers |= {"fitness": fitness, "hr_rest": hr_rest, "hr_max": hr_max, "hr_ceiling": hr_ceiling}
    interview = age is None or (weight_kg, weight_lb) == (None, None)
    try:
        if interview:
            _ask_about_the_body(answers)
        if medical is None:
            medical = max([typer.confirm(question, default=None) for question in SCREENING])
        if medical and hr_ceiling is None and interview:
            print("Then no ceiling is computed for you. Ask a clinician what rate to stay under.")
            _ask(answers, "hr_ceiling", "That heart rate (Enter if you have none yet)")
        answers |= {"medical_caution": medical or None}
        profile = validate(Profile, _given(answers), "coach init")
        answers["strap"] = strap or (_choose_strap() if interview else None)
    except typer.Abort:
        raise InputError(
            "\ncoach init: a question went unanswered. To ask none, give --age, --weight-kg, and "
            "--medical or --no-medical."
        ) from None

    file = file or Path(
        re.sub(r"\W+", "-", profile.name or "").strip("-").lower()[:60] or "athlete"
    )
    file = file if file.name.lower().endswith(".toml") else Path(f"{file}.toml")
    athlete_id(file)
    if file.exists() and not force:
        raise InputError(f"{file}: exists already. Name another file, or give --force.")
    flags.save(file, tomlkit.dumps(_given(answers)).encode())
    print(printable(f"Wrote {file}. Your ceiling is {profile.ceiling_bpm} bpm."))
    if profile.warning:
        print(f"Warning: {profile.warning}")
    if not answers["strap"]:
        print('Find your strap with `coach scan`, and add it to the file as strap = "its name".')
    print(printable(f"Then: coach run --athlete {file}"))
    print("With no equipment, add --workout bodyweight; with some, list it in a --gym file.")


def survey(seconds: float, adapter: str | None, *, everything: bool = False) -> list["Sighting"]:
    import asyncio

    from devices.scanner import Scanner, explain

    try:
        return asyncio.run(Scanner(adapter).survey(seconds, everything=everything))
    except Exception as error:  # bleak's back ends raise many kinds
        raise CannotError(explain(error)) from None


def _line(sighting: "Sighting") -> str:
    signal = "connected here" if sighting.rssi_dbm is None else f"{sighting.rssi_dbm} dBm"
    return printable(f"{sighting.name or '(no name)':<28} {sighting.address}  {signal}")


def _given(answers: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in answers.items() if value is not None}


def _ask_about_the_body(answers: dict[str, Any]) -> None:
    _ask(answers, "name", "Your name")
    _ask(answers, "age", "Age", needed=True)
    while answers["weight_kg"] is None and answers["weight_lb"] is None:
        reply = typer.prompt("Weight, as in 75 kg or 165 lb").lower()
        key = "weight_lb" if "lb" in reply else "weight_kg"
        _accept(answers, key, reply.strip("kglbs .").replace(",", "."))
    _ask(answers, "fitness", "Fitness: low, average, high or athlete (Enter for average)")
    _ask(answers, "hr_rest", "Resting heart rate (Enter if unknown)")
    _ask(answers, "hr_max", "Maximum heart rate, if it was measured (Enter if not)")


def _ask(answers: dict[str, Any], key: str, question: str, *, needed: bool = False) -> None:
    while answers[key] is None:
        reply = typer.prompt(question, default=None if needed else "", show_default=False).strip()
        if not reply and not needed:
            return
        _accept(answers, key, reply.lower() if key == "fitness" else reply)


def _accept(answers: dict[str, Any], key: str, reply: str) -> None:
    from pydantic import TypeAdapter, ValidationError

    from coach.spec.athlete import Profile

    field = Profile.model_fields[key]
    bounded: Any = Annotated[field.annotation, field]
    try:
        answers[key] = TypeAdapter(bounded).validate_python(reply)
    except ValidationError as error:
        print(f"{error.errors()[0]['msg'].replace('Input', 'That')}.")


def _choose_strap() -> str | None:
    print("Put your strap on. Looking for it...")
    try:
        found = survey(SCAN_S, None)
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
