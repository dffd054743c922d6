"""The plan that a session follows, kept whole through surprises, late solves and taken stations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from coach.domain.plan import Plan, PlanStatus, Timeline
from coach.planning.checker import described
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.session.context import SessionContext
from coach.session.log import Event
from coach.session.moves import Move
from coach.session.plan_changes import SOON_S
from coach.session.schedule import FROZEN_S, is_long_rest


@dataclass(frozen=True)
class PlanTicket:
    """A request for a plan, and how many surprises there had been when it was made."""

    request: Request[Workout]
    surprises: int


class PlanTracker:
    """Holds the present plan, asks for the next, and drops an answer that has come too late."""

    plan: Plan

    def __init__(self, context: Callable[[], SessionContext], log: Callable[[Event], None]) -> None:
        self.needed_s: float | None = None
        self.solves = 0
        self._context = context
        self._log = log
        self._surprises = 0
        self._solved_after = -1
        self.is_placeholder = True

    def begin(self) -> None:
        """So that there is a cue before any solve."""
        self._adopt(self._repaired("fallback"))
        self.needed_s = self._context().monitor.clock_s

    def as_it_stands(self) -> Plan:
        """The plan, with its past as it was really cued."""
        timeline = self._context().schedule.timeline
        if timeline == self.plan.bouts:
            return self.plan
        return replace(
            described(self._request(), timeline, self.plan.status), solve_s=self.plan.solve_s
        )

    def want(self) -> None:
        """It is needed before the next review's cue is announced for good."""
        context = self._context()
        left_s = (context.schedule.left_s - FROZEN_S) % 60 if context.schedule.coming else 0
        earlier_s = math.inf if self.needed_s is None else self.needed_s
        self.needed_s = min(earlier_s, context.monitor.clock_s + left_s)

    def ask_afresh(self) -> None:
        """No plan that was asked for before this second will do."""
        self._surprises += 1
        self.want()

    def go_on(self, move: Move) -> None:
        """At once and with no solver, and so that the bout now shown keeps its length."""
        schedule = self._context().schedule
        bpm = self._context().monitor.bpm
        if schedule.elapsed_s and bpm is not None:  # a bout may be ending here
            schedule.past_hr[schedule.elapsed_s] = bpm
        self.is_placeholder = False
        schedule.follow(move.bouts)
        schedule.shown_s = move.promised_s
        self._adopt(self._repaired("feasible"))
        step, start_s, end_s = schedule.in_hand
        is_a_wait = schedule.keeps_time or is_long_rest(step, end_s - start_s)
        schedule.shown_s = move.promised_s if is_a_wait else max(end_s, move.promised_s)
        self.ask_afresh()

    def rebook(self, *, begins: bool) -> bool:
        """After a start, pause or resumption. Says whether a station needed soon is now taken."""
        context = self._context()
        taken = self._taken(context.schedule.ahead)
        if taken:
            self.go_on(Move(context.schedule.ahead))
        else:
            self._book()
            if begins:
                self._announce()
        if context.phase == "running":
            self.want() if begins else self.ask_afresh()
        return bool(taken) and taken[0].start_s < context.schedule.elapsed_s + SOON_S

    def take_ticket(self) -> PlanTicket:
        self.needed_s = None
        is_routine = self._solved_after == self._surprises and self.plan.status != "fallback"
        return PlanTicket(replace(self._request(), is_routine=is_routine), self._surprises)

    def deliver(self, ticket: PlanTicket, plan: Plan | None) -> bool:
        """Whether it is taken up."""
        if plan is None:
            plan = self._repaired("fallback")
        elif not self._still_fits(ticket, plan):
            self.want()
            return False
        self.solves = self.solves + 1
        self._solved_after = self._surprises
        self.is_placeholder = False
        self._adopt(plan)
        return True

    def announce_the_end(self) -> None:
        plan = self.as_it_stands()
        if plan is not self.plan:
            self.plan = plan
            self._announce()

    def _request(self) -> Request[Workout]:
        context = self._context()
        has_plan = context.schedule.elapsed_s or not self.is_placeholder
        return context.request(self.plan if has_plan else None)

    def _repaired(self, status: PlanStatus) -> Plan:
        request = self._request()
        return described(request, request.workout.repair_plan(request), status)

    def _adopt(self, plan: Plan) -> None:
        self._context().schedule.follow(plan.bouts)
        self.plan = plan
        self.plan = self.as_it_stands()
        self._book()
        self._announce()

    def _announce(self) -> None:
        elapsed_s = self._context().schedule.elapsed_s
        if elapsed_s or not self.is_placeholder:
            self._log(Event(elapsed_s, "plan", self.plan.status, self.plan))

    def _still_fits(self, ticket: PlanTicket, plan: Plan) -> bool:
        """Whether the plan agrees with all that was done, announced and booked meanwhile."""
        context = self._context()
        asked = ticket.request
        if ticket.surprises != self._surprises or self._taken(plan.bouts):
            return False
        if context.phase == "waiting" or (self.is_placeholder and context.schedule.elapsed_s < 60):
            return True
        return context.schedule.agrees_with(plan.bouts, asked.done_s, asked.promised_s)

    def _taken(self, bouts: Timeline) -> Timeline:
        context = self._context()
        if context.bookings is None or context.phase == "paused":
            return ()
        return context.bookings.taken(context.position, bouts)

    def _book(self) -> None:
        """Someone who is paused holds nothing, but still counts when shares are worked out."""
        context = self._context()
        if context.bookings:
            bouts = () if context.phase == "paused" else context.schedule.timeline
            context.bookings.book(context.position, bouts)
