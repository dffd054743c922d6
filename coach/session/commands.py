"""What each command asks of a session, or why it cannot be done. The engine carries it out."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Bout, Step
from coach.domain.timeline import since
from coach.planning.timeline_builder import Walk
from coach.planning.workout import EASIEST
from coach.session import moves
from coach.session.adjustments import Wishes
from coach.session.context import Moment
from coach.session.moves import Move
from coach.session.state import UNDER_WAY, Phase


class RefusedError(Exception):
    """A command cannot be carried out now."""

    def __init__(self, reason: Reason, detail: str | None = None) -> None:
        self.notice = Notice(reason, detail)


@dataclass(frozen=True)
class Decision:
    notice: Notice
    phase: Phase | None = None
    wishes: Wishes | None = None
    move: Move | None = None
    confirms: bool = False


def decide(command: str, moment: Moment) -> Decision:
    if command not in COMMANDS:
        raise RefusedError(Reason.UNKNOWN_COMMAND, ", ".join(COMMANDS))
    rule = COMMANDS[command]
    if moment.phase not in rule.phases:
        raise RefusedError(_WRONG_PHASE[moment.phase])
    if rule.heeds_a_halt and moment.watch.halt:
        raise RefusedError(Reason.CONFIRM_FIRST)
    return rule.decide(moment)


def _confirm(moment: Moment) -> Decision:
    if not moment.has_something_to_confirm:
        raise RefusedError(Reason.NOTHING_TO_CONFIRM)
    if not moment.watch.reads_normally:
        raise RefusedError(Reason.NOT_NORMAL_YET)
    return Decision(Notice(Reason.CONFIRMED), confirms=True)


def _skip(moment: Moment) -> Decision:
    """On to the next bout now. The clock does not jump, so the time goes to later bouts."""
    schedule, wishes = moment.schedule, moment.wishes
    (now, *shown_next), ahead = itertools.islice(moment.cues(), 2), schedule.ahead
    following = since(ahead, now.end_s)
    if now.step.is_break:
        _refuse_to_leave_a_needed_rest(moment, following[0] if following else None)
    if not following:
        rest = Bout(Step.rest(role="cooldown"), schedule.elapsed_s, schedule.total_s)
        return Decision(Notice(Reason.NOTHING_AFTER), move=Move((rest,), schedule.total_s))
    if ahead[0].step.role == "work":
        wishes = replace(wishes, skipped=wishes.skipped | {ahead[0].step.activity})
    notice = Notice(Reason.SKIPPED_TO, moment.show(shown_next[0].step).label)
    return Decision(notice, wishes=wishes, move=moves.skipping(ahead, now.end_s))


def _refuse_to_leave_a_needed_rest(moment: Moment, following: Bout | None) -> None:
    watch, schedule = moment.watch, moment.schedule
    if watch.demands_rest or watch.is_near_ceiling:
        raise RefusedError(Reason.REST_NEEDED)
    work_s = next((b.start_s for b in schedule.coming if not b.step.is_break), schedule.total_s)
    if work_s < (following.start_s if following else schedule.total_s):
        raise RefusedError(Reason.REST_NEEDED)  # safety has made rest of the work that was planned
    request = moment.request(None)
    is_last = following is None or following.step.role == "cooldown"
    if is_last and schedule.is_waiting and schedule.in_hand.step.role == "recovery":
        raise RefusedError(
            Reason.STATION_NOT_FREE if moment.lacks_a_station else Reason.REST_NEEDED
        )
    if following is None:
        return
    step, end_s = following.step, request.done_s + following.duration_s
    if not request.is_available(step, request.done_s, end_s):
        raise RefusedError(Reason.STATION_NOT_FREE)
    if Walk.from_now(request).at_most(step, following.duration_s).step.is_rest:
        raise RefusedError(Reason.REST_NEEDED)


def _easier(moment: Moment) -> Decision:
    wishes, work, move = moment.wishes, _work_in_hand(moment), _notching(moment, -1)
    if wishes.notches <= EASIEST and move.bouts == moment.ahead():
        raise RefusedError(Reason.AT_EASIEST)
    held_set = work.step.set.number if work and work.step.set else None
    wishes = replace(wishes, notches=max(wishes.notches - 1, EASIEST), held_set=held_set)
    return Decision(Notice(Reason.MADE_EASIER), wishes=wishes, move=move)


def _harder(moment: Moment) -> Decision:
    watch, wishes, work = moment.watch, moment.wishes, _work_in_hand(moment)
    if watch.demands_rest or watch.concern or watch.bpm is None:
        raise RefusedError(Reason.NO_HARDER_NOW)
    if wishes.notches >= moment.brief.workout.hardest_notch:
        raise RefusedError(Reason.AT_HARDEST)
    rises = work is not None and work.step.role == "work" and not watch.is_near_ceiling
    wishes = replace(wishes, notches=wishes.notches + 1, held_set=None)
    move = _notching(moment, int(rises))
    return Decision(Notice(Reason.MADE_HARDER), wishes=wishes, move=move)


def _swap(moment: Moment) -> Decision:
    brief, workout, work = moment.brief, moment.brief.workout, _work_in_hand(moment)
    if work is None:
        raise RefusedError(Reason.NOTHING_TO_SWAP)
    family = workout.family(work.step.activity)
    wishes = replace(moment.wishes, dropped=(*moment.wishes.dropped, family))
    if not brief.choices(wishes.allowed(brief)):
        raise RefusedError(Reason.NO_OTHER_EXERCISE)
    move = moves.without(
        moment.schedule.ahead, lambda s: s.role == "work" and workout.family(s.activity) == family
    )
    label = workout.catalogue[work.step.activity].label
    return Decision(Notice(Reason.SWAPPED, label), wishes=wishes, move=move)


def _work_in_hand(moment: Moment) -> Bout | None:
    """The present bout, or in a recovery the next."""
    return next((bout for bout in moment.ahead() if not bout.step.is_break), None)


def _notching(moment: Moment, notches: int) -> Move:
    if (work := _work_in_hand(moment)) is None:
        return Move(moment.ahead())
    return moves.reworking(moment.ahead(), work, lambda step: moment.menu.notched(step, notches))


def _changing_to(phase: Phase, reason: Reason) -> Callable[[Moment], Decision]:
    return lambda _: Decision(Notice(reason), phase)


class _Rule(NamedTuple):
    decide: Callable[[Moment], Decision]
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
