"""Which efforts of a draft are open to choice, what each aims at, and what it may be."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from coach.domain.catalogue import Exercise
from coach.domain.plan import Bout, Step, Timeline
from coach.domain.timeline import since
from coach.planning.kinds.common.aim import aim_in, most_for_work, most_rise
from coach.planning.kinds.common.workout import PersonalRequest, forecaster_in

OPENING_S = 60  # of a bout in hand or about to begin, which has an effort of its own
OPENS_WITHIN_S = 60
LEAST_PIECE_S = 25
STANDS_S = 12  # a cue is left alone for this long before and after it begins or ends
OWN_EFFORTS = 3  # the later rounds of a set share one
MOST_BOUTS = 8
FORESEEN_S = 480

Aim = Literal["band", "watts", "work"]


@dataclass
class Effort:
    """One variable of the dose: the MET of a bout, of part of one, or of a set's later rounds."""

    aim: Aim
    aim_bpm: float  # or where there is no band, the most
    written_met: float
    met: float  # in the draft
    least_met: float
    most_met: float
    bouts: list[int]  # by their place among those to come
    followers: list[int] = field(default_factory=list)  # too far off to be in the model

    def nearest(self, exercise: Exercise, met: float) -> float:
        """Of the efforts that can be asked for."""
        settable = {*exercise.finest_mets, self.met, self.least_met}
        if exercise.takes_any_watts:
            settable |= {met, self.written_met}
        choices = sorted(each for each in settable if self.least_met <= each <= self.most_met)
        is_as_written = self.written_met in choices and met + 0.1 > self.written_met
        return self.written_met if is_as_written else min(choices, key=lambda c: abs(c - met))


def efforts_in(request: PersonalRequest, draft: Timeline) -> tuple[Timeline, list[Effort]]:
    """The bouts to come, cut where an effort may change, and the efforts that are to be chosen."""
    runs = itertools.groupby(since(draft, request.done_s), lambda b: b.step._replace(met=0))
    bouts = [piece for _, run in runs for piece in _pieces(request, list(run))]
    efforts: list[Effort] = []
    shared: dict[Step, Effort] = {}
    modelled: list[Bout] = []
    for index, bout in enumerate(bouts):
        key = bout.step._replace(met=0)
        is_far = modelled and bout.start_s > modelled[0].start_s + FORESEEN_S
        is_far = is_far or len(modelled) >= MOST_BOUTS
        if key in shared:
            effort = shared[key]
            (effort.followers if is_far else effort.bouts).append(index)
        elif not is_far and (found := _effort(request, bout, index)):
            effort = found
            efforts.append(effort)
            if (
                len(efforts) >= OWN_EFFORTS
                and bout.start_s > request.done_s + OPENS_WITHIN_S + OPENING_S
            ):
                shared[key] = effort
        else:
            continue
        if not is_far:
            bouts[index] = bout._replace(step=bout.step._replace(met=effort.met))
            modelled.append(bout)
    return tuple(bouts), efforts


def _aim_of(request: PersonalRequest, step: Step) -> Aim | None:
    """Warm-ups and recoveries follow from the work, unless their watts were written."""
    workout = request.workout
    if step.is_rest or step.role == "easy":
        return None
    if workout.written_met(request.athlete, step, request.notches):
        return "watts"
    if step.role != "work":
        return None
    band = workout.band_for(request.athlete, request.ceiling, request.notches, step)
    return "band" if band else "work"


def _pieces(request: PersonalRequest, run: list[Bout]) -> Iterator[Bout]:
    """A bout with an aim opens at one effort, and goes on at whatever will then hold the pulse."""
    first = run[0]
    last = run[-1]
    aim = _aim_of(request, first.step)
    if aim is None:
        yield from run
        return
    is_under_way = request.promised_s > request.done_s
    is_soon = is_under_way and first.start_s <= request.done_s + OPENS_WITHIN_S
    cut_s = first.start_s + OPENING_S
    has_opening = aim != "work" or _is_announced(request, first)
    if is_soon and has_opening and last.end_s - cut_s >= LEAST_PIECE_S:
        yield first._replace(end_s=cut_s)
        yield last._replace(start_s=cut_s)
    else:
        yield first._replace(end_s=last.end_s)


def _is_announced(request: PersonalRequest, bout: Bout) -> bool:
    """Whether it is about to begin or has only just, so that it may change only for safety."""
    if request.promised_s <= request.done_s or bout.start_s > request.done_s + STANDS_S:
        return False
    before = request.past[-1:] if bout.start_s == request.done_s else ()
    return not any(b.step == bout.step and b.duration_s >= STANDS_S for b in before)


def _effort(request: PersonalRequest, bout: Bout, index: int) -> Effort | None:
    step = bout.step
    aim = _aim_of(request, step)
    if aim is None:
        return None
    workout = request.workout
    written_met = workout.written_met(request.athlete, step, request.notches) or 0
    exercise = workout.catalogue[step.activity]
    band = workout.band_for(request.athlete, request.ceiling, request.notches, step)
    aim_bpm = aim_in(request, band, step.set) if band and aim == "band" else most_for_work(request)
    if written_met:
        most_met = min(written_met, request.limit.for_step(step))
    else:
        most_bpm = most_rise(request, aim_bpm, bout.start_s)
        most_met = min(
            request.limit.for_bout(step.set.work_s if step.set else bout.duration_s),
            forecaster_in(request).met_for(step.activity, most_bpm),
        )
    if not (written_met and exercise.takes_any_watts):
        most_met = min(most_met, exercise.mets[-1])
    if step.set is not None and step.set.number == request.held_set:
        most_met = min(most_met, step.met)
    least_met = min(step.met, exercise.mets[0])
    if _is_announced(request, bout) or bout.end_s <= request.done_s + STANDS_S:
        least_met = most_met = step.met
    return Effort(aim, aim_bpm, written_met, step.met, least_met, max(least_met, most_met), [index])
