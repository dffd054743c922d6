"""Everything that comes to a daemon over MQTT, and who answers it."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import from_json

from coach.domain.notices import Notice, Reason
from coach.domain.parsing import validate
from coach.mqtt import topics
from coach.mqtt.commands import Command
from coach.mqtt.messages import Info, Reply
from coach.mqtt.readings import MqttSource, has_a_pulse
from coach.server import home_assistant
from coach.server.jobs import Job, JobQueue, SendReply
from coach.server.people import from_phone
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.room import Room
from coach.server.routes import FromAthlete, FromMember, FromTrainer, Route
from coach.server.shared import Shared
from coach.session.answer import Answer, refused
from coach.session.engine import BUTTONS
from coach.session.wording import in_words
from coach.system.errors import InputError

log = logging.getLogger(__name__)

REMEMBERED_IDS = 10_000
UNREADABLE = {
    "command": 'Not a command. Send JSON such as {"command": "pause", "id": "1"}',
    "upload": 'Not an upload. Send JSON such as {"name": "a.zwo", "base64": "...", "id": "1"}',
}
GONE = "Your athlete file cannot be used. The coach's terminal says why"
TRAINER_CHOOSES = "The trainer chooses for the whole class"


class _Received(NamedTuple):
    name: str
    fields: dict[str, Any]
    sender: str | None  # an athlete's id; the trainer, if None
    send_reply: SendReply


class Inbox:
    """Passes each reading to its source, and each command to the handler that `routes` names."""

    def __init__(self, shared: Shared, roster: Roster, room: Room, routes: Sequence[Route]) -> None:
        self._shared = shared
        self._roster = roster
        self._room = room
        self._from_athletes = {r.name: r for r in routes if isinstance(r, FromAthlete)}
        self._from_members = {r.name: r for r in routes if isinstance(r, FromMember)}
        self._from_trainer = {r.name: r for r in routes if isinstance(r, FromTrainer)}
        self._seen_ids: OrderedDict[tuple[str, int], None] = OrderedDict()
        self._quick = JobQueue()
        self._slow = JobQueue()

    async def run(self) -> None:
        await asyncio.gather(self._quick.run(), self._slow.run())

    def on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        if topic.startswith(home_assistant.PREFIX):
            self._roster.home_assistant.hear(topic, payload)
            return
        id, leaf = topics.parts(topic)
        if retained:  # left over from some earlier time
            if leaf == "info" and _daemon_in(payload) == self._shared.options.daemon_id:
                self._room.front_desk.left_behind.add(id)
            return
        if topic.startswith(topics.DAEMONS):
            self._on_command(topic, payload, None)
        elif topic.startswith(topics.MACHINES):
            self._roster.machines.receive(topic, payload)
        elif leaf == "hr":
            wearer = self._roster.participants.get(self._roster.straps.borrower(id) or id)
            if wearer and isinstance(wearer.source, MqttSource) and wearer.source.topic == topic:
                wearer.source.receive(payload)
            elif wearer is None and self._is_a_members_pulse(id, payload):
                self._room.front_desk.hear(id)
        elif leaf in ("command", "upload"):
            if id in self._roster.participants or self._is_awaited(id):
                self._on_command(topic, payload, id)
        elif (participant := self._roster.participants.get(id)) is None:
            if leaf == "phone":
                self._room.front_desk.hear(id)
        elif leaf == "phone":
            from_phone.hear(participant, self._roster.machines, payload)
        elif leaf == "info":
            self._notice_rival(participant, payload)

    def _is_awaited(self, id: str) -> bool:
        member = self._roster.books.members.get(id)
        return member is not None and self._roster.books.is_awaited(member)

    def _is_a_members_pulse(self, id: str, payload: bytes) -> bool:
        member = self._roster.books.members.get(id)
        strap = member and (self._shared.options.strap or member.strap)
        return strap == "mqtt" and has_a_pulse(payload)

    def _on_command(self, topic: str, payload: bytes, sender: str | None) -> None:
        _, leaf = topics.parts(topic)
        try:
            fields = _fields_in(payload, is_upload=leaf == "upload")
            command = Command.model_validate(fields)
        except ValueError:
            self._reply(topic, None, None, refused(UNREADABLE[leaf]))
            return
        if self._is_repeat(topic, command.id):
            return
        send_reply = partial(self._reply, topic, command.id, command.command)
        received = _Received(command.command, fields, sender, send_reply)
        is_absent = sender is not None and sender not in self._roster.participants
        if is_absent and received.name not in self._from_members:
            self._quick.add(Job(partial(self._after_checking_in, received)), send_reply)
        elif received.name == "start" and self._roster.is_out_of_date():
            self._quick.add(Job(partial(self._start_after_refresh, received)), send_reply)
        else:
            self._carry_out(received)

    async def _after_checking_in(self, received: _Received) -> Answer | None:
        member = self._roster.books.members.get(received.sender or "")
        answer = await self._room.front_desk.check_in(member) if member else refused(GONE)
        if not answer.accepted:
            return answer
        self._carry_out(received)
        return None

    async def _start_after_refresh(self, received: _Received) -> None:
        """A ceiling that was lowered a moment ago must hold in this workout."""
        problems = await self._roster.refresh()
        for problem in problems.values():
            log.warning("Left out: %s", problem)
        self._carry_out(received)

    def _carry_out(self, received: _Received) -> None:
        self._room.seconds.catch_up()
        try:
            result = self._handle(received)
        except InputError as error:
            result = refused(error)
        if isinstance(result, Job):
            queue = self._slow if result.is_slow else self._quick
            queue.add(result, received.send_reply)
        else:
            received.send_reply(result)

    def _handle(self, received: _Received) -> Answer | Job:
        name, fields, sender, _ = received
        if sender is None and name in self._from_trainer:
            for_all = self._from_trainer[name]
            return for_all.handle(validate(for_all.model, fields, name))
        member = self._roster.books.members.get(sender or "")
        if member and name in self._from_members:
            at_the_door = self._from_members[name]
            return at_the_door.handle(member, validate(at_the_door.model, fields, name))
        if sender is not None and name in self._from_athletes:
            own = self._from_athletes[name]
            participant = self._roster.participants.get(sender)
            if participant is None:
                return refused(GONE)
            participant.asked_s = self._shared.clock_s
            if self._room.controller.class_session and not own.in_a_class:
                return refused(TRAINER_CHOOSES)
            return own.handle(participant, validate(own.model, fields, name))
        return refused(in_words(Notice(Reason.UNKNOWN_COMMAND, ", ".join(BUTTONS))))

    def _reply(self, topic: str, id: str | int | None, command: str | None, answer: Answer) -> None:
        reply = Reply(id=id, command=command, **dict(answer))
        self._shared.mqtt.publish(f"{topic.rpartition('/')[0]}/reply", reply.payload())

    def _is_repeat(self, topic: str, id: str | int | None) -> bool:
        key = (topic, hash(str(id)))
        if id is None:
            return False
        repeat = key in self._seen_ids
        self._seen_ids[key] = None
        self._seen_ids.move_to_end(key)
        if len(self._seen_ids) > REMEMBERED_IDS:
            self._seen_ids.popitem(last=False)
        return repeat

    def _notice_rival(self, participant: Participant, payload: bytes) -> None:
        is_another = _daemon_in(payload) not in (None, self._shared.options.daemon_id)
        if is_another and participant.clash is None:
            participant.clash = (
                f"Another daemon also coaches someone called {participant.athlete.id}, so screens "
                "mix the two. Rename one athlete file."
            )
            log.warning("%s", participant.clash)


def _daemon_in(info: bytes) -> str | None:
    try:
        return Info.model_validate_json(info).daemon
    except ValidationError:
        return None


def _fields_in(payload: bytes, *, is_upload: bool) -> dict[str, Any]:
    """Raises ValueError. The page puts the fields that are not public under `data`."""
    fields = from_json(payload)
    if not isinstance(fields, dict):
        raise ValueError("not a JSON object")
    if is_upload:
        return fields if fields.get("command") == "import_part" else fields | {"command": "upload"}
    data = fields.pop("data", {})
    if not isinstance(data, dict):
        raise ValueError("`data` is not a JSON object")
    return data | fields
