"""Checking members in when they are heard or ask, and out when they have gone."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from typing import NamedTuple

from coach.classes.message import LeftOut
from coach.domain.members import Member
from coach.history.storage.choices import alias_of, hidden_by
from coach.mqtt import topics
from coach.server.people.lookout import Lookout
from coach.server.people.participant import Participant
from coach.server.people.publisher import Publisher
from coach.server.people.roster import FullError, Roster
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.errors import CannotError, InputError
from coach.system.faults import FaultShield

log = logging.getLogger(__name__)

LOOK_EVERY_S = 1.0
ASKS_AGAIN_S = 3.0
AT_THE_DOOR_S = 30.0  # for how long someone who was turned away is shown, once they are not heard
# On the room's clock, since they were last heard or asked for anything:
GIVES_WAY_S = 20  # to someone who needs their place
GONE_S = 120
GONE_AFTER_ASKING_S = 600  # they may be looking for their strap; or they are halted


class Refusal(NamedTuple):
    """Why someone is not let in, for themselves and for the wall."""

    for_them: str
    for_the_wall: str


FULL = Refusal("The class is full. You are checked in as soon as there is a place", "it is full")
UNANSWERED = Refusal("Answer the health questions first", "has to answer the health questions")
SHARED = Refusal("Another member has the same strap. Check in on your page", "shares a strap")
UNUSABLE = Refusal("Your athlete file cannot be used. Ask the trainer", "their file cannot be used")


class _AtTheDoor(NamedTuple):
    refusal: Refusal
    name: str
    asked_at: float


class FrontDesk:
    """People are let in one at a time and between the cues, so that a crowd disturbs nobody."""

    def __init__(self, shared: Shared, roster: Roster, is_class_on: Callable[[], bool]) -> None:
        self.left_behind: set[str] = set()  # whose topics a crash may have left standing
        self.lookout = Lookout(roster.books, roster.straps, self._hear_strap)
        self._shared = shared
        self._roster = roster
        self._books = roster.books
        self._is_class_on = is_class_on
        self._queue: dict[str, Refusal | None] = {}  # with any that is known already
        self._is_wanted = asyncio.Event()
        self._door: dict[str, _AtTheDoor] = {}
        self._tried_at: dict[str, float] = {}
        self._shield = FaultShield("checking in")

    @property
    def turned_away(self) -> list[LeftOut]:
        return [
            LeftOut(athlete=id, reason=each.refusal.for_the_wall, name=each.name)
            for id, each in self._door.items()
        ]

    async def run(self) -> None:
        await asyncio.gather(self._let_in(), self._see_out(), self.lookout.run())

    def hear(self, id: str, refusal: Refusal | None = None) -> None:
        """Their strap has been heard."""
        member = self._books.members.get(id)
        is_new = id not in self._roster.participants and id not in self._tried_at
        if member and is_new and self._books.is_awaited(member):
            self._queue[id] = refusal
            self._is_wanted.set()

    async def check_in(self, member: Member) -> Answer:
        """They have asked, or the trainer has for them."""
        refusal = await self._admit(member)
        if refusal:
            return refused(refusal.for_them, is_unanswered=member.is_unanswered)
        self._roster.participants[member.id].asked_s = self._shared.clock_s
        return done("Checked in")

    def close(self) -> None:
        for id in list(self._door):
            self._leave_the_door(id)

    async def _let_in(self) -> None:
        while await self._is_wanted.wait():
            self._is_wanted.clear()
            while self._queue:
                await self._shared.between_cues()
                id = next(iter(self._queue))
                member = self._books.members.get(id)
                with self._shield(), contextlib.suppress(CannotError):  # another room has them
                    if member:
                        await self._admit(member, self._queue[id])
                self._tried_at[id] = time.monotonic()
                del self._queue[id]

    async def _admit(self, member: Member, refusal: Refusal | None = None) -> Refusal | None:
        """Raises CannotError if another daemon is coaching them."""
        refusal = UNANSWERED if member.is_unanswered else refusal
        try:
            if refusal is None:
                await self._make_room_for(member)
                await self._roster.check_in(member)
        except FullError:
            refusal = FULL
        except InputError as error:
            refusal = UNUSABLE
            if member.id not in self._door:
                log.warning("Left out: %s", error)
        if refusal:
            await self._turn_away(member, refusal)
        else:
            self._leave_the_door(member.id)
        return refusal

    async def _make_room_for(self, member: Member) -> None:
        if self._roster.is_full and member.id not in self._roster.participants:
            idle = [each for each in self._leaving() if self._away_s(each) >= GIVES_WAY_S]
            if idle:
                await self._roster.check_out(max(idle, key=self._away_s))

    async def _turn_away(self, member: Member, refusal: Refusal) -> None:
        before = self._door.get(member.id)
        if before and before.refusal == refusal:
            name = before.name
        else:
            journal = self._shared.journal
            hidden = await asyncio.to_thread(journal.read, lambda db: hidden_by(db, member.id))
            name = self._books.namesakes.get(member.id, member.name)
            log.warning("%s is not checked in: %s.", name, refusal.for_the_wall)
            name = alias_of(member.id) if hidden and hidden.name else name
            self._sign(member.id, refusal.for_them)
        self._door[member.id] = _AtTheDoor(refusal, name, time.monotonic())

    def _leave_the_door(self, id: str) -> None:
        if self._door.pop(id, None) and id not in self._roster.participants:
            self._sign(id, "")

    def _sign(self, id: str, words: str) -> None:
        self._shared.mqtt.publish(topics.athlete(id, "text"), words, retain=True)

    async def _see_out(self) -> None:
        while True:
            await asyncio.sleep(LOOK_EVERY_S)
            now = time.monotonic()
            self._tried_at = {id: t for id, t in self._tried_at.items() if now - t < ASKS_AGAIN_S}
            for id, each in list(self._door.items()):
                if now - each.asked_at > AT_THE_DOOR_S or id in self._roster.participants:
                    self._leave_the_door(id)
            self._clear_what_was_left()
            for participant in filter(self._has_gone, self._leaving()):
                await self._shared.between_cues()
                with self._shield():
                    await self._roster.check_out(participant)

    def _clear_what_was_left(self) -> None:
        here = {*self._roster.participants, *self._door, *self._queue}
        for id in self.left_behind - here if self._books.is_large else ():
            Publisher(self._shared.mqtt, id).clear()
        self.left_behind = set()

    def _leaving(self) -> list[Participant]:
        """Those who could be checked out."""
        members = self._books.members
        return [
            each
            for id, each in self._roster.participants.items()
            if id in members and self._books.is_awaited(members[id])
            if not (each.under_way or each.borrowed)
        ]

    def _away_s(self, participant: Participant) -> float:
        return self._shared.clock_s - max(participant.heard_s, participant.asked_s)

    def _has_gone(self, participant: Participant) -> bool:
        if participant.summary and self._is_class_on():  # or they would come back as a latecomer
            return False
        is_expected = participant.engine.halt or participant.asked_s >= participant.heard_s
        return self._away_s(participant) >= (GONE_AFTER_ASKING_S if is_expected else GONE_S)

    def _hear_strap(self, wearers: list[Member]) -> None:
        """Of two who name it, nobody knows which has it on."""
        if not any(member.id in self._roster.participants for member in wearers):
            for member in wearers:
                self.hear(member.id, SHARED if len(wearers) > 1 else None)
