"""A session's state as others see it."""

from typing import Any

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Bout, Plan, Step
from coach.safety.easing import WARN_BPM
from coach.session.context import Moment
from coach.session.schedule import is_long_rest
from coach.session.state import UNDER_WAY, Cue, Now, State
from coach.session.wording import in_words

BAND_BELOW_BPM, BAND_ABOVE_BPM = 10, 6
ENDS_ANYWAY_S = 10  # too little of a bout for a warning to be of use
GUESS_S = 60  # for older screens, which need a length for an open-ended rest
REST_INSTRUCTION = "Keep moving gently, and breathe."
_LIGHTENED = Notice(Reason.LIGHTENED)
_SHORTENED = Notice(Reason.SHORTENED)


class View:
    """Most seconds change only the countdown, so the rest of the cues is kept until it changes."""

    def __init__(self) -> None:
        self._made_of: object = None
        self._cues: tuple[dict[str, Any], Cue | None] = ({}, None)
        self._end_s = 0

    def state(
        self, moment: Moment, plan: Plan, seq: int, kcal: float, passing: Notice | None
    ) -> State:
        return _state(moment, *self._now_and_next(moment, plan), seq, kcal, passing)

    def _now_and_next(self, moment: Moment, plan: Plan) -> tuple[Now | None, Cue | None]:
        schedule, phase = moment.schedule, moment.phase
        if phase not in UNDER_WAY:
            first = next(moment.cues()) if phase == "waiting" else None
            return None, first and Cue(**_describe(moment, first.step, first.duration_s))
        place = (schedule.coming, len(schedule.done), moment.slot)
        made_of = (*place, plan, phase, moment.ruling, moment.wishes)
        if made_of != self._made_of or self._cues[0]["open_ended"]:
            self._made_of, self._cues = made_of, _cues(moment, plan)
            self._end_s = schedule.elapsed_s + self._cues[0]["remaining_s"]
        now, following = self._cues
        now["remaining_s"] = self._end_s - schedule.elapsed_s
        return Now.model_validate(now), following


def _state(
    moment: Moment,
    now: Now | None,
    following: Cue | None,
    seq: int,
    kcal: float,
    passing: Notice | None,
) -> State:
    watch, phase, bpm = moment.watch, moment.phase, moment.watch.bpm
    working = now is not None and now.id != "rest" and now.role != "recovery"
    if now and following and following.role == "recovery" and passing != _LIGHTENED:
        working &= now.remaining_s > ENDS_ANYWAY_S
    alert, notice = watch.alert(under_way=phase in UNDER_WAY, working=working)
    is_idle = phase == "running" and now is not None and now.id == "rest" and _is_idle(moment, now)
    if alert == "ease_off" and passing in (_LIGHTENED, _SHORTENED):
        notice = passing  # one notice, and the one that says more
    if is_idle and not notice:
        notice = _why_idle(moment)
    notice = notice or passing or _why_light(moment, now)
    return State(
        seq=seq,
        phase=phase,
        elapsed_s=moment.schedule.elapsed_s,
        total_s=moment.schedule.total_s,
        hr=None if bpm is None else round(bpm),
        hr_ceiling=moment.brief.ceiling,
        kcal=round(kcal, 1),
        now=now,
        next=following,
        reason=in_words(notice) if notice else None,
        alert=alert,
        concern=watch.concern if alert else None,
        can_confirm=moment.has_something_to_confirm and watch.reads_normally,
        offers_end=is_idle or bool(watch.halt and phase in UNDER_WAY),
    )


