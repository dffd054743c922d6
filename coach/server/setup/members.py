"""The trainer's list of members on the page: searching it, and importing one."""

import base64
import binascii
import logging
from functools import partial
from pathlib import Path
from typing import Any

from coach.domain.member_list import LIMIT_MB
from coach.domain.members import Member, search
from coach.mqtt.commands import FindMembers, ImportMembers
from coach.server.jobs import Job
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.text import MEGABYTE, printable
from coach.system.worker import call_once

log = logging.getLogger(__name__)

MOST_FOUND = 40
IMPORT = "coach.history.outside.member_import:import_members"
IMPORT_TAKES_S = 120


class Members:
    """Answers the page's Members panel."""

    def __init__(self, shared: Shared, roster: Roster) -> None:
        self._options = shared.options
        self._roster = roster
        self._batch = ""
        self._received = bytearray()

    def find(self, command: FindMembers) -> Answer:
        members = self._roster.books.members
        found = search(members.values(), command.words)
        return done(
            "Here they are",
            members=list(map(self._about, found[:MOST_FOUND])),
            found=len(found),
            total=len(members),
            unanswered=sum(member.is_unanswered for member in members.values()),
            can_add=bool(self._options.member_folders),
        )

    def receive(self, command: ImportMembers) -> Answer | Job:
        name = printable(command.name)
        if not self._options.member_folders:
            return refused("To import members, give --athlete a folder, or leave it out")
        if command.offset == 0:
            self._batch = command.batch
            self._received = bytearray()
        try:
            piece = base64.b64decode(command.base64, validate=True)
        except (binascii.Error, ValueError):
            piece = None
        if piece is None or (command.batch, command.offset) != (self._batch, len(self._received)):
            return refused("Part of the list was lost on its way. Choose it again")
        self._received += piece
        if len(self._received) > LIMIT_MB * MEGABYTE:
            self._received = bytearray()
            return refused(f"{name}: larger than the limit of {LIMIT_MB} MB. Is it the right file?")
        if not command.is_last:
            return done("Received")
        data = bytes(self._received)
        self._received = bytearray()
        return Job(partial(self._import, data, Path(name)), is_slow=True)

    async def _import(self, data: bytes, source: Path) -> Answer:
        options = self._options
        books = (options.member_folders[0], options.athlete_paths, options.data_folder)
        imported = await call_once(IMPORT, data, source, *books, timeout_s=IMPORT_TAKES_S)
        for problem in (await self._roster.refresh()).values():
            log.warning("Left out: %s", problem)
        return done(imported.words, problems=imported.problems, notes=imported.notes)

    def _about(self, member: Member) -> dict[str, Any]:
        return {
            "athlete": member.id,
            "name": self._roster.books.namesakes.get(member.id, member.name),
            "age": member.age,
            "strap": member.strap,
            "is_here": member.id in self._roster.participants,
            "is_guest": member.path.parent == self._options.guest_folder,
            "is_unanswered": member.is_unanswered,
            "is_editable": self._options.manages(member.path),
        }
