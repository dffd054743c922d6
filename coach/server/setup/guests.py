"""Lending the gym's straps, keeping a guest, and removing a person."""

import asyncio
import logging
import shutil
from functools import partial
from pathlib import Path

from coach.domain.members import Member
from coach.history.storage.choices import Hidden, save_hidden
from coach.history.storage.people import athlete_lock, forget_person
from coach.history.storage.used_ids import mark_used
from coach.mqtt.commands import AboutPerson, Lend, RemovePerson
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.room import Room
from coach.server.shared import Shared
from coach.session.answer import Answer, done
from coach.system.errors import CannotError, InputError

log = logging.getLogger(__name__)

LOOK_EVERY_S = 0.2
NOT_HERE = "That person is no longer here"


class Guests:
    """Answers the trainer's commands about guests, lent straps and people who leave."""

    def __init__(self, shared: Shared, roster: Roster, room: Room) -> None:
        self._shared = shared
        self._roster = roster
        self._room = room

    async def take_straps_back(self) -> None:
        """After one class, or the next wearer would get this person's ceiling. A halt keeps it."""
        while True:
            await asyncio.sleep(LOOK_EVERY_S)
            for person in list(self._roster.participants.values()):
                if person.has_used_loan and not (person.engine.halt or person.under_way):
                    await self._change(person, None)

    async def check_in(self, member: Member) -> Answer:
        return await self._room.front_desk.check_in(member)

    def expect(self, id: str, label: str | None, hidden: Hidden | None) -> None:
        """Before a guest is admitted, so that they are never shown or heard in any other way."""
        if label:
            self._must_be_free(label)
            self._roster.straps.loans[id] = label
        if hidden:
            self._shared.journal.write(partial(save_hidden, athlete=id, hidden=hidden))

    def _must_be_free(self, label: str) -> None:
        straps = self._roster.straps
        if label not in straps.pool:
            raise InputError(f"The gym file has no strap `{label}`.")
        person = self._roster.participants.get(straps.borrower(label) or "")
        if person:
            raise CannotError(f"{person.wall_name} has that strap. Take it back first")

    async def lend(self, command: Lend) -> Answer:
        person = self._roster.participants.get(command.athlete)
        if person is None:
            raise CannotError(NOT_HERE)
        if command.strap:
            self._must_be_free(command.strap)
        await self._change(person, command.strap)
        return done(f"{person.wall_name} has {command.strap}" if command.strap else "Taken back")

    async def _change(self, person: Participant, label: str | None) -> None:
        person.has_used_loan = False
        try:
            await self._roster.change_strap(person, label)
        except InputError as error:
            if label:
                raise
            log.warning("%s", error)
        self._room.update()

    async def keep(self, command: AboutPerson) -> Answer:
        """They stay as they are in the room, with any strap that they have borrowed."""
        guest = self._guest(command)
        name = self._name_of(guest)
        options = self._shared.options
        folder = next(iter(options.member_folders), options.people_folder)
        await asyncio.to_thread(_move, guest.path, folder / guest.path.name)
        await self._roster.refresh()
        if guest.id in self._roster.books.members:
            loan = self._roster.straps.loans.get(guest.id)
            return done(f"{name} is a member now" + f", and still has {loan}" * bool(loan))
        log.warning("To coach them again, add %s to --athlete.", guest.id)
        return done("Kept. The coach's terminal says how to coach them again")

    async def forget(self, command: AboutPerson) -> Answer:
        return await self._erase(self._guest(command))

    async def remove(self, command: RemovePerson) -> Answer:
        member = self._at_rest(command)
        name = self._name_of(member)
        options = self._shared.options
        if not options.manages(member.path):
            raise CannotError("The page removes only people whose files are in a folder")
        self._shared.journal.write(lambda store: mark_used(store.db, member.id))  # and their link
        if command.erase:
            return await self._erase(member)
        target = options.data_folder / "removed" / member.path.name
        async with self._roster.without(member):
            await asyncio.to_thread(_move, member.path, target)
        self._room.update()
        return done(f"Removed {name}. Their workouts are kept")

    async def _erase(self, member: Member) -> Answer:
        name = self._name_of(member)
        journal = self._shared.journal
        async with self._roster.without(member):
            with athlete_lock(journal.folder, member.id):
                self._room.wall.forget(member.id)
                erase = partial(forget_person, folder=journal.folder, athlete=member.id)
                await asyncio.to_thread(journal.erase, erase)
            if journal.problem:
                raise CannotError("The record could not be deleted. The coach's terminal says why")
            member.path.unlink(missing_ok=True)
        self._room.update()
        return done(f"Nothing is kept of {name}")

    def _name_of(self, member: Member) -> str:
        person = self._roster.participants.get(member.id)
        return person.wall_name if person else member.name

    def _at_rest(self, command: AboutPerson) -> Member:
        member = self._roster.books.members.get(command.athlete)
        person = self._roster.participants.get(command.athlete)
        if person and person.under_way:
            raise CannotError(f"Finish the workout of {person.wall_name} first")
        if member is None:
            raise CannotError(NOT_HERE)
        return member

    def _guest(self, command: AboutPerson) -> Member:
        member = self._at_rest(command)
        if member.path.parent != self._shared.options.guest_folder:
            raise CannotError("Only a guest can be kept or forgotten")
        return member


def _move(path: Path, target: Path) -> None:
    try:
        target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        shutil.move(path, target)
    except OSError as error:
        raise CannotError(f"{target}: cannot be written ({error.strerror})") from None
