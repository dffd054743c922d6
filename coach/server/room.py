"""One clock for all of a daemon's athletes."""

import asyncio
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
from coach.server.seconds import Seconds
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.faults import FaultShield
from devices.quality import STALEST_S

LONGEST_BREAK_S = 120  # enough for every reading to be stale; more would change nothing


class Room:
    """Gives everybody each second, and passes each button to a person or to the class."""

    def __init__(self, shared: Shared, roster: Roster) -> None:
        self.done = asyncio.Event()  # every session that began has ended
        self._shared = shared
        self._roster = roster
        # Each person's cues and guard go on, whatever happens to the class's.
        self._shielded = FaultShield("the class")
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
        self.seconds = Seconds(shared, roster, self.controller, self._class_second)
        self._published = ""
        self._slot: object = None  # of the class, when it was last published
        self.on_results: Callable[[Results], None] = lambda _: None

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    async def second(self) -> None:
        await self.seconds.tick()
        with self._shielded():
            self._end_the_class_if_over()
        everyone = self.everyone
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

    def sign_off(self) -> None:
        """The daemon is closing. A class under way stays open, for the next one to resume."""
        self.seconds.catch_up()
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
        self.seconds.catch_up()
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
        self._end_the_class_if_over()
        self.update()
        self.seconds.stir()

    def _class_second(self, due: bool) -> None:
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
        self.seconds.catch_up()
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
        door = Door(self.front_desk.turned_away, away, self.front_desk.lookout.problem)
        payload = self.wall.message(loans, door).model_dump_json()
        if payload != self._published:
            self._published = payload
            topic = topics.daemon(self._shared.options.daemon_id, "class")
            self._shared.mqtt.publish(topic, payload, retain=True)
