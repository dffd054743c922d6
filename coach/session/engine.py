"""The session as a plain state machine: seconds, readings and plans in; requests and a log out."""

import math
from dataclasses import dataclass

from coach.heart.estimator import Estimator
from coach.heart.learner import Learner
from coach.heart.model import Prior
from coach.planning.brief import Brief
from coach.planning.fallback import edited, fallback_plan
from coach.planning.request import Request, Sharing
from coach.safety.effort import Limit
from coach.safety.watch import Watch
from coach.session import reasons
from coach.session.log import Entry, Event, EventKind, PausedSample, Sample
from coach.session.reflexes import Reflexes
from coach.session.schedule import FROZEN_S, Schedule
from coach.session.state import UNDER_WAY, Phase
from coach.session.stations import Position, Stations
from coach.session.substitutes import cut_to, light, on_the_floor
from coach.session.wishes import Wishes
from coach.spec.plan import Plan, Step
from coach.spec.workout import PaperWorkout, Workout
from devices.gatt import Reading

REASON_SHOWN_S = 30
MAX_READINGS_A_SECOND = 8
COOLED_DOWN_S = 900  # a longer pause changes nothing more in the heart model
ROUNDING_BPM = 1.0


@dataclass(frozen=True)
class Ticket:
    """A request for a plan, and how things stood when it was made."""

    request: Request[Workout]
    edits: int


