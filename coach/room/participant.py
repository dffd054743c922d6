"""One athlete in the daemon: their strap, their session after session, and their topics."""

import contextlib
import logging
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from coach.mqtt.link import Link
from coach.mqtt.messages import Choice, Info
from coach.planning.brief import Brief
from coach.planning.message import plan_message
from coach.records.journal import Journal
from coach.records.recorder import Recorder
from coach.records.store import Unfinished
from coach.records.summary import Summary
from coach.room.options import Options
from coach.room.publisher import TRACE_STEP_S, Publisher
from coach.safety import alerts
from coach.safety.guard import Halt
from coach.session.engine import Engine
from coach.session.log import Event
from coach.session.state import Answer, State
from coach.session.stations import Stations
from coach.system.day import today
from devices.gatt import Reading
from devices.quality import STALEST_S
from devices.source import Activity, Source

log = logging.getLogger(__name__)

HEARTBEAT_S = 30  # a paused session stays fresh enough to resume
PREVIEW_DELAY_S = 3600  # someone who is only waiting goes after everyone who is under way


@dataclass
class Shared:
    """What the participants of one daemon have in common."""

    options: Options
    link: Link
    journal: Journal
    stations: Stations | None
    on_plan_wanted: Callable[[], None] = lambda: None
    on_cue: Callable[["Participant"], None] = lambda _: None
    on_summary: Callable[["Participant"], None] = lambda _: None
    clock_s: int = 0
    ticked_at: float = 0.0  # on the monotonic clock

    @property
    def into_s(self) -> float:
        """How far the present second has run."""
        return min((time.monotonic() - self.ticked_at) * self.options.speed, 0.999)


