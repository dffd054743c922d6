"""One athlete in the daemon: their strap, their session after session, and their topics."""

import itertools
import math
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date

from coach.classes.clock import ClassTime
from coach.classes.message import OwnResult
from coach.classes.results import is_in_target
from coach.domain.notices import Reason
from coach.domain.selection import Selection
from coach.history.late_readings import LateReading
from coach.history.progress.ratings import feeling_from
from coach.history.record import Record
from coach.history.recorder import Recorder
from coach.history.storage.store import UnfinishedSession
from coach.history.summary import Summary, summarise
from coach.mqtt.messages import Info
from coach.planning.message import plan_message
from coach.safety.feeling import FELT_WORDS, Felt
from coach.safety.guard import Halt
from coach.server.equipment.assignment import MachineAssignment, as_shown
from coach.server.equipment.machines import RelayedSource
from coach.server.equipment.phones import PhoneLink
from coach.server.people.info import InfoBuilder
from coach.server.people.library import WorkoutLibrary
from coach.server.people.publisher import TRACE_STEP_S, Publisher
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.session.engine import Engine
from coach.session.log import Event
from coach.session.state import State
from coach.session.wording import WORDS
from coach.system.day import local_date, today
from coach.system.faults import FaultShield
from devices.gatt import Reading
from devices.machines.gauges import MachineReading
from devices.machines.machine import Machine
from devices.quality import STALEST_S
from devices.source import Source

STOP_FIRST = "Stop this workout first"
HEARTBEAT_S = 30  # a paused session stays fresh enough to resume
LEFT_OVER_S = 4 * 3600  # so that midnight takes nobody's summary away
PREVIEW_DELAY_S = 3600  # someone who is only waiting goes after everyone who is under way
_TRACE_SECONDS = itertools.cycle(range(TRACE_STEP_S))  # so that a room's do not all go at once