class Engine:
    def __init__(
        self,
        brief: Brief,
        heart: Estimator | None = None,
        stations: Stations | None = None,
        clock_s: int = 0,
        earned: float = 1.0,
    ) -> None:
        self.brief = brief
        self.is_paper = isinstance(brief.workout, PaperWorkout)
        self.phase: Phase = "waiting"
        self._active_s = clock_s
        self.kcal = 0.0
        self.watch = Watch(
            brief.athlete,
            brief.guard_bpm,
            brief.effort(earned),
            clock_s,
            knows_work=not self.is_paper,
        )
        self.learner = Learner(heart or Estimator(Prior.of(brief.athlete)))
        self.wishes = Wishes()
        self.schedule = Schedule()
        self.log: list[Entry] = []
        self.plan_needed_s: float | None = clock_s  # by when, if a plan is wanted
        self.solves = 0
        self.place = stations.join(brief.stations) if stations else None
        self._reflexes = Reflexes(self)
        self._promise: int | None = None
        self._heard: list[Reading] = []
        self._good_bpm: float | None = None
        self._reason: tuple[str | None, int] = (None, clock_s)
        self.plan = fallback_plan(self.request())  # so that there is a cue before any solve
        self.schedule.steps = list(self.plan.steps)
        self.book()

    @property
    def clock_s(self) -> int:
        return self.watch.clock_s

    @property
    def bpm(self) -> float | None:
        return self.watch.bpm

    @property
    def under_way(self) -> bool:
        return self.phase in UNDER_WAY

    @property
    def halted(self) -> bool:
        return self.watch.guard.halt is not None

    @property
    def has_something_to_confirm(self) -> bool:
        return self.halted or (self.under_way and self.watch.concern is not None)

    @property
    def limit(self) -> Limit:
        return self.brief.limit(self.watch.effort, self.wishes.harder)

    @property
    def passing_reason(self) -> str | None:
        reason, until_s = self._reason
        return reason if self.clock_s < until_s or self.phase == "paused" else None

    @property
    def cued(self) -> Step:
        return self.shown(self.schedule.step) if self.phase == "running" else Step.rest()

    def shown(self, step: Step) -> Step:
        """A planned step as it is cued. Every cue passes through here last."""
        if step.is_rest:
            return step
        most_met, wary = self.watch.most_met(step, self.limit), self.watch.demands_light_work
        if step.met <= most_met and not wary:
            return step
        allowed = self.wishes.allowed(self.brief)
        return (light if wary else cut_to)(most_met, self.brief.workout, allowed, step)

    def hear(self, reading: Reading, into_s: float = 0.0) -> None:
        """`into_s` is how far the present second has run."""
        if len(self._heard) < MAX_READINGS_A_SECOND:
            self._heard.append(reading)
        if self.watch.hear(reading, into_s):
            self._good_bpm = reading.bpm
            if self.phase == "waiting" and not self.watch.guard.holding:
                self.learner.heart.arrive(reading.bpm)
            elif self.phase == "running" and self.schedule.into_s == 0 and self.schedule.past_hr:
                self.schedule.past_hr[-1] = reading.bpm
        self.react()

    def advance(self, seconds: int = 1) -> None:
        for _ in range(seconds):
            self._close_second()
        self.react()

    def react(self) -> None:
        self._reflexes.react()

    def finish(self) -> None:
        self.phase, self.plan_needed_s = "finished", None
        if self.place:
            self.place.leave()

    def note(self, kind: EventKind, text: str, *, shown: bool = False) -> None:
        self.log.append(Event(self.schedule.elapsed_s, kind, text))
        if shown:
            self.say(text)

    def say(self, reason: str | None) -> None:
        self._reason = (reason, self.clock_s + REASON_SHOWN_S)

    def replan(self, promise: int | None = None) -> None:
        """After a surprise. `promise` is how many minutes stand, if fewer than usual."""
        self.schedule.edits += 1
        self._promise = promise
        self.book()
        self.want_plan()

    def take_ticket(self) -> Ticket:
        self.plan_needed_s = None
        return Ticket(self.request(), self.schedule.edits)

    def deliver(self, ticket: Ticket, plan: Plan | None) -> None:
        """The answer to a ticket, or None if the solver failed. A stale one is asked for again."""
        if not self._is_planning:
            return
        if plan is None:
            ticket = Ticket(self.request(), self.schedule.edits)
            plan = fallback_plan(ticket.request)
        schedule = self.schedule
        steps = [*schedule.steps[: schedule.minute], *plan.steps[schedule.minute :]]
        if not self._still_fits(ticket, plan) or self._taken(steps):
            self.want_plan()
            return
        reason = reasons.for_change(schedule.steps, plan, schedule.minute)
        if reason and self.solves and self.phase != "waiting" and not self.watch.concern:
            # The answer to a command or a guard stop says more than its consequences do.
            self.note("replan", reason, shown=self.phase == "running" and not self.passing_reason)
        self.plan, schedule.steps, self._promise = plan, steps, None
        self.solves += 1
        self.announce_plan()
        self.book()
        self.react()

    def request(self) -> Request[Workout]:
        brief, schedule, wishes = self.brief, self.schedule, self.wishes
        aim = wishes.ceiling(brief), wishes.band(brief)
        margin = wishes.margin(self.learner.proven_load, self.watch.extra_margin_bpm)
        return Request(
            workout=brief.workout,
            ceiling=aim[0],
            allowed=wishes.allowed(brief),
            kg=brief.athlete.kg,
            steps=tuple(schedule.steps) if self.solves or schedule.elapsed_s else (),
            done=schedule.minute,
            into_s=schedule.into_s,
            promised=self._promised(),
            hr=self._paper_bpm() if self.is_paper else self.bpm,
            past_hr=tuple(schedule.past_hr),
            outlook=brief.outlook(self.learner.heart, schedule.minute, aim, margin),
            band=aim[1],
            held_set=wishes.held_set,
            sharing=self._sharing(),
            limit=self.limit,
        )

    def book(self) -> None:
        """Hold the stations that the coming minutes need, and do without those that are taken."""
        if self.place is None:
            return
        workout, allowed = self.brief.workout, self.wishes.allowed(self.brief)
        taken = self._taken(self.schedule.steps)
        if self.schedule.edit(taken, lambda step: on_the_floor(workout, allowed, step)):
            if self.phase == "running" and taken[0] < self.schedule.minute + 2:
                self.note("replan", reasons.STATION_TAKEN, shown=True)
            self.announce_edits()
            self.want_plan()
        # Someone who is paused holds nothing, but still counts when shares are worked out.
        self.place.book(self._position, [] if self.phase == "paused" else self.schedule.steps)

    def announce_edits(self) -> None:
        """Make the schedule as it stands the plan, until the next solve."""
        self.plan = edited(self.plan, self.request(), self.schedule.steps)
        self.announce_plan()

    def announce_plan(self) -> None:
        if self.solves or self.schedule.elapsed_s:  # the placeholder before the first solve is none
            self.log.append(Event(self.schedule.elapsed_s, "plan", self.plan.status, self.plan))

    def _close_second(self) -> None:
        watch, schedule, step = self.watch, self.schedule, self.cued
        heard, self._heard = tuple(self._heard), []
        fresh_bpm, self._good_bpm = None if watch.is_misleading else self._good_bpm, None
        standing_bpm = watch.judge.standing_bpm(self.clock_s)
        hr = None if standing_bpm is None else round(standing_bpm)
        bpm = self.bpm
        watch.second(None if self.phase == "waiting" else step.met)
        if self.phase == "paused":
            if self.clock_s - self._active_s < COOLED_DOWN_S:
                self.learner.second(None, fresh_bpm)
            if heard or hr:
                self.log.append(PausedSample(schedule.elapsed_s, hr, heard))
        if self.phase != "running":
            return
        self._active_s = self.clock_s
        if not self.is_paper:
            self.learner.second(step, fresh_bpm, teaches=watch.teaches)
        self.kcal += self.brief.workout.kcal_per_minute(step, self.brief.athlete.kg) / 60
        planned = self.plan.bpm_at(schedule.elapsed_s)
        cue = step.activity, step.label, step.met, step.role
        self.log.append(Sample(schedule.elapsed_s, hr, heard, planned, *cue, self.kcal))
        schedule.tick(step, bpm)
        if schedule.is_over:
            self.finish()
        elif schedule.into_s == 0:
            self._reflexes.close_minute(min(step.met, schedule.steps[schedule.minute - 1].met))
            self._promise = None
            self.want_plan()

    def want_plan(self) -> None:
        """It is needed before the next minute that could change is announced for good."""
        if self._is_planning:
            minutes = self.schedule.frozen_minutes
            needed_s = self.clock_s + 60 * minutes - self.schedule.into_s - FROZEN_S
            earlier = math.inf if self.plan_needed_s is None else self.plan_needed_s
            self.plan_needed_s = min(earlier, needed_s)

    @property
    def _is_planning(self) -> bool:
        return self.phase == "waiting" or (self.under_way and not self.halted)

    def _promised(self) -> int:
        if self.phase == "waiting" or not (self.solves or self.schedule.elapsed_s):
            return 0
        if self.is_paper:  # its minutes are too unlike each other to fix two from one measurement
            return self.schedule.short_minutes
        return max(self._promise or 2, self.schedule.frozen_minutes)

    def _paper_bpm(self) -> float | None:
        """The measurement, unless the equation's value differs from it only by rounding."""
        expected = self.plan.bpm_at(self.schedule.elapsed_s) if self.schedule.steps else None
        latest = self._heard[-1].bpm if self._heard else self.bpm
        if expected is not None and latest is not None and abs(latest - expected) <= ROUNDING_BPM:
            return expected
        return self.bpm or expected

    def _still_fits(self, ticket: Ticket, plan: Plan) -> bool:
        """Whether the plan agrees with what has been done and announced since it was asked for."""
        schedule, request = self.schedule, ticket.request
        if ticket.edits != schedule.edits:
            return False
        if self.phase == "waiting" or (not self.solves and schedule.minute == 0):
            return True
        return schedule.agrees_with(plan.steps, request.done, request.promised)

    @property
    def _position(self) -> Position:
        return Position(self.clock_s, self.schedule.elapsed_s, self.phase == "waiting")

    def _sharing(self) -> Sharing:
        if self.place is None:
            return Sharing()
        return self.place.sharing(self._position, self.brief.workout)

    def _taken(self, steps: list[Step]) -> list[int]:
        if self.place is None or self.phase == "paused":
            return []
        return self.place.taken(self._position, steps)
