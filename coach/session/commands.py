"""What each command asks of a session, or why it cannot be done. The engine carries it out."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import get_args

from coach.domain.plan import Bout, Step
from coach.domain.timeline import since
from coach.planning.timeline_builder import Walk
from coach.safety import alerts
from coach.session import moves, wording
from coach.session.adjustments import EASIEST, HARDEST, Wishes
from coach.session.context import Moment
from coach.session.moves import Move
from coach.session.state import UNDER_WAY, Phase


class RefusedError(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Decision:
    reason: str
    phase: Phase | None = None
    wishes: Wishes | None = None
    move: Move | None = None
    confirms: bool = False


def decide(command: str, moment: Moment) -> Decision:
    if command not in COMMANDS:
        raise RefusedError(f"Unknown command. Choose from: {', '.join(COMMANDS)}")
    action, phases, heeds_a_halt = COMMANDS[command]
    if moment.phase not in phases:
        raise RefusedError(_WRONG_PHASE[moment.phase])
    if heeds_a_halt and moment.watch.halt:
        raise RefusedError(alerts.CONFIRM_FIRST)
    return action(moment)


def _confirm(moment: Moment) -> Decision:
    if not moment.has_something_to_confirm:
        raise RefusedError(alerts.NOTHING_TO_CONFIRM)
    if not moment.watch.reads_normally:
        raise RefusedError(alerts.NOT_NORMAL_YET)
    return Decision(alerts.CONFIRMED, confirms=True)


def _skip(moment: Moment) -> Decision:
    """On to the next bout now. The clock does not jump, so the time goes to later bouts."""
    schedule, wishes = moment.schedule, moment.wishes
    (now, *shown_next), ahead = itertools.islice(moment.cues(), 2), schedule.ahead
    following = since(ahead, now.end_s)
    if now.step.is_break:
        _refuse_to_leave_a_needed_rest(moment, following[0] if following else None)
    if not following:
        rest = Bout(Step.rest(role="cooldown"), schedule.elapsed_s, schedule.total_s)
        return Decision(wording.NOTHING_AFTER, move=Move((rest,), schedule.total_s))
    if ahead[0].step.role == "work":
        wishes = replace(wishes, skipped=wishes.skipped | {ahead[0].step.activity})
    reason = f"Skipped to: {moment.show(shown_next[0].step).label}"
    return Decision(reason, wishes=wishes, move=moves.skipping(ahead, now.end_s))


def _refuse_to_leave_a_needed_rest(moment: Moment, following: Bout | None) -> None:
    watch, schedule = moment.watch, moment.schedule
    if watch.demands_rest or watch.is_near_ceiling:
        raise RefusedError(wording.REST_NEEDED)
    work_s = next((b.start_s for b in schedule.coming if not b.step.is_break), schedule.total_s)
    if work_s < (following.start_s if following else schedule.total_s):
        raise RefusedError(wording.REST_NEEDED)  # safety has made rest of the work that was planned
    request = moment.request(None)
    is_last = following is None or following.step.role == "cooldown"
    if is_last and schedule.is_waiting and schedule.in_hand.step.role == "recovery":
        raise RefusedError(
            wording.STATION_NOT_FREE if moment.lacks_a_station else wording.REST_NEEDED
        )
    if following is None:
        return
    step, end_s = following.step, request.done_s + following.duration_s
    if not request.is_available(step, request.done_s, end_s):
        raise RefusedError(wording.STATION_NOT_FREE)
    if Walk.from_now(request).at_most(step, following.duration_s).step.is_rest:
        raise RefusedError(wording.REST_NEEDED)


def _easier(moment: Moment) -> Decision:
    wishes, work, move = moment.wishes, _work_in_hand(moment), _notching(moment, -1)
    if wishes.notches <= EASIEST and move.bouts == moment.ahead():
        raise RefusedError("This is the easiest setting. Pause or stop whenever you need to")
    held_set = work.step.set.number if work and work.step.set else None
    wishes = replace(wishes, notches=max(wishes.notches - 1, EASIEST), held_set=held_set)
    return Decision("Easier, as you asked", wishes=wishes, move=move)


def _harder(moment: Moment) -> Decision:
    watch, wishes, work = moment.watch, moment.wishes, _work_in_hand(moment)
    if watch.demands_rest or watch.concern or watch.bpm is None:
        raise RefusedError("Not while you are at your ceiling, or your heart rate is in doubt")
    if wishes.notches >= (HARDEST if moment.brief.workout.is_personal else 0):
        raise RefusedError("This is as hard as it goes today")
    rises = work is not None and work.step.role == "work" and not watch.is_near_ceiling
    wishes = replace(wishes, notches=wishes.notches + 1, held_set=None)
    move = _notching(moment, int(rises))
    return Decision("Harder, as far as your ceiling allows", wishes=wishes, move=move)


def _swap(moment: Moment) -> Decision:
    brief, workout, work = moment.brief, moment.brief.workout, _work_in_hand(moment)
    if work is None:
        raise RefusedError("There is no exercise left to swap")
    family = workout.family(work.step.activity)
    wishes = replace(moment.wishes, dropped=(*moment.wishes.dropped, family))
    if not brief.choices(wishes.allowed(brief)):
        raise RefusedError("This workout has no other exercise for you")
    move = moves.without(
        moment.schedule.ahead, lambda s: s.role == "work" and workout.family(s.activity) == family
    )
    label = workout.catalogue[work.step.activity].label
    return Decision(f"Swapped: no more {label} today", wishes=wishes, move=move)


def _work_in_hand(moment: Moment) -> Bout | None:
    """The present bout, or in a recovery the next."""
    return next((bout for bout in moment.ahead() if not bout.step.is_break), None)


def _notching(moment: Moment, notches: int) -> Move:
    if (work := _work_in_hand(moment)) is None:
        return Move(moment.ahead())
    return moves.reworking(moment.ahead(), work, lambda step: moment.menu.notched(step, notches))


# What each does, in which phases, and whether a halt forbids it.
COMMANDS: dict[str, tuple[Callable[[Moment], Decision], tuple[Phase, ...], bool]] = {
    "start": (lambda _: Decision("Started", "running"), ("waiting",), True),
    "pause": (lambda _: Decision("Paused", "paused"), ("running",), False),
    "resume": (lambda _: Decision("Resumed", "running"), ("paused",), False),
    "skip": (_skip, UNDER_WAY, True),
    "easier": (_easier, UNDER_WAY, True),
    "harder": (_harder, UNDER_WAY, True),
    "swap": (_swap, UNDER_WAY, True),
    "stop": (lambda _: Decision("Stopped", "finished"), UNDER_WAY, False),
    "confirm": (_confirm, get_args(Phase), False),
}
_WRONG_PHASE: dict[Phase, str] = {
    "waiting": "The workout has not started",
    "running": "The workout is already running",
    "paused": "The workout is paused: resume it",
    "finished": "The workout has finished",
}
