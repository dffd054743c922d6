"""One clock for all of a daemon's athletes."""

import asyncio
import time
from collections.abc import Callable

from coach.classes.choice import ClassChoice
from coach.classes.controller import ClassController
from coach.classes.exports import to_html
from coach.classes.results import Results
from coach.classes.wall import Door, Wall
from coach.history.storage.choices import Hidden
from coach.mqtt import topics
from coach.mqtt.commands import Acknowledge, ChooseForAll, Command, Hide, PressForAll
from coach.server.checkpoint import ClassCheckpoint
from coach.server.equipment.straps import NoStrap
from coach.server.people.front_desk import FrontDesk
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.faults import FaultShield
from coach.system.ticker import SLICE_S, in_slices
from devices.quality import STALEST_S

CUE_SHARE = 0.003  # of a second, for each athlete
MOST_CUE_SHARE = 0.25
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
        self.front_desk = FrontDesk(shared, roster, lambda: self.controller.is_on_the_clock)
        self._checkpoint = ClassCheckpoint(shared, roster, self.controller, self.wall)
        self._all_are_told = asyncio.Event()
        self._all_are_told.set()
        self._owes_a_second = False  # to the class, while people's own clocks are moved on
        self._is_reporting = False
        self._owes_a_report = False
        self._has_ticked = asyncio.Event()
        self._published = ""
        self._slot: object = None  # of the class, when it was last published
        self.on_results: Callable[[Results], None] = lambda _: None

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    async def second(self) -> None:
        """The clocks, and then the cues. A reading is heard at any point."""
        shared = self._shared
        everyone = self.everyone
        share = min(CUE_SHARE * len(everyone), MOST_CUE_SHARE)
        shared.clock_s += 1
        shared.ticked_at = time.monotonic()
        shared.cues_end_at = shared.ticked_at + share / shared.options.speed
        self._owes_a_second = True
        self._is_reporting = report = self._is_report_due()
        await _for_each(everyone, Participant.keep_time)
        self._finish_the_second()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)

        def announce(participant: Participant) -> None:
            if all_planned:
                participant.go_if_ready()
            participant.announce(due=report)

        # Whoever leaves a station is announced before whoever takes it.
        in_order = sorted(everyone, key=lambda p: not (p.state.now and p.state.now.station))
        await _for_each(in_order, announce)
        self._owes_a_report |= report
        self._has_ticked.set()
        if any(p.is_to_be_summed_up for p in everyone):
            await _for_each(everyone, Participant.write_down)
        self.catch_up()
        with self._shielded():
            self._end_the_class_if_over()
        if any(p.summary for p in everyone) and not any(p.under_way for p in everyone):
            self.done.set()

    def catch_up(self) -> None:
        """Before a command, which must not find the room halfway through a second."""
        self._finish_the_second()
        for participant in self.everyone:
            if participant.is_to_be_summed_up:
                with participant.shielded():
                    participant.write_down()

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
                await self._shared.between_cues()
                self._finish_the_second()
                while self.controller.tell_one():
                    self._all_are_told.clear()
                    await self._shared.between_cues()
                    self._finish_the_second()
            self._all_are_told.set()

    async def keep_written(self) -> None:
        """Records, plans and all else that can wait for the cues."""
        rest_s = SLICE_S / self._shared.options.speed  # or a guard stop queues behind many plans
        while True:
            await self._has_ticked.wait()
            self._has_ticked.clear()
            report = self._owes_a_report
            self._owes_a_report = False
            async for participant in in_slices(self.everyone, rest_s):
                await self.has_a_moment()
                if not participant.has_left:
                    with participant.shielded():
                        participant.write_down()
                        if report:
                            participant.report()

    async def has_a_moment(self) -> None:
        """Waits until the cues are out, and everybody has been told of any change."""
        await self._all_are_told.wait()
        await self._shared.between_cues()

    def sign_off(self) -> None:
        """The daemon is closing. A class under way stays open, for the next one to resume."""
        self.catch_up()
        self.controller.wake()
        self.front_desk.close()
        self.update()

    def on_cue(self, participant: Participant) -> None:
        if self.wall.notice(participant):
            self._publish()
            self._checkpoint.save_soon()
        self._checkpoint.notice(participant)

    def on_summary(self, participant: Participant) -> None:
        self.wall.add_result(participant)
        self._checkpoint.keep_attendance([participant])

    def update(self) -> None:
        """Publish and save the class as it is now."""
        self._publish()
        self._checkpoint.save()

    # Commands, as `routes.py` lists them

    def press(self, participant: Participant, command: Command) -> Answer:
        problem = participant.source.problem
        in_a_class = self.controller.class_session is not None
        if command.command == "start" and in_a_class and isinstance(participant.source, NoStrap):
            return refused(problem or "")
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
        self.catch_up()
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
        if not (self.wall.has_report and self.wall.last_class):
            return refused("No class has finished")
        return done("Here it is", html=to_html(self.wall.last_class).decode())

    # Inside

    def _after_the_trainer(self) -> None:
        self.catch_up()
        self._end_the_class_if_over()
        self.update()
        self._stirred.set()

    def _finish_the_second(self) -> None:
        if not self._owes_a_second:
            return
        self._owes_a_second = False
        everyone = self.everyone
        for participant in everyone:
            with participant.shielded():
                participant.keep_time()
        with self._shielded():
            self._class_second(due=self._is_reporting)
        with self._shielded():
            self._roster.machines.share_out(everyone)
        if self.controller.class_session:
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
        if not self.wall.is_ending:
            return
        results = self.wall.end()
        self.update()
        if results:
            for id in results.by_athlete.keys() & self._roster.participants.keys():
                self._roster.participants[id].class_result = results.own(id)
            self.on_results(results)

    def _publish(self) -> None:
        if self.wall.is_ending:  # a finished class goes out with its results
            return
        straps = self._roster.straps
        loans = {label: straps.borrower(label) for label in straps.pool}
        books = self._shared.books
        away = len(books.members) - sum(id in books.members for id in self._roster.participants)
        door = Door(self.front_desk.turned_away, away, self.front_desk.problem)
        payload = self.wall.message(loans, door).model_dump_json()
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


async def _for_each(people: list[Participant], act: Callable[[Participant], None]) -> None:
    async for participant in in_slices(people):
        if not participant.has_left:
            with participant.shielded():
                act(participant)