def _cues(moment: Moment, plan: Plan) -> tuple[dict[str, Any], Cue | None]:
    schedule, coming = moment.schedule, moment.cues()
    bout = next(coming)
    following, now_s = next(coming, None), schedule.elapsed_s
    began_s, left_s = schedule.began_s(bout.step), bout.end_s - now_s
    is_open = bout.step.is_rest and _is_open_ended(moment, bout)
    if is_open and not moment.watch.demands_rest:
        left_s = left_s % GUESS_S or GUESS_S  # until it is next looked at
    if moment.phase == "paused":
        bout, following = bout._replace(step=Step.rest(bout.step.set)), Bout(bout.step, 0, left_s)
    number, rounds = schedule.round_in(bout.step.set) if bout.step.set else (0, 0)
    if slot := moment.slot:
        number, rounds = slot.round, slot.rounds
    low, high = _band(moment, plan, bout)
    now = _describe(moment, bout.step, now_s + left_s - began_s) | {
        "remaining_s": left_s,
        "open_ended": is_open,
        "until_bpm": moment.watch.until_bpm,
        "hr_low": low,
        "hr_high": high,
        "round": number or None,
        "rounds": rounds or None,
    }
    if following is None:
        return now, None
    step, seconds = following.step, following.duration_s
    is_open = step.is_rest and (
        moment.ruling.rest or (not moment.slot and is_long_rest(step, seconds))
    )
    seconds = min(seconds, GUESS_S) if is_open else seconds
    return now, Cue(**_describe(moment, step, seconds), open_ended=is_open)


def _is_open_ended(moment: Moment, rest: Bout) -> bool:
    schedule = moment.schedule
    return moment.watch.demands_rest or schedule.is_waiting or rest.end_s > schedule.rest_end_s


def _is_idle(moment: Moment, rest: Now) -> bool:
    """Whether the coach has no work to give, and so should say why and offer to end."""
    if moment.watch.demands_rest:
        return False
    return rest.open_ended or (rest.role == "cooldown" and len(moment.schedule.coming) == 1)


def _why_idle(moment: Moment) -> Notice:
    role, wishes = moment.schedule.in_hand.step.role, moment.wishes
    if role == "cooldown":
        return Notice(Reason.NOTHING_AFTER)
    if role == "warmup" and not moment.has_floor_work:
        return Notice(Reason.NO_WARM_UP)
    if moment.lacks_a_station:
        return Notice(Reason.NO_STATION)
    reason = Reason.NO_SAFE_WORK_WHILE_EASED if wishes.notches < 0 else Reason.NO_SAFE_WORK
    return Notice(reason, wishes.ceiling(moment.brief))


def _why_light(moment: Moment, now: Now | None) -> Notice | None:
    if now is None or moment.phase != "running":
        return None
    slot = moment.slot
    if (now.role if slot else moment.schedule.in_hand.step.role) == "easy":
        return Notice(Reason.LIGHT_FOR_NOW)
    if slot and (slot.is_apart or slot.role != now.role):
        return Notice(Reason.WARMING_UP) if now.role == "warmup" else Notice(Reason.SITTING_OUT)
    return Notice(Reason.LONGER_REST) if moment.schedule.is_a_long_rest else None


def _describe(moment: Moment, step: Step, duration_s: int) -> dict[str, Any]:
    told = moment.show(step)
    exercise = moment.brief.workout.catalogue.get(step.activity)
    return {
        "id": step.activity,
        "label": told.label,
        "met": step.met,
        "station": step.station,
        "role": step.role,
        "duration_s": duration_s,
        "instruction": exercise.instruction if exercise else REST_INSTRUCTION,
        "hint": told.hint,
        "rating": told.rating,
        "target_w": told.watts,
        "target_kmh": told.kmh,
    }


def _band(moment: Moment, plan: Plan, bout: Bout) -> tuple[int, int]:
    """Around where the plan expects the bout to end, and always under the ceiling."""
    brief, watch = moment.brief, moment.watch
    if watch.demands_rest or watch.demands_light_work or moment.phase == "paused":
        high = watch.release_bpm
        return min(brief.athlete.hr_rest, high - BAND_BELOW_BPM), high
    if bout.step.role == "work" and (band := moment.wishes.band(brief, bout.step)):
        return round(band[0]), round(band[1])
    pulse = plan.pulses.get(bout.end_s)
    expected = brief.ceiling if pulse is None else pulse.bpm
    high = min(round(expected) + BAND_ABOVE_BPM, brief.ceiling - WARN_BPM)
    return high - BAND_ABOVE_BPM - BAND_BELOW_BPM, high
