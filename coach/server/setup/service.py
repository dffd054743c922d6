"""The daemon's answers to the page's set-up."""

import asyncio
import contextlib
import importlib
import secrets
import unicodedata
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from coach.domain import screening
from coach.domain.athlete import Athlete, Profile, athlete_files, athlete_id, load_athlete
from coach.domain.enrolment import id_for
from coach.domain.equipment import stations_in
from coach.domain.members import MAX_MEMBERS, Member, partial_profile
from coach.domain.parsing import LIMIT_MB, parse_toml, read_toml, validate
from coach.history.progress.updates import stored_updates
from coach.history.storage.journal import Journal
from coach.history.storage.used_ids import is_used
from coach.mqtt.commands import Command, Save, SetUp, UpdateFile
from coach.planning.inputs import PlanningInputs
from coach.server.options import DaemonOptions
from coach.server.people.roster import Roster
from coach.server.setup.changes import (
    ON_THE_PAGE,
    file_with,
    refuse_an_earlier_ceiling,
    refuse_other_sources,
    rewritten,
    rises,
)
from coach.server.setup.guests import Guests
from coach.session.answer import Answer, done, refused
from coach.system.errors import CannotError, InputError
from coach.system.saving import save
from coach.system.text import read_text

if TYPE_CHECKING:
    from coach.server.setup.choices import DeviceChoices

SOURCE = "set-up"
TO_BE_ASKED = ("age", "weight_kg", "fitness", "hr_rest")  # if an imported list lacked them


