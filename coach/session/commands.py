"""What each command asks of a session, or why it cannot be done. The engine carries it out."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Bout, Step
from coach.domain.timeline import since
from coach.planning.timeline_builder import TimelineBuilder
from coach.planning.workout import EASIEST
from coach.session import moves
from coach.session.adjustments import Adjustments
from coach.session.context import SessionContext
from coach.session.moves import Move
from coach.session.state import UNDER_WAY, Phase


class RefusedError(Exception):
    """A command cannot be carried out now."""

    def __init__(self, reason: Reason, detail: str | None = None) -> None:
        self.notice = Notice(reason, detail)


@dataclass(frozen=True)
class Decision:
    """What an accepted command changes."""

    notice: Notice
    phase: Phase | None = None
    adjustments: Adjustments | None = None
    move: Move | None = None
    confirms: bool = False


def decide(command: str, context: SessionContext) -> Decision:
    if command not in COMMANDS:
        raise RefusedError(Reason.UNKNOWN_COMMAND, ", ".join(COMMANDS))
    rule = COMMANDS[command]
    if context.phase not in rule.phases:
        raise RefusedError(_WRONG_PHASE[context.phase])
    if rule.heeds_a_halt and context.monitor.halt:
        raise RefusedError(Reason.CONFIRM_FIRST)
    return rule.decide(context)


def _confirm(context: SessionContext) -> Decision:
    if not context.has_something_to_confirm:
        raise RefusedError(Reason.NOTHING_TO_CONFIRM)
    if not context.monitor.reads_normally:
        raise RefusedError(Reason.NOT_NORMAL_YET)
    return Decision(Notice(Reason.CONFIRMED), confirms=True)


def _skip(context: SessionContext) -> Decision:
    """On to the next bout now. The clock does not jump, so the time goes to later bouts."""
    schedule = context.schedule
    adjustments = context.adjustments
    (now, *shown_next) = itertools.islice(context.cues(), 2)
    ahead = schedule.ahead
    following = since(ahead, now.end_s)
    if now.step.is_break:
        _refuse_to_leave_a_needed_rest(context, following[0] if following else None)
    if not following:
        rest = Bout(Step.rest(role="cooldown"), schedule.elapsed_s, schedule.total_s)
        return Decision(Notice(Reason.NOTHING_AFTER), move=Move((rest,), schedule.total_s))
    if ahead[0].step.role == "work":
        adjustments = replace(adjustments, skipped=adjustments.skipped | {ahead[0].step.activity})
    notice = Notice(Reason.SKIPPED_TO, context.show(shown_next[0].step).label)
    return Decision(notice, adjustments=adjustments, move=moves.skipping(ahead, now.end_s))


def _refuse_to_leave_a_needed_rest(context: SessionContext, following: Bout | None) -> None:
    monitor = context.monitor
    schedule = context.schedule
    if monitor.demands_rest or monitor.is_near_ceiling:
        raise RefusedError(Reason.REST_NEEDED)
    work_s = next((b.start_s for b in schedule.coming if not b.step.is_break), schedule.total_s)
    if work_s < (following.start_s if following else schedule.total_s):
        raise RefusedError(Reason.REST_NEEDED)  # safety has made rest of the work that was planned
    request = context.request(None)
    is_last = following is None or following.step.role == "cooldown"
    if is_last and schedule.is_waiting and schedule.in_hand.step.role == "recovery":
        raise RefusedError(
            Reason.STATION_NOT_FREE if context.lacks_a_station else Reason.REST_NEEDED
        )
    if following is None:
        return
    step = following.step
    end_s = request.done_s + following.duration_s
    if not request.is_available(step, request.done_s, end_s):
        raise RefusedError(Reason.STATION_NOT_FREE)
    if TimelineBuilder.from_now(request).at_most(step, following.duration_s).step.is_rest:
        raise RefusedError(Reason.REST_NEEDED)


def _easier(context: SessionContext) -> Decision:
    adjustments = context.adjustments
    work = _work_in_hand(context)
    move = _notching(context, -1)
    if adjustments.notches <= EASIEST and move.bouts == context.ahead():
        raise RefusedError(Reason.AT_EASIEST)
    held_set = work.step.set.number if work and work.step.set else None
    adjustments = replace(
        adjustments, notches=max(adjustments.notches - 1, EASIEST), held_set=held_set
    )
    return Decision(Notice(Reason.MADE_EASIER), adjustments=adjustments, move=move)


def _harder(context: SessionContext) -> Decision:
    monitor = context.monitor
    adjustments = context.adjustments
    work = _work_in_hand(context)
    if monitor.demands_rest or monitor.concern or monitor.bpm is None:
        raise RefusedError(Reason.NO_HARDER_NOW)
    if adjustments.notches >= context.inputs.workout.hardest_notch:
        raise RefusedError(Reason.AT_HARDEST)
    if work is None or (work.step.role == "cooldown" and adjustments.notches >= 0):
        raise RefusedError(Reason.NO_WORK_LEFT)
    rises = not monitor.is_near_ceiling
    adjustments = replace(adjustments, notches=adjustments.notches + 1, held_set=None)
    move = _notching(context, int(rises))
    return Decision(Notice(Reason.MADE_HARDER), adjustments=adjustments, move=move)


def _swap(context: SessionContext) -> Decision:
    inputs = context.inputs
    workout = context.inputs.workout
    work = _work_in_hand(context)
    if work is None:
        raise RefusedError(Reason.NOTHING_TO_SWAP)
    family = workout.family(work.step.activity)
    adjustments = replace(context.adjustments, dropped=(*context.adjustments.dropped, family))
    if not inputs.choices(adjustments.allowed(inputs)):
        raise RefusedError(Reason.NO_OTHER_EXERCISE)
    move = moves.without(
        context.schedule.ahead, lambda s: s.role == "work" and workout.family(s.activity) == family
    )
    label = workout.catalogue[work.step.activity].label
    return Decision(Notice(Reason.SWAPPED, label), adjustments=adjustments, move=move)


def _work_in_hand(context: SessionContext) -> Bout | None:
    """The present bout, or in a recovery the next."""
    return next((bout for bout in context.ahead() if not bout.step.is_break), None)


def _notching(context: SessionContext, notches: int) -> Move:
    work = _work_in_hand(context)
    if work is None:
        return Move(context.ahead())
    return moves.reworking(context.ahead(), work, lambda step: context.menu.notched(step, notches))


def _changing_to(phase: Phase, reason: Reason) -> Callable[[SessionContext], Decision]:
    return lambda _: Decision(Notice(reason), phase)


class _Rule(NamedTuple):
    decide: Callable[[SessionContext], Decision]
    phases: tuple[Phase, ...]  # in which it is taken
    heeds_a_halt: bool = False


COMMANDS = {
    "start": _Rule(_changing_to("running", Reason.STARTED), ("waiting",), heeds_a_halt=True),
    "pause": _Rule(_changing_to("paused", Reason.PAUSED), ("running",)),
    "resume": _Rule(_changing_to("running", Reason.RESUMED), ("paused",)),
    "skip": _Rule(_skip, UNDER_WAY, heeds_a_halt=True),
    "easier": _Rule(_easier, UNDER_WAY, heeds_a_halt=True),
    "harder": _Rule(_harder, UNDER_WAY, heeds_a_halt=True),
    "swap": _Rule(_swap, UNDER_WAY, heeds_a_halt=True),
    "stop": _Rule(_changing_to("finished", Reason.STOPPED), UNDER_WAY),
    "confirm": _Rule(_confirm, get_args(Phase)),
}
_WRONG_PHASE: dict[Phase, Reason] = {
    "waiting": Reason.NOT_STARTED,
    "running": Reason.ALREADY_RUNNING,
    "paused": Reason.IS_PAUSED,
    "finished": Reason.HAS_FINISHED,
}