class Participant:
    def __init__(
        self,
        shared: Shared,
        briefs: list[Brief],
        source: Source,
        recorder: Recorder,
        interrupted: tuple[Unfinished, Brief] | None,
    ) -> None:
        self.athlete = briefs[0].athlete
        self.source = source
        self.recorder = recorder
        self.publisher = Publisher(shared.link, self.athlete.id)
        self.summary: Summary | None = None
        self.clash: str | None = None
        self.goes_by_itself = shared.options.starts_itself
        self._shared = shared
        self._briefs = {brief.workout.name: brief for brief in briefs}
        self._choices = [
            Choice(name=w.name, description=w.description, minutes=w.minutes)
            for w in (brief.workout for brief in briefs)
        ]
        self._faulted = False
        self._reports = 0
        # Where a simulated session starts itself, nobody is there to confirm.
        halt = None if source.simulated and self.goes_by_itself else recorder.halt
        self.engine = self._new_engine(interrupted[1] if interrupted else briefs[0], halt=halt)
        if interrupted and (snapshot := interrupted[0].snapshot):
            self.engine.restore(snapshot, interrupted[0].record.samples)
            source.device = interrupted[0].device
        self.state: State = self.engine.state(0)
        source.on_reading = self._hear
        self.publisher.retain("summary", "")
        self.publisher.retain("plan", "")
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
    def is_ready(self) -> bool:
        return self.engine.phase == "waiting" and not self.engine.halt

    @contextlib.contextmanager
    def shielded(self) -> Iterator[None]:
        """A fault in one person's session must not reach anyone else's."""
        try:
            yield
        except Exception:
            if not self._faulted:
                log.exception("A fault in the session of %s. Please report it.", self.athlete.id)
            self._faulted = True

    def second(self) -> None:
        engine = self.engine
        step = engine.cued
        engine.advance()
        elapsed_s = engine.elapsed_s if engine.phase == "running" else None
        self.source.on_second(Activity(step.activity, step.met, elapsed_s))

    def report(self) -> None:
        """Once in each second of real time."""
        self._reports += 1
        self.flush(due=True)
        self.publisher.retain("info", self._info())
        if self._reports % TRACE_STEP_S == 1 or self._shared.options.speed > 1:
            self.publisher.trace(self.recorder.record)
        if self.engine.phase == "paused" and self._reports % HEARTBEAT_S == 0:
            self.recorder.keep(self.engine, [], None)

    def command(self, name: str, workout: str | None = None) -> Answer:
        if name == "choose":
            answer = self._choose(workout or self.engine.brief.workout.name)
        else:
            if name == "start" and self.engine.phase == "finished":
                if self.engine.halt:
                    return Answer(accepted=False, reason=alerts.CONFIRM_FIRST)
                self._choose(self.engine.brief.workout.name)
            answer = self.engine.command(name)
        if answer.accepted:
            self.goes_by_itself &= name == "confirm"
            if name == "start":
                self.recorder.begin(self.engine.brief)
            if name in ("start", "resume"):
                self.source.on_start(self.engine.elapsed_s)
        self.flush(due=answer.accepted)
        return answer

    def go_if_ready(self) -> None:
        if (
            self.goes_by_itself
            and self.engine.bpm is not None
            and (self.is_ready or self.under_way)
        ):
            self.command("resume" if self.engine.phase == "paused" else "start")

    def wake(self, lost_s: int) -> None:
        if self.engine.phase == "running":
            self.goes_by_itself = self._shared.options.starts_itself
        self.engine.wake(lost_s)

    def sign_off(self) -> None:
        """The daemon is closing. A session under way stays open, for the next one to resume."""
        if self.engine.phase == "running":
            self.command("pause")
        self.engine.advance(STALEST_S)  # so that the retained state shows no heart rate
        self.flush(due=True)

    def flush(self, *, due: bool = False) -> None:
        """Pass on whatever the engine has done: the cue first."""
        engine = self.engine
        self.state = engine.state(self.publisher.seq + 1)
        entries = engine.take_log()
        self.source.keeps_device, self.recorder.device = self.under_way, self.source.device
        self.recorder.keep_halt(engine.halt)
        ended = engine.phase == "finished" and self.summary is None
        if self.publisher.state(self.state, due=due):
            self._shared.on_cue(self)
        plan_json = None
        if plans := [entry.plan for entry in entries if isinstance(entry, Event) and entry.plan]:
            message = plan_message(
                plans[-1], engine.brief.workout, engine.brief.ceiling, engine.tell
            )
            plan_json = message.model_dump_json()
            self.publisher.retain("plan", plan_json)
        if entries and self.recorder.record and self.summary is None:
            self.recorder.keep(engine, entries, plan_json)
        if ended and self.recorder.record:
            self.summary = self.recorder.end(engine)
            self.publisher.trace(self.recorder.record)
            self.publisher.retain("summary", self.summary)
            self._shared.on_summary(self)
        if engine.plan_needed_s is not None:
            self._shared.on_plan_wanted()

    def _hear(self, reading: Reading) -> None:
        with self.shielded():
            self.engine.hear(reading, 0.0 if self.source.simulated else self._shared.into_s)
            if not self.source.simulated:  # those are flushed together, after the second
                self.flush()

    def _choose(self, workout: str) -> Answer:
        if self.under_way:
            return Answer(accepted=False, reason="Stop this workout first")
        if workout not in self._briefs:
            return Answer(accepted=False, reason=f"Choose from: {', '.join(self._briefs)}")
        self.engine = self._new_engine(self._briefs[workout], after=self.engine)
        self.summary = self.recorder.record = None
        self.publisher.retain("summary", "")
        self.publisher.retain("plan", "")
        self.publisher.retain("info", self._info())
        self.publisher.trace(None)
        return Answer(accepted=True, reason=f"Ready for {workout}")

    def _new_engine(
        self, brief: Brief, halt: Halt | None = None, after: Engine | None = None
    ) -> Engine:
        heart, earned, shared = self.recorder.heart(), self.recorder.earned(), self._shared
        brief = replace(brief, day=today())
        return Engine(brief, heart, shared.stations, shared.clock_s, earned, halt, after)

    def _info(self) -> Info:
        shared = self._shared
        unsaved = (
            shared.journal.problem
            and "Workouts are not being saved. Download the report at the end."
        )
        return Info(
            name=self.athlete.display_name,
            daemon=shared.options.daemon_id,
            workout=self.engine.brief.workout.name,
            workouts=self._choices,
            hr_rest=self.athlete.hr_rest,
            source=self.source.kind,
            simulated=self.source.simulated,
            speed=shared.options.speed,
            strap_problem=self.source.problem,
            battery=self.source.battery_percent,
            warning=self.clash or unsaved or self.athlete.warning,
        )