class SetupService:
    """Fills the page's set-up form, lists the straps in range, and saves athlete files."""

    def __init__(
        self, options: DaemonOptions, roster: Roster, guests: Guests, journal: Journal
    ) -> None:
        self._journal = journal
        self._options = options
        self._roster = roster
        self._guests = guests
        self._choices: DeviceChoices | None = None

    async def close(self) -> None:
        if self._choices:
            await self._choices.close()

    async def form(self, command: SetUp) -> Answer:
        return await self._form(self._about_whom(command), is_own=False)

    async def own_form(self, member: Member, _: Command) -> Answer:
        return await self._form(_unanswered(member), is_own=True)

    async def save(self, command: Save) -> Answer:
        return await self._save(self._about_whom(command), command)

    async def own_save(self, member: Member, command: Save) -> Answer:
        if command.answers.keys() & {"strap", "machine", "machine_kind", "power_scale"}:
            return refused("The trainer chooses your strap")
        return await self._save(_unanswered(member), command)

    async def _form(self, who: Member | None, *, is_own: bool) -> Answer:
        profile = await asyncio.to_thread(_profile_of, who) if who else None
        workout = self._options.workouts[0]
        families: dict[str, str] = {}
        for name, exercise in workout.catalogue.items():
            families.setdefault(workout.family(name), exercise.label)
        given = profile and profile.model_dump(include=set(ON_THE_PAGE))
        if who and given and who.is_unanswered:
            table = await asyncio.to_thread(read_toml, who.path)
            given |= {key: None for key in TO_BE_ASKED if key not in table}
        for name in workout.catalogue.keys() & (profile.exclude if profile else ()):
            families.setdefault(name, workout.catalogue[name].label)  # one of a family
        return done(
            "Here it is",
            screening={
                "questions": screening.QUESTIONS,
                "active_question": screening.ACTIVE_QUESTION,
                "needs_a_clinician": screening.NEEDS_A_CLINICIAN,
                "diseases": screening.DISEASES,
                "advice": screening.ADVICE,
            },
            stations=stations_in(workout.catalogue),
            exercises=families,
            asks_for_strap=self._options.strap is None and not is_own,
            asks_for_machine=self._options.machine is None and not is_own,
            answers=given,
            ceiling_bpm=profile and who and who.age and profile.ceiling_bpm,
            is_unanswered=bool(who and who.is_unanswered),
        )

    async def straps(self, command: SetUp) -> Answer:
        self._about_whom(command)
        # bleak is slow to load
        await asyncio.to_thread(importlib.import_module, "coach.server.setup.choices")
        from coach.server.setup.choices import DeviceChoices

        self._choices = self._choices or DeviceChoices(self._roster)
        return done("Here they are", **self._choices.listed())

    async def _save(self, who: Member | None, command: Save) -> Answer:
        path, old, before = await asyncio.to_thread(self._as_it_is, who, command)
        text = rewritten(before, command.answers | screening.limits_for(command.health))
        new = validate(Profile, parse_toml(text, Path(SOURCE)), SOURCE)
        if "name" in command.answers and not _shows(new.name) and (old is None or old.name):
            raise InputError("`name` is empty. Give one.")
        refuse_other_sources(old, new)
        if not command.ceiling_is_new:
            refuse_an_earlier_ceiling(old, new)
        athlete = Athlete(id=athlete_id(path), source=SOURCE, **new.model_dump())
        PlanningInputs(athlete, self._options.workouts[0])  # its names must exist, and some be left
        raised = list(rises(None if who and who.is_unanswered else old, new))
        if raised and raised != command.confirmed:
            return refused("This needs confirming", rises=raised)

        await self.close()  # so that the chosen strap is free
        present = self._roster.participants.get(athlete.id)
        if present and present.under_way:
            return refused(f"Finish the workout of {present.wall_name} first")
        is_a_guest = command.guest and not who
        if is_a_guest:
            self._guests.expect(athlete.id, command.borrows, command.hides)
        await asyncio.to_thread(_write, path, text)
        problem = (await self._roster.refresh()).get(path)
        if problem:
            await asyncio.to_thread(_write, path, before) if who else path.unlink(missing_ok=True)
            self._roster.straps.loans.pop(athlete.id, None)
            await self._roster.refresh()
            raise problem
        if is_a_guest and (guest := self._roster.books.at(path)):
            await self._guests.check_in(guest)
        return done(f"Saved. Your ceiling is {new.ceiling_bpm} bpm", athlete=athlete.id)

    async def update_file(self, command: UpdateFile) -> Answer:
        member = self._about_whom(command)
        who = self._roster.participants.get(member.id) if member else None
        if who is None or who.under_way:
            return refused("Finish the workout first")
        read = partial(stored_updates, athlete=who.athlete)
        offered = await asyncio.to_thread(self._journal.read, read) or ()
        if not any((each.key, each.value) == (command.key, command.value) for each in offered):
            return refused("That is no longer on offer")
        path = Path(who.athlete.source)
        text, new = await asyncio.to_thread(file_with, path, {command.key: command.value})
        raised = list(rises(who.athlete, new))
        if raised and raised != command.confirmed:
            return refused("This needs confirming", rises=raised)
        await asyncio.to_thread(_write, path, text)
        await self._roster.refresh()
        return done(f"Saved. Your ceiling is {new.ceiling_bpm} bpm")

    def _about_whom(self, command: SetUp) -> Member | None:
        who = self._roster.books.members.get(command.athlete or "")
        if command.athlete is None and not (command.guest or self._options.member_folders):
            raise CannotError("To add people on the page, give --athlete a folder, or leave it out")
        if command.athlete is not None and not (who and self._options.manages(who.path)):
            raise CannotError("The page changes only people whose files are in a folder")
        return who

    def _as_it_is(self, who: Member | None, command: Save) -> tuple[Path, Profile | None, str]:
        if who:
            return who.path, _profile_of(who), read_text(who.path, LIMIT_MB)
        name = command.answers.get("name")
        name = name if isinstance(name, str) else None
        folder = self._options.guest_folder if command.guest else self._options.member_folders[0]
        if self._roster.books.is_full and not command.guest:
            raise CannotError(f"The books hold {MAX_MEMBERS:,} people already, which is the limit")
        taken = {*self._roster.participants, *self._roster.books.members}
        taken |= {path.stem for path in athlete_files([folder]) if path != folder}
        return folder / f"{self._new_id(name, taken, is_guest=command.guest)}.toml", None, ""

    def _new_id(self, name: str | None, taken: set[str], *, is_guest: bool) -> str:
        """Another Sam must never come into an earlier one's history, learned heart or link."""
        random_id = f"{id_for(name)}-{secrets.token_hex(3)}"
        if is_guest:
            return random_id
        here = {id.casefold() for id in taken}
        unused = self._journal.read(
            lambda store: id_for(name, lambda id: id.casefold() in here or is_used(store.db, id))
        )
        return unused or random_id  # with no database, nobody knows which were used


def _unanswered(member: Member) -> Member:
    """A person's own link may fill in their form once. After that, changes are the trainer's."""
    if not member.is_unanswered:
        raise CannotError("Your answers have been saved already")
    return member


def _profile_of(member: Member) -> Profile:
    """Blocks."""
    if member.is_unanswered:
        return partial_profile(read_toml(member.path), member.path)
    return load_athlete(member.path)


def _shows(name: str | None) -> bool:
    return any(unicodedata.category(letter)[0] in "LNS" for letter in name or "")


def _write(path: Path, text: str) -> None:
    with contextlib.suppress(OSError):  # saving will say what is wrong
        for folder in reversed(path.parents[:3]):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    save(path, text.encode())
