"""The questions of `coach init`, and what it says that it has understood."""

import contextlib
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import TypeAdapter, ValidationError

from coach.domain import screening
from coach.domain.athlete import KG_PER_LB, Profile
from coach.domain.catalogue import shipped_catalogue
from coach.domain.enrolment import parse_weight, weight_in_words
from coach.domain.equipment import parse_equipment, stations_in
from coach.domain.station_names import LABELS
from coach.system.errors import InputError

Answers = dict[str, Any]

MAY_BE_POUNDS = 100
FIRST_QUESTIONS = ("heart", "symptoms", "medicine")


def ask_about_the_body(answers: Answers) -> None:
    _ask(answers, "name", "Your name")
    _ask(answers, "age", "Age", needed=True)
    while answers["weight_kg"] is None and answers["weight_lb"] is None:
        _ask_for_the_weight(answers)
    _ask(answers, "fitness", "Fitness: low, average, high or athlete (Enter for average)")
    _ask(answers, "hr_rest", "Resting heart rate (Enter if unknown)")
    _ask(answers, "hr_max", "Maximum heart rate, if it was measured (Enter if not)")


def ask_about_health() -> set[str]:
    """The questions answered with a yes. A script is asked those that every release has had."""
    keys = list(screening.QUESTIONS) if _is_a_person() else FIRST_QUESTIONS
    yes = {key for key in keys if typer.confirm(screening.QUESTIONS[key], default=None)}
    if _is_a_person():
        _ask_if_active(yes)
    return yes


def ask_a_script_the_rest(yes: set[str]) -> bool:
    """Says whether it was one. These come last, so that an older script's answers stay in place."""
    if _is_a_person():
        return False
    with contextlib.suppress(typer.Abort):
        for key, question in screening.QUESTIONS.items():
            if key not in FIRST_QUESTIONS and typer.confirm(question, default=None):
                yes.add(key)
        _ask_if_active(yes)
    return True


def apply_health(answers: Answers, yes: set[str], *, may_ask: bool) -> None:
    limits = screening.limits_for(yes)
    if _is_a_person() and limits.keys() & {"medical_caution", "intensity"}:
        answers["hr_ceiling"] = None  # one from before these answers is no clinician's
        may_ask = True
    answers |= limits
    if answers.get("medical_caution") and answers["hr_ceiling"] is None and may_ask:
        print("Then no ceiling is computed for you. Ask a clinician what rate to stay under.")
        _ask(answers, "hr_ceiling", "That heart rate (Enter if you have none yet)")


def ask_about_equipment() -> tuple[str, ...] | None:
    print(f"Equipment can be: {', '.join(stations_in(shipped_catalogue()))}.")
    while True:
        try:
            reply = typer.prompt("Which do you have? (a list, none, or all)", default="none")
        except typer.Abort:
            if _is_a_person():
                raise
            return None  # a script that does not know of this question
        if reply.strip().lower() == "all":
            return None
        try:
            return parse_equipment(reply, shipped_catalogue(), "Equipment")
        except InputError as error:
            print(error)


def understood(profile: Profile, file: Path) -> Iterator[str]:
    labels = [LABELS.get(name, name).lower() for name in profile.equipment or ()]
    measured = "measured" if profile.hr_max else "estimated from your age"
    yield f"Wrote {file}:"
    yield f"  Age {profile.age}, {weight_in_words(profile.kg)}, fitness {profile.fitness}"
    yield f"  Heart rate {profile.hr_rest} at rest, and {profile.max_bpm:.0f} at most ({measured})"
    yield f"  Equipment: {'all' if profile.equipment is None else ', '.join(labels) or 'none'}"
    yield f"  Strap: {profile.strap or 'none yet'}"
    yield f"Your ceiling is {profile.ceiling_bpm} bpm. If anything is wrong, edit the file."
    if profile.warning:
        yield f"Warning: {profile.warning}"
    words = ["coach", "run", "--athlete", str(file)]
    if not profile.strap:
        yield 'Find your strap with `coach scan`, and add it to the file as strap = "its name".'
        yield "Until then, you can try a simulated one."
        words += ["--strap", "sim"]
    yield f"Then: {subprocess.list2cmdline(words) if os.name == 'nt' else shlex.join(words)}"


def _is_a_person() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def _ask_if_active(yes: set[str]) -> None:
    if screening.has_a_disease(yes) and typer.confirm(screening.ACTIVE_QUESTION, default=None):
        yes.add(screening.ACTIVE)


def _ask_for_the_weight(answers: Answers) -> None:
    reply = typer.prompt("Weight, as in 75 kg, 165 lb or 11 st 11").strip()
    if reply.isdecimal() and int(reply[:9]) >= MAY_BE_POUNDS and _is_a_person():
        reply += " lb" if typer.confirm(f"Is that {reply} pounds?", default=None) else " kg"
    weight = parse_weight(reply)
    if weight is None:
        print("That cannot be read as a weight.")
    elif _accept(answers, *weight):
        kg = answers["weight_kg"] or KG_PER_LB * answers["weight_lb"]
        print(f"  Understood: {weight_in_words(kg)}")


def _ask(answers: Answers, key: str, question: str, *, needed: bool = False) -> None:
    while answers[key] is None:
        reply = typer.prompt(question, default=None if needed else "", show_default=False).strip()
        if not reply and not needed:
            return
        _accept(answers, key, reply.lower() if key == "fitness" else reply)


def _accept(answers: Answers, key: str, reply: object) -> bool:
    field = Profile.model_fields[key]
    bounded: Any = Annotated[field.annotation, field]
    try:
        answers[key] = TypeAdapter(bounded).validate_python(reply)
    except ValidationError as error:
        print(f"{error.errors()[0]['msg'].replace('Input', 'That')}.")
    return answers[key] is not None
