"""The session as a plain state machine: seconds, readings and plans in; requests and a log out."""

import math
from dataclasses import dataclass

from coach.heart.estimator import Estimator
from coach.heart.learner import Learner
from coach.heart.model import Prior
from coach.planning.brief import Brief
from coach.planning.fallback import edited, fallback_plan
from coach.planning.request import Request, Sharing
from coach.session import reasons
from coach.session.easing import Easing, eased_step
from coach.session.guard import NO_SIGNAL_S, Guard
from coach.session.log import Event, EventKind, Sample
from coach.session.schedule import FROZEN_S, Schedule
from coach.session.state import Phase
from coach.session.stations import Position, Stations
from coach.session.substitutes import on_the_floor, unwatched
from coach.session.wishes import Wishes
from coach.spec.plan import Plan, Step
from coach.spec.workout import PaperWorkout, Workout
from devices.gatt import Reading
from devices.quality import SignalJudge, Verdict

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
    ) -> None:
        self.brief = brief
        self.is_paper = isinstance(brief.workout, PaperWorkout)
        self.phase: Phase = "waiting"
        self.clock_s = self._active_s = clock_s
        self.listening_since_s: float = clock_s
        self.kcal = 0.0
        self.halted = self.unwatched = False
        self.judge = SignalJudge()
        self.guard = Guard(brief.guard_bpm, brief.athlete.hr_rest)
        self.learner = Learner(heart or Estimator(Prior.of(brief.athlete)))
        self.wishes = Wishes()
        self.schedule = Schedule()
        self.log: list[Sample | Event] = []
        self.plan_needed_s: float | None = clock_s  # by when, if a plan is wanted
        self.solves = 0
        self.place = stations.join(brief.stations) if stations else None
        self.easing = Easing(brief.ceiling)
        self._promise: int | None = None
        self._heard: list[Reading] = []
        self._good: tuple[float, Verdict] | None = None
        self._reason: tuple[str | None, int] = (None, clock_s)
        self.plan = fallback_plan(self.request())  # so that there is a cue before any solve
        self.schedule.steps = list(self.plan.steps)
        self.book()

    @property
    def bpm(self) -> float | None:
        return self.judge.bpm(self.clock_s)

    @property
    def passing_reason(self) -> str | None:
        reason, until_s = self._reason
        return reason if self.clock_s < until_s or self.phase == "paused" else None

    @property
    def cued(self) -> Step:
        return self.shown(self.schedule.step) if self.phase == "running" else Step.rest()

    def shown(self, step: Step) -> Step:
        """A planned step as it is cued: with no signal, nothing is hard."""
        if not self.unwatched:
            return step
        return unwatched(self.brief.workout, self.wishes.allowed(self.brief), step)

    def hear(self, reading: Reading) -> None:
        if len(self._heard) < MAX_READINGS_A_SECOND:
            self._heard.append(reading)
        verdict = self.judge.judge(self.clock_s, reading)
        if not verdict.believed:
            return
        self._good = (reading.bpm, verdict)
        self.guard.hear(self.clock_s, round(reading.bpm))
        self.easing.hear(self.clock_s, reading.bpm)
        if self.phase == "waiting":
            self.learner.heart.follow(reading.bpm)
        elif self.phase == "running" and self.schedule.into_s == 0 and self.schedule.past_hr:
            self.schedule.past_hr[-1] = reading.bpm
        self.react()

    def advance(self, seconds: int = 1) -> None:
        for _ in range(seconds):
            self._close_second()
            self.clock_s += 1
        self.react()

    def react(self) -> None:
        """Put safety before the plan."""
        if self.phase not in ("running", "paused") or self.halted:
            return
        if self.guard.not_recovering(self.clock_s):
            self.halt()
        elif self.phase == "running":
            self._watch_signal()
            if self.guard.holding:
                self._hold()
            elif not self.is_paper and not self.cued.is_rest:
                self._ease_if_due()

    def halt(self) -> None:
        self.halted, self.plan_needed_s = True, None
        self.schedule.edit(self.schedule.coming(), lambda _: Step.rest())
        self.note("halt", reasons.HALT)
        self.book()
        self.announce_edits()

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
        if self.phase == "finished" or self.halted:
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
        if reason and self.solves and self.phase != "waiting":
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
        margin = wishes.margin(self.learner.proven_load, self.easing.extra_margin_bpm)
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
        bpm, verdict = self._good or (None, None)
        heard, self._heard, self._good = tuple(self._heard), [], None
        if self.phase == "paused" and self.clock_s - self._active_s < COOLED_DOWN_S:
            self.learner.second(None, bpm)
        if self.phase != "running":
            return
        self._active_s = self.clock_s
        schedule, step = self.schedule, self.cued
        if not self.is_paper:
            self.learner.second(step, bpm, teaches=verdict is Verdict.GOOD)
        self.kcal += self.brief.workout.kcal_per_minute(step, self.brief.athlete.kg) / 60
        hr = None if bpm is None else round(bpm)
        planned = self.plan.bpm_at(schedule.elapsed_s)
        cue = step.activity, step.label, step.met, step.role
        self.log.append(Sample(schedule.elapsed_s, hr, heard, planned, *cue, self.kcal))
        schedule.tick(step, self.bpm)
        if schedule.is_over:
            self.finish()
        elif schedule.into_s == 0:
            self._promise = None
            self.want_plan()

    def want_plan(self) -> None:
        """It is needed before the next minute that could change is announced for good."""
        if not self.halted and self.phase != "finished":
            minutes = self.schedule.frozen_minutes
            needed_s = self.clock_s + 60 * minutes - self.schedule.into_s - FROZEN_S
            earlier = math.inf if self.plan_needed_s is None else self.plan_needed_s
            self.plan_needed_s = min(earlier, needed_s)

    def _watch_signal(self) -> None:
        silent_s = min(self.judge.silent_s(self.clock_s), self.clock_s - self.listening_since_s)
        if self.unwatched != (silent_s >= NO_SIGNAL_S):
            self.unwatched = not self.unwatched
            self.note("signal", reasons.NO_SIGNAL if self.unwatched else reasons.SIGNAL_BACK)
            self.want_plan()

    def _hold(self) -> None:
        schedule = self.schedule
        if not schedule.step.is_rest:
            self.note("guard", reasons.guard_stop(self.guard.release_bpm))
            self.easing.eased(self.clock_s)
            minutes = schedule.rest_of_bout(schedule.short_minutes)
        elif schedule.into_s >= 59 - FROZEN_S:  # before the next minute is announced for good
            minutes = range(schedule.minute + 1, schedule.minute + 2)
        else:
            return
        if schedule.edit(minutes, Step.rested):
            self.replan(schedule.short_minutes)

    def _ease_if_due(self) -> None:
        schedule = self.schedule
        left_s = 60 * schedule.bout.end - schedule.elapsed_s
        if not self.easing.is_due(self.clock_s, self.learner.heart, left_s):
            return
        self.easing.eased(self.clock_s)
        eased = eased_step(self.request(), schedule.step, self.brief.ceiling)
        schedule.edit(schedule.rest_of_bout(), lambda _: eased)
        self.note("ease", reasons.SHORTENED if eased.is_rest else reasons.LIGHTENED, shown=True)
        self.replan(schedule.short_minutes if eased.is_rest else None)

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