class Participant:
    """Joins one person's strap, machine, engine, recorder and topics, from session to session."""

    def __init__(
        self,
        shared: Shared,
        library: WorkoutLibrary,
        selection: Selection,
        source: Source,
        assignment: MachineAssignment,
        recorder: Recorder,
        interrupted: UnfinishedSession | None,
        last_record: Record | None = None,
        *,
        has_finished: bool = False,
        phone: PhoneLink | None = None,
    ) -> None:
        """With `has_finished` they stay on the summary of `last_record`, and are not readied."""
        self.athlete = library.athlete
        self.library = library
        self.selection = selection
        self.recorder = recorder
        self.assignment = assignment
        self.publisher = Publisher(shared.mqtt, self.athlete.id)
        self.summary: Summary | None = None  # once the present session has ended
        self.last_record = last_record  # for rating and export, until another is chosen or begun
        self.follows_trainer = True  # until they choose for themselves
        self.clash: str | None = None
        self.has_left = False
        self.borrowed: str | None = None
        self.phone = phone  # if it reads their strap or their machine
        self.has_used_loan = False  # a session has ended with it
        self.heard_s = shared.clock_s  # when they were last known to be here
        self.asked_s = 0  # and when they last gave a command
        self.in_target_s = 0
        self.class_result: OwnResult | None = None  # until their next workout begins
        self.class_time: ClassTime | None = None
        self.goes_by_itself = shared.options.starts_itself
        self._shared = shared
        self._clock_s = shared.clock_s
        self._info_builder = InfoBuilder(shared, library)
        self._shield = FaultShield(f"the session of {self.athlete.id}")
        self._reports = 0
        self._trace_second = next(_TRACE_SECONDS)
        self._used_at = time.time()
        self.source = source
        self.wear(source)
        # Where a simulated session starts itself, nobody is there to confirm.
        halt = None if source.simulated and self.goes_by_itself else recorder.halt
        self.engine = self._new_engine(halt=halt)
        if interrupted and interrupted.snapshot:
            self.engine.restore(interrupted.snapshot, interrupted.record.samples)
            source.device = interrupted.device
        if last_record and has_finished:
            self.engine.close()
            self.recorder.record = last_record
            self.summary = summarise(last_record)
        else:
            self.publisher.retain("plan", "")
        self.state: State = self.engine.state(0)
        self._publish_summary()
        self.flush(due=True)
        self._trace()
        self.report()

    @property
    def urgency(self) -> float:
        """When a plan is needed by, on the shared clock."""
        needed_s = self.engine.plan_needed_s
        if needed_s is None:
            return math.inf
        return needed_s + PREVIEW_DELAY_S * (self.engine.phase == "waiting")

    @property
    def under_way(self) -> bool:
        return self.engine.under_way

    @property
    def is_to_be_summed_up(self) -> bool:
        is_recorded = self.recorder.record is not None
        return self.engine.phase == "finished" and is_recorded and self.summary is None

    @property
    def is_ready(self) -> bool:
        return self.engine.phase == "waiting" and not self.engine.halt

    @property
    def numbered_name(self) -> str:
        """With a number, if a namesake was on the books before them."""
        return self._shared.books.namesakes.get(self.athlete.id, self.athlete.display_name)

    @property
    def wall_name(self) -> str:
        return self.library.alias or self.numbered_name

    @property
    def hides_pulse(self) -> bool:
        return self.library.hidden.pulse

    @property
    def _is_left_over(self) -> bool:
        """Whether someone who is kept here would come back to another day's summary or plan."""
        is_old = time.time() - self._used_at > LEFT_OVER_S
        return (
            is_old
            and self._info_builder.is_kept
            and date.fromtimestamp(self._used_at) != local_date()
        )

    def shielded(self) -> AbstractContextManager[None]:
        """A fault in one person's session must not reach anyone else's."""
        return self._shield()

    def keep_time(self) -> None:
        """Have the room's present second, unless they have had it."""
        if self._clock_s == self._shared.clock_s:
            return
        self._clock_s = self._shared.clock_s
        engine = self.engine
        step = engine.cued
        self.in_target_s += is_in_target(self.state)
        if engine.under_way or self.state.hr is not None:
            self.heard_s = self._shared.clock_s
        engine.advance()
        elapsed_s = engine.elapsed_s if engine.phase == "running" else None
        shown = as_shown(self.state, self.athlete.kg)
        told = replace(shown, id=step.activity, met=step.met, elapsed_s=elapsed_s)
        self.source.on_second(self.assignment.second(engine, told))

    def measure(self, machine: Machine, reading: MachineReading) -> None:
        with self.shielded():
            self.keep_time()
            self.engine.measure(reading, 0.0 if machine.simulated else self._shared.into_s)
            self.assignment.keep_in_step(self.engine)
        if (
            reading.bpm
            and isinstance(self.source, RelayedSource)
            and machine is self.assignment.own
        ):
            self.source.receive(reading.bpm)

    def fill_in(self, late: list[LateReading]) -> None:
        """Of the session under way, or else of the one that has just ended."""
        record = self.recorder.record or self.last_record
        if record is None:
            return
        if self.state.concern:  # a strap that is in doubt now was no better a moment ago
            late = [each._replace(stands_s=0) for each in late]
        is_paused = self.engine.phase == "paused"
        self.recorder.fill_in(record, late, self._shared.options.speed, is_paused=is_paused)
        if self.summary:
            self.summary = summarise(record)
        self._publish_summary()
        self._trace()

    def suit(self, station: str) -> None:
        """Their machine has turned out to be one of these. Whoever names it means to be on it."""
        options = self._shared.options
        selection = self.selection
        self.assignment.is_suited = True
        have = self.athlete.having(selection.equipment).equipment
        is_settled = options.gym or selection.together or options.equipment is not None
        is_settled = is_settled or not self.engine.inputs.workout.works_with_machines
        if is_settled or (have and station in have and not options.machine):
            return
        selection = selection._replace(equipment=(station,))
        if self.library.can_do(selection):
            self.selection = selection
            if self.engine.phase == "waiting":
                self._ready(selection, keeps_summary=True)

    async def read_again(self) -> None:
        """Another program has changed their history, their programme or their workouts."""
        has_learned = await self.recorder.read_again()
        if has_learned and self.is_ready and not (self.selection.together or self.has_left):
            self._ready(self.selection, keeps_summary=True)
        await self.library.read_again(self.selection.workout)

    def choose_control(self, *, on: bool) -> Answer:
        answer = self.assignment.choose_control(self.engine, on=on)
        self.flush(due=True)
        self.publisher.info(self._info())
        return answer

    def report(self) -> None:
        """Once in each second of real time, after everyone's cue has gone out."""
        self._reports += 1
        if self.phone:
            self.phone.note_silences()
        if self.under_way:
            self._used_at = time.time()
        elif self._is_left_over:
            self._ready(self.selection)
        self.publisher.info(self._info())
        if self._reports % TRACE_STEP_S == self._trace_second or self._shared.options.speed > 1:
            self._trace()
        if self.engine.phase == "paused" and self._reports % HEARTBEAT_S == 0:
            self.recorder.keep(self.engine, [], None)

    def wear(self, source: Source, strap_with: str | None = None) -> None:
        """`strap_with` names whoever has the strap that this person shares."""
        self.source.on_reading = lambda _: None
        if source is not self.source and not self.under_way:
            self.engine.take_strap_off()
        self.source = source
        self.strap_with = strap_with
        self.recorder.hears_through(source.kind)
        source.on_reading = self._hear

    def choose(self, selection: Selection) -> Answer:
        """Ready the next session. Their library has to have it."""
        if self.under_way:
            return refused(STOP_FIRST)
        self.goes_by_itself = False
        self.assignment.is_suited |= selection.equipment != self.selection.equipment
        self._ready(selection)
        self.flush(due=True)
        return done(f"Ready for {selection.workout}")

    def follow_trainer(self) -> None:
        self.follows_trainer = True
        own = self.library.own_choice(self.recorder.past)
        if not self.selection.together:  # their machine may have settled it
            own = own._replace(equipment=self.selection.equipment)
        possible = filter(self.library.can_do, (self._shared.choice.over(own), own))
        self.choose(next(possible, self.selection._replace(together=False)))

    def stand_by(self) -> None:
        """Leave the summary's screen, as after a restart."""
        self._ready(self.selection, keeps_summary=True)

    def rate(self, felt: Felt, session: str | None = None) -> Answer:
        """One of their sessions, or else the last."""
        last = self.last_record
        if last and session in (None, last.header.id):
            session = last.header.id
            last.felt = felt
            self._publish_summary()
        if session is None:
            return refused("There is no finished workout to rate")
        self.recorder.rate(session, felt)
        self.publisher.info(self._info())
        return done(f"Noted: it felt {FELT_WORDS[felt]}")

    def command(self, name: str) -> Answer:
        if name == "start" and self.strap_with:
            return refused(f"{self.strap_with} has the strap")
        if name == "start" and self.engine.phase == "finished":
            if self.engine.halt:
                return refused(WORDS[Reason.CONFIRM_FIRST])
            self._ready(self.selection)
        answer = self.engine.command(name)
        self.goes_by_itself &= name == "confirm" or not answer.accepted
        self.flush(due=answer.accepted)
        return answer

    def go_if_ready(self) -> None:
        if (
            self.goes_by_itself
            and not self.selection.together
            and self.engine.bpm is not None
            and not self.assignment.is_awaited
            and (self.is_ready or self.under_way)
        ):
            self.command("resume" if self.engine.phase == "paused" else "start")

    def wake(self, lost_s: int) -> None:
        if self.engine.phase == "running":
            self.goes_by_itself = self._shared.options.starts_itself
        self._clock_s = self._shared.clock_s
        self.engine.wake(lost_s)

    def sign_off(self) -> None:
        """The daemon is closing. A session under way stays open, for the next one to resume."""
        if self.engine.phase == "running":
            self.command("pause")
        self.engine.advance(STALEST_S)  # so that the retained state shows no heart rate
        self.flush(due=True)

    def flush(self, *, due: bool = False) -> None:
        """Pass on whatever the engine has done: the load and the cue first."""
        self.announce(due=due)
        self.write_down()

    def announce(self, *, due: bool = False) -> None:
        engine = self.engine
        self.assignment.keep_in_step(engine)
        if engine.phase == "running" != self.state.phase:
            if self.recorder.record is None:
                self.recorder.begin(engine.inputs)
                self.last_record = self.class_result = None
                self._publish_summary()
            self.source.on_start(engine.elapsed_s)
        state = engine.state(self.publisher.seq + 1)
        self.state = self.class_time.state(state) if self.class_time else state
        self.source.keeps_device = self.under_way
        if self.publisher.state(self.state, due=due):
            for tell in self._shared.on_cue:
                tell(self)
        self.recorder.keep_halt(engine.halt)
        if engine.plan_needed_s is not None:
            self._shared.on_plan_wanted()

    def write_down(self) -> None:
        """The record, the plan and any summary, which in a full room wait for everybody's cue."""
        engine = self.engine
        if engine.phase != self.state.phase:
            self.announce()
        entries = engine.take_log()
        self.recorder.device = self.source.device
        self.publisher.sign()
        plan_json = None
        plans = [entry.plan for entry in entries if isinstance(entry, Event) and entry.plan]
        if plans:
            plan = self.class_time.plan(plans[-1]) if self.class_time else plans[-1]
            message = plan_message(
                plan, engine.inputs.workout, engine.inputs.ceiling, engine.describe
            )
            plan_json = message.model_dump_json()
            self.publisher.retain("plan", plan_json)
        if entries and self.recorder.record and self.summary is None:
            self.recorder.keep(engine, entries, plan_json)
        if self.is_to_be_summed_up:
            self.summary = self.recorder.end(engine)
            self.has_used_loan = bool(self.borrowed)
            self.last_record = self.recorder.record
            self._trace()
            self.publisher.retain("summary", self.summary)
            for tell in self._shared.on_summary:
                tell(self)

    def _hear(self, reading: Reading) -> None:
        with self.shielded():
            self.keep_time()
            self.engine.hear(reading, 0.0 if self.source.simulated else self._shared.into_s)
            if not self.source.simulated:  # those are announced together, after the second
                self.announce()

    def _ready(self, selection: Selection, *, keeps_summary: bool = False) -> None:
        self.selection = selection
        self._used_at = time.time()
        self.engine = self._new_engine(after=self.engine)
        self.summary = self.recorder.record = self.class_time = None
        self.in_target_s = 0
        if self.assignment.machine:
            self.assignment.machine.ask_again()
        if not keeps_summary:
            self.last_record = None
        self._publish_summary()
        self.publisher.retain("plan", "")
        self.publisher.info(self._info())
        self._trace()

    def _new_engine(self, halt: Halt | None = None, after: Engine | None = None) -> Engine:
        heart = self.recorder.heart()
        earned = self.recorder.earned()
        shared = self._shared
        is_a_demo = self.source.simulated and shared.options.starts_itself
        feeling = feeling_from(() if is_a_demo else self.recorder.past)
        inputs = replace(self.library.inputs(self.selection), day=today(), feeling=feeling)
        stations = None if self.selection.together else shared.stations  # a class has its rotation
        return Engine(inputs, heart, stations, shared.clock_s, earned, halt, after)

    def _publish_summary(self) -> None:
        self.publisher.retain("summary", summarise(self.last_record) if self.last_record else "")

    def _trace(self) -> None:
        self.publisher.trace(self.recorder.record, self.class_time)

    def _info(self) -> Info:
        past = self.recorder.past
        return self._info_builder.info(
            self.selection,
            past,
            self.source,
            self.assignment,
            self.strap_with,
            self.clash,
            self.borrowed,
            self.phone,
            self.class_result,
        )
