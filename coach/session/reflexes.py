"""Bringing the schedule and the log into line with what safety demands.

No cue waits for any of this, since `Engine.shown` cuts each one to the limit by itself.
"""

from typing import Protocol

from coach.heart.learner import Learner
from coach.planning.brief import Brief
from coach.planning.request import Request
from coach.safety import alerts
from coach.safety.guard import Halt
from coach.safety.trust import Doubt
from coach.safety.watch import Watch
from coach.session import reasons
from coach.session.log import EventKind
from coach.session.schedule import FROZEN_S, Schedule
from coach.session.state import UNDER_WAY, Phase
from coach.session.substitutes import eased_step
from coach.session.wishes import Wishes
from coach.spec.plan import Step
from coach.spec.workout import Workout

HINT_FROM_MINUTE = 15  # by when a pulse has usually vouched for harder work


class _Session(Protocol):
    brief: Brief
    phase: Phase
    is_paper: bool
    watch: Watch
    learner: Learner
    schedule: Schedule
    wishes: Wishes
    plan_needed_s: float | None

    def shown(self, step: Step) -> Step: ...
    def request(self) -> Request[Workout]: ...
    def note(self, kind: EventKind, text: str, *, shown: bool = False) -> None: ...
    def replan(self, promise: int | None = None) -> None: ...
    def want_plan(self) -> None: ...
    def book(self) -> None: ...
    def announce_edits(self) -> None: ...


class Reflexes:
    def __init__(self, session: _Session) -> None:
        self._session = session
        # As they stood when last acted on.
        self._halt: Halt | None = None
        self._doubt: Doubt | None = None
        self._unheard = self._has_hinted = False

    def react(self) -> None:
        session, watch = self._session, self._session.watch
        if session.phase not in UNDER_WAY:
            return
        self._notice_halt()
        self._notice_doubt()
        if session.phase == "paused" or watch.guard.halt:
            return
        self._notice_silence()
        if watch.demands_rest:
            self._hold()
        elif not session.is_paper and not watch.demands_light_work:
            self._ease_if_due()

    def close_minute(self, met: float) -> None:
        """The limit moves with what this minute's work did to the pulse."""
        session, watch, schedule = self._session, self._session.watch, self._session.schedule
        if session.is_paper:
            return
        if not (watch.demands_rest or watch.demands_light_work):
            schedule.edit(schedule.rest_of_bout(), session.shown)  # as it was announced
        was_stalled = watch.effort.is_stalled
        watch.minute(met)
        if watch.effort.is_stalled and not was_stalled:
            session.note("doubt", alerts.STALLED, shown=True)
            session.replan()
        self._hint_at_harder(met)

    def _hint_at_harder(self, met: float) -> None:
        session, watch = self._session, self._session.watch
        if self._has_hinted or session.wishes.notches or session.schedule.minute < HINT_FROM_MINUTE:
            return
        if not watch.was_misled and watch.effort.holds_back(met, watch.evidence):
            self._has_hinted = True
            session.note("replan", alerts.AT_LIMIT, shown=True)

    def _notice_halt(self) -> None:
        session, halt = self._session, self._session.watch.guard.halt
        if halt and halt != self._halt:
            if halt == "racing":
                session.learner.unlearn()
            session.plan_needed_s = None
            session.schedule.edit(session.schedule.coming(), lambda _: Step.rest())
            session.note("halt", alerts.RACING if halt == "racing" else alerts.NOT_RECOVERING)
            session.book()
            session.announce_edits()
        self._halt = halt

    def _notice_doubt(self) -> None:
        session, doubt = self._session, self._session.watch.trust.doubt
        if doubt == self._doubt:
            return
        if self._doubt is None:
            session.learner.unlearn()
        said = {"dropped": alerts.DROPPED, "too_low": alerts.TOO_LOW, None: alerts.BELIEVED_AGAIN}
        session.note("doubt", said[doubt], shown=doubt is None)
        self._doubt = doubt
        session.replan()

    def _notice_silence(self) -> None:
        self._session.watch.listen()
        session, unheard = self._session, self._session.watch.is_unheard
        if unheard != self._unheard:
            self._unheard = unheard
            session.note("signal", alerts.NO_SIGNAL if unheard else alerts.SIGNAL_BACK)
            session.want_plan()

    def _hold(self) -> None:
        session, watch, schedule = self._session, self._session.watch, self._session.schedule
        if not schedule.step.is_rest:
            if watch.guard.holding:
                session.note("guard", alerts.guard_stop(watch.guard.release_bpm))
                watch.easing.eased(watch.clock_s)
            minutes = schedule.rest_of_bout(schedule.short_minutes)
        elif schedule.into_s >= 59 - FROZEN_S:  # before the next minute is announced for good
            minutes = range(schedule.minute + 1, schedule.minute + 2)
        else:
            return
        if schedule.edit(minutes, Step.rested):
            session.replan(schedule.short_minutes)

    def _ease_if_due(self) -> None:
        session, watch, schedule = self._session, self._session.watch, self._session.schedule
        if schedule.step.is_rest:
            return
        left_s = 60 * schedule.bout.end - schedule.elapsed_s
        if not (notches := watch.easing.notches_due(watch.clock_s, session.learner.heart, left_s)):
            return
        watch.easing.eased(watch.clock_s)
        eased = eased_step(
            session.request(), session.shown(schedule.step), session.brief.ceiling, notches
        )
        schedule.edit(schedule.rest_of_bout(), lambda _: eased)
        session.note("ease", reasons.SHORTENED if eased.is_rest else reasons.LIGHTENED, shown=True)
        session.replan(schedule.short_minutes if eased.is_rest else None)
