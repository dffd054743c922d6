"""The session as a state machine: readings, seconds, commands and plans in; a state, a log, a
load and requests for plans out. Nothing else changes it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Plan, Step, Timeline
from coach.heart.factory import heart_model_for
from coach.heart.model import HeartModel
from coach.planning.cue_text import CueFormatter, CueText
from coach.planning.inputs import PlanningInputs
from coach.planning.workout import Workout
from coach.safety.effort_limit import EffortLimit
from coach.safety.guard import Halt
from coach.safety.monitor import SafetyEvent
from coach.session import moves, plan_changes
from coach.session.adjustments import Adjustments
from coach.session.answer import Answer, done, refused
from coach.session.bookings import SharedStations
from coach.session.commands import COMMANDS, Decision, RefusedError, decide
from coach.session.context import SessionContext
from coach.session.departures import Departures
from coach.session.forced_rest import ForcedRest
from coach.session.log import Entry, Event, EventKind, PausedSample, Retraction, Sample, distance_m
from coach.session.machine.meter import MachineInUse, WorkMeter
from coach.session.machine.tracker import MachineTracker
from coach.session.moves import Move
from coach.session.plan_tracker import PlanTicket, PlanTracker
from coach.session.schedule import Schedule
from coach.session.snapshot import Snapshot
from coach.session.state import UNDER_WAY, Phase, State
from coach.session.state_builder import StateBuilder
from coach.session.wording import in_words
from devices.gatt import Reading
from devices.machines.gauges import MachineReading
from devices.machines.machine import Load

NOTICE_SHOWN_S = 30
MAX_READINGS_A_SECOND = 8
COOLED_DOWN_S = 900  # a longer pause changes nothing more in the heart model
REVIEWED_EVERY_S = 30
WEIGHED_EVERY_S = 30  # at most, where bouts end soon after one another
HINT_FROM_S = 900  # by when a pulse has usually vouched for harder work
TOO_LATE_S = 5  # to take in a lighter effort, before a recovery that is coming anyway
FALLEN_BPM = 5  # a wait for the pulse is tried again this much lower
BUTTONS = tuple(COMMANDS)  # the names that `Engine.command` takes
_REST = Step.rest()


class Engine:
    """One person's session. The daemon, `Session`, the tests and the benchmarks all drive this."""

    def __init__(
        self,
        inputs: PlanningInputs,
        heart: HeartModel | None = None,
        stations: SharedStations | None = None,
        clock_s: int = 0,
        earned: float = 1.0,
        halt: Halt | None = None,
        after: Self | None = None,
    ) -> None:
        """`halt` is one not yet confirmed; `after` is the same person's last workout."""
        self._inputs = inputs
        self._phase: Phase = "waiting"
        self._monitor = inputs.monitor(earned, clock_s, halt)
        if after:
            after.close()
            self._monitor.take_over(after._monitor)  # noqa: SLF001  (another Engine)
        self._learner = inputs.workout.learner_type(heart or heart_model_for(inputs.athlete))
        self._adjustments = Adjustments()
        self._menu = inputs.workout.menu(inputs.allowed)
        self._schedule = Schedule(inputs.workout)
        self._bookings = stations.join(inputs.stations) if stations else None
        self._log: list[Entry] = []
        self._heard: list[Reading] = []
        self._good_bpm: float | None = None
        self._kcal = 0.0
        self._active_s = clock_s
        self._weighed_s = 0
        self._try_again_bpm = 0.0
        self._notice: Notice | None = None  # the latest, which is shown for a while
        self._notice_until_s = clock_s
        self._departures = Departures()
        self._causes_shown: set[Reason | None] = {Reason.AS_ASKED, Reason.FOR_THE_STRAP}
        self._forced_rest: ForcedRest | None = None
        self._state_builder = StateBuilder()
        self._formatter = CueFormatter(self._menu.exercises, inputs.athlete.kg)
        self._machine = MachineTracker(WorkMeter(inputs.workout.catalogue, inputs.athlete.kg))
        self._plan_tracker = PlanTracker(self._context, self._log.append)
        self._plan_tracker.begin()

    # What can be read

    @property
    def inputs(self) -> PlanningInputs:
        return self._inputs

    @property
    def phase(self) -> Phase:
        return self._phase

    @property
    def under_way(self) -> bool:
        return self._phase in UNDER_WAY

    @property
    def clock_s(self) -> int:
        return self._monitor.clock_s

    @property
    def elapsed_s(self) -> int:
        return self._schedule.elapsed_s

    @property
    def bpm(self) -> float | None:
        return self._monitor.bpm

    @property
    def halt(self) -> Halt | None:
        return self._monitor.halt

    @property
    def cued(self) -> Step:
        if self._phase != "running":
            return _REST
        cue_limits = self._monitor.cue_limits(self._adjustments.harder)
        return cue_limits.allow(self._schedule.in_hand.step, self._menu)

    @property
    def doing(self) -> Step:
        """As a machine measures it, or else as it is cued."""
        cued = self.cued
        return self._measured(cued) or cued

    @property
    def load(self) -> Load:
        """For a bike that is set."""
        return self._machine.load_controller.load(self._context(), self.cued)

    @property
    def limit(self) -> EffortLimit:
        return self._monitor.limit(self._adjustments.harder)

    @property
    def allowed(self) -> frozenset[str]:
        return self._adjustments.allowed(self._inputs)

    @property
    def timeline(self) -> Timeline:
        return self._schedule.timeline

    @property
    def plan(self) -> Plan:
        return self._plan_tracker.as_it_stands()

    @property
    def solves(self) -> int:
        return self._plan_tracker.solves

    @property
    def plan_needed_s(self) -> float | None:
        """By when, on the clock, if a plan is wanted."""
        needed_s = self._plan_tracker.needed_s
        return needed_s if needed_s is not None and self._is_planning else None

    def state(self, seq: int) -> State:
        context = self._context()
        state = self._state_builder.state(
            context, self._plan_tracker.plan, seq, self._kcal, self._shown_notice()
        )
        return (
            self._machine.shown_in(state, context, self.cued)
            if self._machine.meter.in_use
            else state
        )

    def describe(self, step: Step) -> CueText:
        return self._formatter.describe(step, self._learner.heart)

    def snapshot(self) -> Snapshot:
        past_hr = dict(self._schedule.past_hr)
        memory = self._learner.heart.memory()
        safety = self._monitor.carried()
        rounds = self._schedule.unseen_rounds
        return Snapshot(self.timeline, past_hr, self._adjustments, memory, safety, rounds)

    # Effects

    def take_log(self) -> list[Entry]:
        entries = self._log.copy()
        self._log.clear()
        return entries

    def take_ticket(self) -> PlanTicket:
        self._try_again_bpm = (self.bpm or 0.0) - FALLEN_BPM
        return self._plan_tracker.take_ticket()

    # Events

    def hear(self, reading: Reading, into_s: float = 0.0) -> None:
        """`into_s` is how far the present second has run."""
        if len(self._heard) < MAX_READINGS_A_SECOND:
            self._heard.append(reading)
        if self._monitor.hear(reading, into_s):
            self._good_bpm = reading.bpm
            if self._phase == "waiting" and not self._monitor.demands_rest:
                self._learner.heart.arrive(reading.bpm)
            elif self._phase == "running":
                self._schedule.measure(reading.bpm)
        self._react()

    def use(self, in_use: MachineInUse | None) -> None:
        """The machine that this person has now, and the coach's hold on it."""
        if in_use != self._machine.meter.in_use:
            self._machine.use(in_use)
            self._tell_of_the_machine()

    def measure(self, reading: MachineReading, into_s: float = 0.0) -> None:
        self._machine.hear(self.clock_s + into_s, reading)

    def try_the_bike_again(self) -> None:
        self._machine.load_controller.target.try_again()

    def advance(self, seconds: int = 1) -> None:
        for _ in range(seconds):
            load = self.load if self._machine.meter.in_use else None
            self._close_second()
            if load:
                self._machine.load_controller.second(self._context(), self.cued, load)
                self._tell_of_the_machine()
        self._react(is_heard=False)

    def command(self, name: str) -> Answer:
        was_under_way = self.under_way
        try:
            decision = decide(name, self._context())
        except RefusedError as refusal:
            answer = refused(in_words(refusal.notice))
        else:
            self._carry_out(decision)
            answer = done(in_words(decision.notice))
        if name in COMMANDS and (was_under_way or self.under_way):
            self._log.append(Event(self.elapsed_s, "command", f"{name}: {answer.reason}"))
        self._react()
        return answer

    def deliver(self, ticket: PlanTicket, plan: Plan | None) -> None:
        """The answer to a ticket, or None if the solver failed. A stale one is asked for again."""
        before = () if self._plan_tracker.is_placeholder else self._schedule.ahead
        if not (self._is_planning and self._plan_tracker.deliver(ticket, plan)):
            return
        notice = plan_changes.notice_of_change(before, self._plan_tracker.plan, self.elapsed_s)
        if notice and self.under_way and not self._monitor.concern:
            # The answer to a command or a guard stop says more than its consequences do.
            is_quiet = self._notice is None or self.clock_s >= self._notice_until_s
            is_a_stage = notice.because is Reason.TO_FIT_WHAT_FOLLOWS and not self.cued.is_break
            is_news = self._phase == "running" and is_quiet and not is_a_stage
            self._note("replan", notice, shown=is_news)
        self._react()

    def restore(self, snapshot: Snapshot, samples: Sequence[Sample]) -> None:
        """Turn a new engine into the interrupted one, paused."""
        workout = self._inputs.workout
        heart = self._learner.heart
        done = snapshot.as_cued(samples, workout)
        self._schedule = Schedule(workout, done, snapshot.past_hr, snapshot.unseen_rounds)
        self._schedule.follow(snapshot.bouts)
        self._learner = workout.learner_type(heart.remembering(snapshot.memory, 0))
        for step, start_s, _ in done:
            self._formatter.remember(step, samples[start_s].label, self._learner.heart)
        self._phase = "paused"
        self._kcal = samples[-1].kcal if samples else 0.0
        self._machine.meter.distance_m = distance_m(samples)
        self._adjust(snapshot.adjustments)
        self._monitor.go_on_from(snapshot.safety)
        self._plan_tracker.go_on(Move(self._schedule.ahead))
        self._note("break", Notice(Reason.RESTORED), shown=True)
        self._react()

    def follow(self, workout: Workout) -> None:
        """The class's bouts or this person's stations have changed, from this second on."""
        schedule = self._schedule
        self._inputs = replace(self._inputs, workout=workout)
        schedule.total_s = workout.total_s
        slot = workout.slot_at(schedule.elapsed_s)
        assert slot, "only a workout on a class's clock can be followed"
        end_s = max(slot.end_s, schedule.shown_s)
        self._plan_tracker.go_on(moves.ending_by(self._context().ahead(), end_s, schedule.shown_s))
        self._react(is_heard=False)

    def take_strap_off(self) -> None:
        """Or its last reading would pass for someone who is here, and could be started."""
        self._monitor.take_strap_off()

    def wake(self, lost_s: int) -> None:
        """The machine slept: that was a pause, and the last reading is old."""
        if self._phase == "running":
            self.command("pause")
            self._note("break", Notice(Reason.SLEPT), shown=True)
        self.advance(lost_s)

    def close(self) -> None:
        if self.under_way:
            self._plan_tracker.announce_the_end()
        self._phase = "finished"
        if self._bookings:
            self._bookings.leave()

    # Inside

    def _context(self) -> SessionContext:
        return SessionContext(
            self._inputs,
            self._phase,
            self._schedule,
            self._monitor,
            self._monitor.cue_limits(self._adjustments.harder),
            self._learner,
            self._adjustments,
            self._menu,
            self._formatter,
            self._bookings,
            self._heard[-1].bpm if self._heard else None,
        )

    @property
    def _is_planning(self) -> bool:
        return self._phase == "waiting" or (self.under_way and not self.halt)

    def _note(self, kind: EventKind, notice: Notice, *, shown: bool = False) -> None:
        self._log.append(Event(self.elapsed_s, kind, in_words(notice)))
        if shown:
            self._show(notice)

    def _show(self, notice: Notice | None) -> None:
        self._notice = notice
        self._notice_until_s = self.clock_s + NOTICE_SHOWN_S

    def _shown_notice(self) -> Notice | None:
        is_fresh = self.clock_s < self._notice_until_s or self._phase == "paused"
        if self._notice and is_fresh and not self._machine.is_over(self._notice):
            return self._notice
        return None

    def _adjust(self, adjustments: Adjustments) -> None:
        self._adjustments = adjustments
        self._menu = self._inputs.workout.menu(adjustments.allowed(self._inputs))

    def _carry_out(self, decision: Decision) -> None:
        self._show(None if decision.phase else decision.notice)
        if decision.adjustments:
            self._adjust(decision.adjustments)
        if decision.confirms:
            self._monitor.confirm()
            self._plan_tracker.ask_afresh()
        if decision.move:
            self._plan_tracker.go_on(decision.move)
        if decision.phase == "finished":
            self.close()
        elif decision.phase:
            begins = self._phase == "waiting"
            self._phase = decision.phase
            if self._plan_tracker.rebook(begins=begins):
                self._note("replan", Notice(Reason.STATION_TAKEN), shown=True)

    def _measured(self, cued: Step) -> Step | None:
        if not self._inputs.workout.works_with_machines:
            return None
        return self._machine.meter.done(cued, self.clock_s)

    def _tell_of_the_machine(self) -> None:
        if self._phase == "running" and (trouble := self._machine.news(self._context())):
            self._note("machine", Notice(trouble), shown=True)

    def _close_second(self) -> None:
        monitor = self._monitor
        schedule = self._schedule
        step = self.cued
        meter = self._machine.meter
        done = self._measured(step)
        clock_s = self.clock_s
        heard = tuple(self._heard)
        self._heard = []
        fresh_bpm = None if monitor.is_misleading else self._good_bpm
        self._good_bpm = None
        standing_bpm = monitor.standing_bpm
        bpm = monitor.bpm
        was_doubted = monitor.trust.doubt is not None
        was_held = monitor.trust.holds_the_work
        monitor.second(None if self._phase == "waiting" else (done or step).met, self._learner)
        if self.under_way:
            self._learner.weigh(done or step, monitor.evidence.bpm)
        hr = None if standing_bpm is None or monitor.doubts(standing_bpm) else round(standing_bpm)
        if monitor.trust.doubt and not was_doubted and self._phase == "running":
            self._log.append(Retraction(max(schedule.elapsed_s - monitor.trust.unsound_s, 0)))
        if self._phase == "paused":
            if self.clock_s - self._active_s < COOLED_DOWN_S:
                self._learner.second(None, fresh_bpm)
            if heard or hr:
                self._log.append(PausedSample(schedule.elapsed_s, hr, heard))
        if self._phase != "running":
            return
        workout = self._inputs.workout
        self._active_s = monitor.clock_s
        measured = meter.second(step, done, clock_s, bpm)
        teaches = monitor.teaches and (meter.has_moved or not done)
        self._learner.second(done or step, fresh_bpm, teaches=teaches, is_measured=bool(done))
        self._learner.compare(step, done)
        self._kcal += workout.kcal_per_minute(done or step, self._inputs.athlete.kg) / 60
        planned = self._plan_tracker.plan.bpm_at(schedule.elapsed_s)
        label = self._formatter.show(step, self._learner.heart).label
        cue = planned and round(planned, 1), step.activity, label, step.met, step.role
        self._log.append(Sample(schedule.elapsed_s, hr, heard, *cue, self._kcal, measured))
        if workout.has_written_watts:
            self._tell_of_a_cut(step)
        ended = schedule.tick(step, bpm)
        if schedule.is_over:
            self.close()
        elif monitor.trust.holds_the_work and not was_held:
            self._plan_tracker.want()
            self._weigh()
        elif ended or not schedule.bout_left_s % (REVIEWED_EVERY_S if step.role == "work" else 60):
            if ended:  # the next begins as it was announced, even if the review lifts its limit
                schedule.follow(self._context().ahead())
            self._review()

    def _tell_of_a_cut(self, cued: Step) -> None:
        """The report has each one. A screen with nothing else up has the first for each cause."""
        notice = self._departures.notice(self._context(), cued)
        if notice:
            is_news = notice.because not in self._causes_shown and not self._shown_notice()
            self._causes_shown |= {notice.because} if is_news else set()
            self._note("cut", notice, shown=is_news)

    def _review(self) -> None:
        """At the end of each bout, and of each minute within one."""
        schedule = self._schedule
        self._plan_tracker.want()
        is_short_break = schedule.done[-1].step.is_break and schedule.done[-1].duration_s < 60
        if not is_short_break and schedule.elapsed_s - self._weighed_s >= WEIGHED_EVERY_S:
            self._weigh()

    def _weigh(self) -> None:
        """Let the limit on effort follow what the latest work did to the pulse."""
        elapsed_s = self._weighed_s = self._schedule.elapsed_s
        may_hint = not self._adjustments.notches and elapsed_s >= HINT_FROM_S
        self._take_in(self._monitor.review(self._adjustments.harder, may_hint=may_hint))

    def _react(self, *, is_heard: bool = True) -> None:
        """The cue obeys safety by itself. This brings the plan and the log into line with it."""
        if not self.under_way:
            return
        monitor = self._monitor
        is_running = self._phase == "running"
        news = monitor.news(is_listening=is_running)
        if news:
            self._take_in(news)
        if monitor.demands_rest:
            if is_running or monitor.halt:
                self._hold_back()
        elif self._forced_rest:
            self._plan_tracker.go_on(self._forced_rest.ending())
            self._forced_rest = None
        elif not self._schedule.in_hand.step.is_break:
            # After a tick, a quick sensor's next reading is about to come.
            if is_running and (is_heard or monitor.is_slow):
                self._ease_if_due()
        elif (self.bpm or math.inf) <= self._try_again_bpm and self._schedule.is_waiting:
            self._plan_tracker.want()

    def _take_in(self, news: Sequence[SafetyEvent]) -> None:
        for item in news:
            if item.misled:
                self._learner.unlearn()
            self._note(item.kind, item.notice, shown=item.shown)
            self._plan_tracker.ask_afresh()

    def _hold_back(self) -> None:
        monitor = self._monitor
        if self._forced_rest is None:
            self._forced_rest = ForcedRest(self._schedule)
            if self._forced_rest.stopped_work and monitor.until_bpm:
                self._note("guard", Notice(Reason.AT_CEILING, monitor.until_bpm))
                monitor.stopped_work()
        move = self._forced_rest.postponing(monitor)
        if move:
            self._plan_tracker.go_on(move)

    def _ease_if_due(self) -> None:
        schedule = self._schedule
        monitor = self._monitor
        heart = self._learner.heart
        step = self.cued
        inputs = self.inputs
        is_written = inputs.workout.written_met(inputs.athlete, step, 0) is not None
        written_s = schedule.work_left_s if is_written else None
        if step.is_rest or not monitor.must_ease(heart, written_s):
            return
        if schedule.left_s <= TOO_LATE_S and all(b.step.is_break for b in schedule.coming[1:2]):
            return
        eased = monitor.ease(step, self._menu, heart)
        reason = Reason.SHORTENED if eased.is_rest else Reason.LIGHTENED
        why = Reason.WAS_CLOSE if monitor.is_near_ceiling else Reason.WAS_HEADING_THERE
        # A lighter effort shows in its cue, so it needs words only beside a warning.
        is_news = eased.is_rest or monitor.easing.is_warning(self.clock_s)
        self._note("ease", Notice(reason, because=why), shown=is_news)
        rest = moves.resting(schedule.ahead, moves.recovery_s(step))
        self._plan_tracker.go_on(rest if eased.is_rest else moves.lightened(schedule.ahead, eased))
