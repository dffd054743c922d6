"""A session's state as others see it."""

from typing import Any

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Bout, Plan, Step
from coach.safety.easing import WARN_BPM
from coach.session.context import SessionContext
from coach.session.schedule import is_long_rest
from coach.session.state import UNDER_WAY, Cue, Now, State
from coach.session.wording import in_words

BAND_BELOW_BPM = 10
BAND_ABOVE_BPM = 6
ENDS_ANYWAY_S = 10  # too little of a bout for a warning to be of use
GUESS_S = 60  # for older screens, which need a length for an open-ended rest
REST_INSTRUCTION = "Keep moving gently, and breathe."
_EASINGS = (Reason.LIGHTENED, Reason.SHORTENED)


class StateBuilder:
    """Makes the `state` message of a session.

    Most seconds change only the countdown, so the rest of the cues is kept until it changes.
    """

    def __init__(self) -> None:
        self._made_of: object = None
        self._cues: tuple[dict[str, Any], Cue | None] = ({}, None)
        self._end_s = 0

    def state(
        self, context: SessionContext, plan: Plan, seq: int, kcal: float, passing: Notice | None
    ) -> State:
        return _state(context, *self._now_and_next(context, plan), seq, kcal, passing)

    def _now_and_next(self, context: SessionContext, plan: Plan) -> tuple[Now | None, Cue | None]:
        schedule = context.schedule
        phase = context.phase
        if phase not in UNDER_WAY:
            first = next(context.cues()) if phase == "waiting" else None
            return None, first and Cue(**_describe(context, first.step, first.duration_s))
        place = (schedule.coming, len(schedule.done), context.slot)
        made_of = (*place, plan, phase, context.cue_limits, context.adjustments)
        if made_of != self._made_of or self._cues[0]["open_ended"]:
            self._made_of = made_of
            self._cues = _cues(context, plan)
            self._end_s = schedule.elapsed_s + self._cues[0]["remaining_s"]
        now, following = self._cues
        now["remaining_s"] = self._end_s - schedule.elapsed_s
        return Now.model_validate(now), following


def _state(
    context: SessionContext,
    now: Now | None,
    following: Cue | None,
    seq: int,
    kcal: float,
    passing: Notice | None,
) -> State:
    monitor = context.monitor
    phase = context.phase
    bpm = context.monitor.bpm
    working = now is not None and now.id != "rest" and now.role != "recovery"
    was_eased = passing is not None and passing.reason in _EASINGS
    if now and following and following.role == "recovery" and not was_eased:
        working &= now.remaining_s > ENDS_ANYWAY_S
    alert, notice = monitor.alert(under_way=phase in UNDER_WAY, working=working)
    is_idle = phase == "running" and now is not None and now.id == "rest" and _is_idle(context, now)
    if alert == "ease_off" and was_eased:
        notice = passing  # one notice, and the one that says more
    if is_idle and not notice:
        notice = _why_idle(context)
    notice = notice or passing or _why_light(context, now)
    return State(
        seq=seq,
        phase=phase,
        elapsed_s=context.schedule.elapsed_s,
        total_s=context.schedule.total_s,
        hr=None if bpm is None else round(bpm),
        hr_ceiling=context.inputs.ceiling,
        kcal=round(kcal, 1),
        now=now,
        next=following,
        reason=in_words(notice) if notice else None,
        alert=alert,
        concern=monitor.concern if alert else None,
        can_confirm=context.has_something_to_confirm and monitor.reads_normally,
        offers_end=is_idle or bool(monitor.halt and phase in UNDER_WAY),
    )


