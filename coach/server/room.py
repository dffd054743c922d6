"""One clock for all of a daemon's athletes."""

import asyncio
import time
from collections.abc import Callable

from coach.classes.choice import ClassChoice
from coach.classes.controller import ClassController
from coach.classes.wall import Wall
from coach.history.storage.choices import Hidden
from coach.mqtt import topics
from coach.mqtt.commands import Acknowledge, ChooseForAll, Command, Hide, PressForAll
from coach.server.checkpoint import ClassCheckpoint
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.faults import FaultShield
from devices.quality import STALEST_S

CUE_SHARE = 0.003  # of a second, for each athlete
MOST_CUE_SHARE = 0.3
LONGEST_BREAK_S = 120  # enough for every reading to be stale; more would change nothing


class Room:
    """Gives everybody each second, and passes each button to a person or to the class."""

    def __init__(self, shared: Shared, roster: Roster) -> None:
        self.done = asyncio.Event()  # every session that began has ended
        self._shared = shared
        self._roster = roster
        self._report_due = time.monotonic()
        # Each person's cues and guard go on, whatever happens to the class's.
        self._shielded = FaultShield("the class")
        self._stirred = asyncio.Event()
        options = shared.options
        stations = options.gym.stations if options.gym else None
        self.controller = ClassController(
            roster.participants, shared.choice, stations, starts_itself=options.starts_itself
        )
        if options.together:
            self.controller.prepare(ClassChoice(minutes=options.minutes, together=True))
        self.wall = Wall(self.controller)
        self._checkpoint = ClassCheckpoint(shared, roster, self.controller, self.wall)
        self._published = ""
        self._slot: object = None  # of the class, when it was last published
        self.on_results: Callable[[], None] = lambda: None

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    @property
    def cues_need_s(self) -> float:
        """For how much longer this second's cues should have the processor to themselves."""
        share = min(CUE_SHARE * len(self._roster.participants), MOST_CUE_SHARE)
        return max(
            self._shared.ticked_at + share / self._shared.options.speed - time.monotonic(), 0
        )

    def second(self) -> None:
        self._shared.clock_s += 1
        self._shared.ticked_at = time.monotonic()
        everyone = self.everyone
        report = self._is_report_due()
        for participant in everyone:
            with participant.shielded():
                participant.second()
        with self._shielded():
            self._class_second(due=report)
        with self._shielded():
            self._roster.machines.share_out(everyone)
        if self.controller.class_session:
            self._stirred.set()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)
        # Whoever leaves a station is announced before whoever takes it.
        for participant in sorted(
            everyone, key=lambda p: bool(p.state.now and p.state.now.station), reverse=True
        ):
            with participant.shielded():
                if all_planned:
                    participant.go_if_ready()
                participant.flush(due=report)
        for participant in everyone if report else ():
            with participant.shielded():
                participant.report()
        with self._shielded():
            self._end_the_class_if_over()
        if any(p.summary for p in everyone) and not any(p.under_way for p in everyone):
            self.done.set()

    def wake(self, slept_s: float) -> None:
        lost_s = min(max(round(slept_s * self._shared.options.speed), STALEST_S), LONGEST_BREAK_S)
        self._shared.clock_s += lost_s
        self.controller.wake()
        for participant in self.everyone:
            with participant.shielded():
                participant.wake(lost_s)
                participant.flush()

    async def open(self) -> None:
        await asyncio.to_thread(self._checkpoint.load)
        await self._roster.open()
        # Before the class's message goes out, or a command sent in answer to it would be lost.
        self._shared.mqtt.subscribe(topics.daemon(self._shared.options.daemon_id, "command"))
        self._checkpoint.go_on()
        self.update()

    async def keep_told(self) -> None:
        """Between the ticks, and one person at a time."""
        while True:
            await self._stirred.wait()
            self._stirred.clear()
            with self._shielded():
                await asyncio.sleep(self.cues_need_s)
                if self.controller.tell_one():
                    self._stirred.set()

    def sign_off(self) -> None:
        """The daemon is closing. A class under way stays open, for the next one to resume."""
        self.controller.wake()
        self.update()

    def on_cue(self, participant: Participant) -> None:
        if self.wall.notice(participant):
            self._publish()
            self._checkpoint.save_soon()
        self._checkpoint.notice(participant)

    def update(self) -> None:
        """Publish and save the class as it is now."""
        self._publish()
        self._checkpoint.save()

    # Commands, as `routes.py` lists them

    def press(self, participant: Participant, command: Command) -> Answer:
        if self.controller.class_session:
            return self.controller.command_for(participant, command.command)
        return participant.command(command.command)

    def hide(self, participant: Participant, command: Hide) -> Answer:
        participant.library.hide(Hidden(command.name, command.pulse))
        participant.report()
        self.wall.keep_to(participant)
        self.update()
        return done("Noted")

    def press_for_all(self, command: PressForAll) -> Answer:
        answer = self.controller.command(command.command, heard_only=command.heard_only)
        self._after_the_trainer()
        return answer

    def choose_for_all(self, command: ChooseForAll) -> Answer:
        """Raises InputError."""
        changes = command.model_dump(include=set(ClassChoice._fields), exclude_unset=True)
        answer = self.controller.choose(changes)
        if answer.accepted:
            self.wall.shows_results = False
        self._after_the_trainer()
        return answer

    def acknowledge(self, command: Acknowledge) -> Answer:
        self.wall.alarms.acknowledge(command.alarms)
        self.update()
        return done("Noted")

    def report(self, _: Command) -> Answer:
        if not self.wall.has_report:
            return refused("No class has finished")
        return done("Here it is", html=self.wall.results.report(self.wall.alarms.raised))

    # Inside

    def _after_the_trainer(self) -> None:
        self.update()
        self._stirred.set()

    def _class_second(self, *, due: bool) -> None:
        self.controller.second()
        together = self.controller.class_session
        if together and together.rotation_keeper.is_wanted:
            self._shared.on_plan_wanted()
        slot = together and (together.phase, together.clock.slot)
        if slot != self._slot:
            self._slot = slot
            self.update()
        elif due:
            self._publish()
        self._checkpoint.save_if_due()

    def _end_the_class_if_over(self) -> None:
        if self.wall.notice_the_end():
            self.update()
            if self.wall.shows_results:
                self.on_results()

    def _publish(self) -> None:
        straps = self._roster.straps
        loans = {label: straps.borrower(label) for label in straps.pool}
        payload = self.wall.message(loans).model_dump_json()
        if payload != self._published:
            self._published = payload
            topic = topics.daemon(self._shared.options.daemon_id, "class")
            self._shared.mqtt.publish(topic, payload, retain=True)

    def _is_report_due(self) -> bool:
        now = time.monotonic()
        speed = self._shared.options.speed
        if now < self._report_due - 0.5 / speed:
            return False
        self._report_due = max(self._report_due + 1, now + 0.5)
        return True
