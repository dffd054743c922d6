"""Everything that comes to a daemon over MQTT, and who answers it."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Mapping
from functools import partial

from pydantic import ValidationError

from coach.domain.parsing import validate
from coach.history.storage.choices import Hidden
from coach.mqtt import topics
from coach.mqtt.messages import Command, Info, Outcome, Reply, Upload
from coach.mqtt.readings import MqttSource
from coach.safety.feeling import FELT_WORDS
from coach.server import home_assistant
from coach.server.jobs import JobQueue, SendReply, done, refused
from coach.server.people import choosing, past_sessions
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.room import Room
from coach.server.shared import Shared
from coach.session.state import Answer, Message
from coach.system.errors import InputError

log = logging.getLogger(__name__)

REMEMBERED_IDS = 10_000
NOT_A_COMMAND = 'Not a command. Send JSON such as {"command": "pause", "id": "1"}'
NOT_AN_UPLOAD = 'Not an upload. Send JSON such as {"name": "a.zwo", "base64": "...", "id": "1"}'
TRAINER_CHOOSES = "The trainer chooses for the whole class"

Services = Mapping[str, Callable[[Command], Awaitable[Outcome]]]


class _Hide(Message):
    name: bool
    pulse: bool


class Inbox:
    def __init__(self, shared: Shared, roster: Roster, room: Room, services: Services) -> None:
        """`services` are commands for the daemon itself, and not for each of its athletes."""
        self._shared = shared
        self._roster = roster
        self._room = room
        self._services = services
        self._seen_ids: OrderedDict[tuple[str, int], None] = OrderedDict()
        # The slow ones start a process each
        self._quick = JobQueue()
        self._slow = JobQueue()

    async def run(self) -> None:
        await asyncio.gather(self._quick.run(), self._slow.run())

    def on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        if topic.startswith(home_assistant.PREFIX):
            self._roster.home_assistant.hear(topic, payload)
            return
        if retained:  # left over from some earlier time
            return
        id, leaf = topics.parts(topic)
        if topic.startswith(topics.DAEMONS):
            self._on_command(topic, payload, None)
        elif topic.startswith(topics.MACHINES):
            self._roster.machines.receive(topic, payload)
        elif leaf == "hr":
            wearer = self._roster.participants.get(self._roster.straps.borrower(id) or id)
            if wearer and isinstance(wearer.source, MqttSource) and wearer.source.topic == topic:
                wearer.source.receive(payload)
        elif (participant := self._roster.participants.get(id)) is None:
            return
        elif leaf == "command":
            self._on_command(topic, payload, participant)
        elif leaf == "upload":
            self._on_upload(topic, payload, participant)
        elif leaf == "info":
            self._notice_rival(participant, payload)

    def _on_command(self, topic: str, payload: bytes, participant: Participant | None) -> None:
        try:
            command = Command.model_validate_json(payload)
        except ValidationError:
            self._reply(topic, None, None, refused(NOT_A_COMMAND))
            return
        if self._is_repeat(topic, command.id):
            return
        send_reply = partial(self._reply, topic, command.id, command.command)
        if command.command == "start" and self._roster.is_out_of_date():
            self._quick.add(
                partial(self._start_after_refresh, command, participant, send_reply), send_reply
            )
        else:
            self._carry_out(command, participant, send_reply)

    async def _start_after_refresh(
        self, command: Command, participant: Participant | None, send_reply: SendReply
    ) -> None:
        """A ceiling that was lowered a moment ago must hold in this workout."""
        problems = await self._roster.refresh()
        for problem in problems.values():
            log.warning("Left out: %s", problem)
        if participant:
            participant = self._roster.participants.get(participant.athlete.id)
            if participant is None:
                raise InputError("Your athlete file cannot be used. The coach's terminal says why")
        self._carry_out(command, participant, send_reply)

    def _carry_out(
        self, command: Command, participant: Participant | None, send_reply: SendReply
    ) -> None:
        try:
            if participant:
                answer = self._for_one(participant, command, send_reply)
            else:
                answer = self._for_the_daemon(command, send_reply)
        except InputError as error:
            answer = refused(error)
        if answer:
            send_reply(answer)

    def _for_the_daemon(self, command: Command, send_reply: SendReply) -> Answer | None:
        service = self._services.get(command.command)
        if service:
            self._quick.add(partial(service, command), send_reply)
            return None
        return self._room.command_all(command)

    def _for_one(
        self, participant: Participant, command: Command, send_reply: SendReply
    ) -> Answer | None:
        """None if the answer is told later."""
        match command.command:
            case "choose" | "remove" if self._room.controller.class_session:
                return refused(TRAINER_CHOOSES)
            case "hide":
                asked = validate(_Hide, command.data, "hide")
                participant.library.hide(Hidden(asked.name, asked.pulse))
                participant.report()
                self._room.wall.keep_to(participant)
                return done("Noted")
            case "choose":
                return choosing.choose(participant, command)
            case "remove":
                return choosing.remove(participant, command)
            case "control":
                return participant.choose_control(on=command.on)
            case "editor":
                return choosing.for_the_editor(participant)
            case "rate" if command.felt and command.session:
                rating = (participant, command.session, command.felt, self._shared)
                self._quick.add(partial(past_sessions.rate_earlier, *rating), send_reply)
            case "rate" if command.felt:
                return participant.rate(command.felt)
            case "rate":
                return refused(f"`felt` is one of: {', '.join(FELT_WORDS)}")
            case "export":
                job = past_sessions.exporting(participant, command, self._shared)
                return done("The file is on its way") if self._slow.add(job, send_reply) else None
            case "history":
                self._quick.add(
                    lambda: past_sessions.history(participant, command, self._shared), send_reply
                )
            case "wear":
                self._quick.add(lambda: self._roster.hand_over(participant), send_reply)
            case name:
                return self._room.controller.command_for(participant, name)
        return None

    def _on_upload(self, topic: str, payload: bytes, participant: Participant) -> None:
        try:
            upload = Upload.model_validate_json(payload)
        except ValidationError:
            self._reply(topic, None, None, refused(NOT_AN_UPLOAD))
            return
        if self._room.controller.class_session:
            self._reply(topic, upload.id, "upload", refused(TRAINER_CHOOSES))
        elif not self._is_repeat(topic, upload.id):
            job = partial(choosing.take_upload, participant, upload, self._shared.options)
            self._slow.add(job, partial(self._reply, topic, upload.id, "upload"))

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
        try:
            daemon = Info.model_validate_json(payload).daemon
        except ValidationError:
            return
        if daemon != self._shared.options.daemon_id and participant.clash is None:
            participant.clash = (
                f"Another daemon also coaches someone called {participant.athlete.id}, so screens "
                "mix the two. Rename one athlete file."
            )
            log.warning("%s", participant.clash)