def _cues(context: SessionContext, plan: Plan) -> tuple[dict[str, Any], Cue | None]:
    schedule = context.schedule
    coming = context.cues()
    bout = next(coming)
    following = next(coming, None)
    now_s = schedule.elapsed_s
    began_s = schedule.began_s(bout.step)
    left_s = bout.end_s - now_s
    is_open = bout.step.is_rest and _is_open_ended(context, bout)
    if is_open and not context.monitor.demands_rest:
        left_s = left_s % GUESS_S or GUESS_S  # until it is next looked at
    if context.phase == "paused":
        following = Bout(bout.step, 0, left_s)
        bout = bout._replace(step=Step.rest(bout.step.set))
    number, rounds = schedule.round_in(bout.step.set) if bout.step.set else (0, 0)
    slot = context.slot
    if slot:
        number = slot.round
        rounds = slot.rounds
    low, high = _band(context, plan, bout)
    now = _describe(context, bout.step, now_s + left_s - began_s) | {
        "remaining_s": left_s,
        "open_ended": is_open,
        "until_bpm": context.monitor.until_bpm,
        "hr_low": low,
        "hr_high": high,
        "round": number or None,
        "rounds": rounds or None,
    }
    if following is None:
        return now, None
    step = following.step
    seconds = following.duration_s
    is_open = step.is_rest and (
        context.cue_limits.rest or (not context.slot and is_long_rest(step, seconds))
    )
    seconds = min(seconds, GUESS_S) if is_open else seconds
    return now, Cue(**_describe(context, step, seconds), open_ended=is_open)


def _is_open_ended(context: SessionContext, rest: Bout) -> bool:
    schedule = context.schedule
    return context.monitor.demands_rest or schedule.is_waiting or rest.end_s > schedule.rest_end_s


def _is_idle(context: SessionContext, rest: Now) -> bool:
    """Whether the coach has no work to give, and so should say why and offer to end."""
    if context.monitor.demands_rest:
        return False
    return rest.open_ended or (rest.role == "cooldown" and len(context.schedule.coming) == 1)


def _why_idle(context: SessionContext) -> Notice:
    role = context.schedule.in_hand.step.role
    adjustments = context.adjustments
    if role == "cooldown":
        return Notice(Reason.NOTHING_AFTER)
    if role == "warmup" and not context.has_floor_work:
        return Notice(Reason.NO_WARM_UP)
    if context.lacks_a_station:
        return Notice(Reason.NO_STATION)
    reason = Reason.NO_SAFE_WORK_WHILE_EASED if adjustments.notches < 0 else Reason.NO_SAFE_WORK
    return Notice(reason, adjustments.ceiling(context.inputs))


def _why_light(context: SessionContext, now: Now | None) -> Notice | None:
    if now is None or context.phase != "running":
        return None
    slot = context.slot
    if (now.role if slot else context.schedule.in_hand.step.role) == "easy":
        return Notice(Reason.LIGHT_FOR_NOW)
    if slot and (slot.is_apart or slot.role != now.role):
        return Notice(Reason.WARMING_UP) if now.role == "warmup" else Notice(Reason.SITTING_OUT)
    return Notice(Reason.LONGER_REST) if context.schedule.is_a_long_rest else None


def _describe(context: SessionContext, step: Step, duration_s: int) -> dict[str, Any]:
    text = context.show(step)
    exercise = context.inputs.workout.catalogue.get(step.activity)
    return {
        "id": step.activity,
        "label": text.label,
        "met": step.met,
        "station": step.station,
        "role": step.role,
        "duration_s": duration_s,
        "instruction": exercise.instruction if exercise else REST_INSTRUCTION,
        "hint": text.hint,
        "rating": text.rating,
        "target_w": text.watts,
        "target_kmh": text.kmh,
    }


def _band(context: SessionContext, plan: Plan, bout: Bout) -> tuple[int, int]:
    """Around where the plan expects the bout to end, and always under the ceiling."""
    inputs = context.inputs
    monitor = context.monitor
    if monitor.demands_rest or monitor.demands_light_work or context.phase == "paused":
        high = monitor.release_bpm
        return min(inputs.athlete.hr_rest, high - BAND_BELOW_BPM), high
    if bout.step.role == "work" and (band := context.adjustments.band(inputs, bout.step)):
        return round(band[0]), round(band[1])
    pulse = plan.pulses.get(bout.end_s)
    expected = inputs.ceiling if pulse is None else pulse.bpm
    high = min(round(expected) + BAND_ABOVE_BPM, inputs.ceiling - WARN_BPM)
    return high - BAND_ABOVE_BPM - BAND_BELOW_BPM, high
