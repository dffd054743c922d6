"""One clock and one inbox for all of a daemon's athletes."""

import asyncio
import base64
import logging
import time
from collections import OrderedDict

from pydantic import ValidationError

from coach.mqtt import home_assistant, topics
from coach.mqtt.messages import DOWNLOADS, Command, File, Info, Reply
from coach.mqtt.readings import MqttSource
from coach.room.participant import Participant, Shared
from coach.room.roster import Roster
from coach.session.state import Answer
from coach.system.worker import Worker, WorkerError
from devices.quality import STALEST_S

log = logging.getLogger(__name__)

REMEMBERED_IDS = 10_000
LONGEST_BREAK_S = 120  # enough for every reading to be stale; more would change nothing
EXPORTS_WAITING, EXPORT_S = 40, 60


class Room:
    def __init__(self, shared: Shared, roster: Roster) -> None:
        self.done = asyncio.Event()  # every session that began has ended
        self._shared = shared
        self._roster = roster
        self._seen_ids: OrderedDict[tuple[str, int], None] = OrderedDict()
        self._exports: asyncio.Queue[tuple[Participant, Command]] = asyncio.Queue(EXPORTS_WAITING)
        self._report_due = time.monotonic()

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    def second(self) -> None:
        self._shared.clock_s += 1
        self._shared.ticked_at = time.monotonic()
        everyone, report = self.everyone, self._is_report_due()
        for participant in everyone:
            with participant.shielded():
                participant.second()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)
        # Whoever leaves a station is announced before whoever takes it.
        for participant in sorted(
            everyone, key=lambda p: bool(p.state.now and p.state.now.station), reverse=True
        ):
            with participant.shielded():
                if all_planned:
                    participant.go_if_ready()
                participant.report() if report else participant.flush()
        if any(p.summary for p in everyone) and not any(p.under_way for p in everyone):
            self.done.set()

    def wake(self, slept_s: float) -> None:
        lost_s = min(max(round(slept_s * self._shared.options.speed), STALEST_S), LONGEST_BREAK_S)
        self._shared.clock_s += lost_s
        for participant in self.everyone:
            with participant.shielded():
                participant.wake(lost_s)
                participant.flush()

    def command_all(self, name: str) -> Answer:
        """The trainer's word. `start` is for those who are waiting, or else for a new class."""
        everyone = self.everyone
        if name == "confirm" and len(everyone) > 1:
            return Answer(accepted=False, reason="Each person confirms on their own screen")
        if name == "start" and any(p.under_way or p.is_ready for p in everyone):
            everyone = [p for p in everyone if p.engine.phase != "finished"]
        answers = []
        for participant in everyone:
            with participant.shielded():
                answers.append(participant.command(name))
        nobody = Answer(accepted=False, reason="Nobody is here")
        return max(answers, key=lambda answer: answer.accepted, default=nobody)

    def on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        if topic == home_assistant.STATUS_TOPIC:
            for athlete in [p.athlete for p in self.everyone if payload == b"online"]:
                self._roster.announce(athlete)
            return
        if retained:  # left over from some earlier time
            return
        id, leaf = topics.parts(topic)
        if topic.startswith(topics.DAEMONS):
            self._on_command(topic, payload, None)
        elif (participant := self._roster.participants.get(id)) is None:
            return
        elif leaf == "command":
            self._on_command(topic, payload, participant)
        elif leaf == "hr" and isinstance(participant.source, MqttSource):
            participant.source.receive(payload)
        elif leaf == "info":
            self._notice_rival(participant, payload)

    async def export_on_request(self) -> None:
        """In a process of its own, since writing a FIT file takes seconds."""
        while True:
            participant, command = await self._exports.get()
            record, worker = participant.recorder.record, Worker("coach.records.exports")
            try:
                if record is not None:
                    job = ("coach.records.exports:export", record, command.format)
                    data = base64.b64encode(await worker.call(*job, timeout_s=EXPORT_S)).decode()
                    name = f"{record.header.id}.{command.format}"
                    participant.publisher.send("file", File(id=command.id, name=name, base64=data))
            except WorkerError as error:
                log.warning("An export failed: %s", error)
            finally:
                await worker.close()

    def _is_report_due(self) -> bool:
        now, speed = time.monotonic(), self._shared.options.speed
        if now < self._report_due - 0.5 / speed:
            return False
        self._report_due = max(self._report_due + 1, now + 0.5)
        return True

    def _on_command(self, topic: str, payload: bytes, participant: Participant | None) -> None:
        try:
            command = Command.model_validate_json(payload)
        except ValidationError:
            reason = 'Not a command. Send JSON such as {"command": "pause", "id": "1"}'
            reply = Reply(id=None, command=None, accepted=False, reason=reason)
        else:
            if self._is_repeat(topic, command):
                return
            if participant is None:
                answer = self.command_all(command.command)
            elif command.command == "export":
                answer = self._export(participant, command)
            else:
                answer = participant.command(command.command, command.workout)
            reply = Reply(id=command.id, command=command.command, **answer.model_dump())
        self._shared.link.publish(topic.removesuffix("command") + "reply", reply.model_dump_json())

    def _is_repeat(self, topic: str, command: Command) -> bool:
        key = (topic, hash(str(command.id)))
        if command.id is None:
            return False
        repeat, self._seen_ids[key] = key in self._seen_ids, None
        self._seen_ids.move_to_end(key)
        if len(self._seen_ids) > REMEMBERED_IDS:
            self._seen_ids.popitem(last=False)
        return repeat

    def _export(self, participant: Participant, command: Command) -> Answer:
        if command.format not in DOWNLOADS:
            return Answer(accepted=False, reason=f"`format` is one of: {', '.join(DOWNLOADS)}")
        if participant.summary is None or not participant.summary.duration_s:
            return Answer(accepted=False, reason="There is no finished workout to export")
        if self._exports.full():
            return Answer(accepted=False, reason="Too many exports are waiting. Try again soon")
        self._exports.put_nowait((participant, command))
        return Answer(accepted=True, reason="The file is on its way")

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
