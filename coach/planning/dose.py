"""How hard each coming bout is to be. This is the one model that sets, blocks and classes share.

A kind of workout first settles what is done and when. Here each effort becomes a variable. About
that draft the forecast is nearly linear in the efforts, so the pulse at any time is a weighted sum
of those before it. CP-SAT then comes as near to the workout's aim as the ceiling allows.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from coach.domain.plan import Bout, Pulse, Step, Timeline
from coach.domain.timeline import joined
from coach.planning import cpsat
from coach.planning.efforts import Effort, efforts_in
from coach.planning.kinds.common.workout import PersonalRequest, forecaster_in
from coach.planning.request import Draft

# The model counts in tenths of a MET, and in hundredths of a beat a minute.
PER_MET = 10
PER_BPM = 100
NUDGE_SHARE = 0.1  # of an effort, by which it is raised to see what the pulse does

# Every cost is in seconds of being one beat a minute off the aim.
PAST_THE_CEILING_S = 3000
CHANGE_S = {"band": 3, "work": 40, "watts": 0}  # for each beat that a change of effort is worth
NEW_CUE_S = 30  # for changing the effort in hand at all
SOONER_COUNTS_S = 300  # later seconds count for less, since they will be planned again
CLOSE_ENOUGH_S = 20
SLACK_BPM = 0.5  # so that an effort which was just safe is not dropped at the next reading


class Mark(NamedTuple):
    """One second of the forecast, as a function of the efforts."""

    t_s: int
    bout: int
    seconds: int  # since the mark before
    pulse: Pulse  # in the draft
    bpm_per_met: dict[int, float]  # by effort
    high_per_met: dict[int, float]


class DoseModel:
    """The CP-SAT model of the efforts. Each rule in `RULES` adds its constraints or costs."""

    def __init__(
        self, request: PersonalRequest, bouts: Timeline, efforts: list[Effort], near_bpm: float
    ) -> None:
        self.model = cpsat.Model()
        self.request = request
        self.bouts = bouts
        self.efforts = efforts
        self.near_bpm = near_bpm
        self.mets = [
            self.model.new_int_var(_whole(each.least_met), _whole(each.most_met), "")
            for each in efforts
        ]
        self.marks = _linearised(request, bouts, efforts)
        self.bpm_per_met = forecaster_in(request).bpm_per_met()
        self._costs: list[tuple[IntVar, int]] = []
        for rule in RULES:
            rule(self)
        self.model.minimize(LinearExpr.weighted_sum(*zip(*self._costs, strict=True)))

    def cost(self, variable: IntVar, each: float) -> None:
        self._costs.append((variable, round(PER_BPM * each)))

    def beats(self, seconds: float) -> IntVar:
        """A new count of quarter beats, which costs as it would if it lasted so long."""
        quarters = self.model.new_int_var(0, 1000, "")
        self.cost(quarters, seconds / 4)
        return quarters

    def at_most(self, spare_bpm: float, per_met: dict[int, float], excess: IntVar) -> None:
        """What the efforts add to a pulse, against the draft, is within this or else in excess."""
        weights = [round(PER_BPM * slope / PER_MET) for slope in per_met.values()]
        drafted = sum(
            w * PER_MET * self.efforts[n].met for n, w in zip(per_met, weights, strict=True)
        )
        variables = [*(self.mets[n] for n in per_met), excess]
        added = LinearExpr.weighted_sum(variables, [*weights, -PER_BPM // 4])
        self.model.add(added <= math.floor(PER_BPM * spare_bpm + drafted))

    def weight(self, t_s: int) -> float:
        return 1 / (1 + (t_s - self.bouts[self.efforts[0].bouts[0]].start_s) / SOONER_COUNTS_S)


def the_pulse_stays_under_the_ceiling(m: DoseModel) -> None:
    """It gives way only where the lightest efforts cannot keep it, and the checker comes after."""
    for index, marks in itertools.groupby(m.marks, lambda mark: mark.bout):
        if m.bouts[index].step.is_rest:
            continue
        excess = m.beats(PAST_THE_CEILING_S)
        for mark in marks:
            m.at_most(m.request.ceiling - SLACK_BPM - mark.pulse.high, mark.high_per_met, excess)
            if mark.t_s % 60 == 0 and mark.pulse.bpm <= m.near_bpm < math.inf:
                m.at_most(m.near_bpm - mark.pulse.bpm, mark.bpm_per_met, excess)


def the_pulse_comes_to_its_aim(m: DoseModel) -> None:
    efforts = {index: each for each in m.efforts for index in each.bouts}
    for mark in m.marks:
        effort = efforts.get(mark.bout)
        bout = m.bouts[mark.bout]
        # A minute's end that falls early in a bout says little of its effort.
        if (
            effort
            and effort.aim != "watts"
            and (mark.t_s == bout.end_s or mark.t_s >= bout.start_s + 30)
        ):
            seconds = min(mark.t_s - bout.start_s, 60) * m.weight(mark.t_s)
            miss = m.beats(seconds * (1 if effort.aim == "band" else 3))
            short_bpm = effort.aim_bpm - mark.pulse.bpm
            falls = {n: -slope for n, slope in mark.bpm_per_met.items()}
            m.at_most(short_bpm, mark.bpm_per_met, miss)
            if effort.aim == "band":
                m.at_most(-short_bpm, falls, miss)


def other_work_is_as_hard_as_it_may_be(m: DoseModel) -> None:
    """Written watts are the most that may be chosen.

    A recovery's give way to the work that follows. Other light steps are cut only for themselves.
    """
    for effort, met in zip(m.efforts, m.mets, strict=True):
        if effort.aim != "band":
            bouts = [m.bouts[index] for index in effort.bouts]
            seconds = sum(bout.duration_s * m.weight(bout.end_s) for bout in bouts)
            gives_way = bouts[0].step.role == "recovery" and not m.request.limit.as_written
            share = 1 if bouts[0].step.role == "work" else 1 / 4 if gives_way else 4
            m.cost(met, -share * seconds * m.bpm_per_met / PER_MET)


def an_easier_step_stays_easier(m: DoseModel) -> None:
    written = [pair for pair in zip(m.efforts, m.mets, strict=True) if pair[0].aim == "watts"]
    for neighbours in itertools.pairwise(written):
        (easy, easy_met), (hard, hard_met) = sorted(neighbours, key=lambda p: p[0].written_met)
        if easy.written_met < hard.written_met and easy.least_met <= hard.most_met:
            m.model.add(easy_met <= hard_met)


def a_set_keeps_its_effort_unless_there_is_a_reason(m: DoseModel) -> None:
    latest: dict[object, IntVar | int] = {}
    for step, _, _ in m.request.past[-3:]:
        latest[step._replace(met=0)] = _whole(step.met)
    for effort, met in zip(m.efforts, m.mets, strict=True):
        key = m.bouts[effort.bouts[0]].step._replace(met=0)
        if key in latest and CHANGE_S[effort.aim]:
            change = m.model.new_int_var(0, 1000, "")
            m.model.add(change >= met - latest[key])
            m.model.add(change >= latest[key] - met)
            m.cost(change, CHANGE_S[effort.aim] * m.bpm_per_met / PER_MET)
            if isinstance(latest[key], int):
                is_changed = m.model.new_bool_var("")
                m.model.add(change == 0).only_enforce_if(~is_changed)
                m.cost(is_changed, NEW_CUE_S)
        latest[key] = met


RULES: tuple[Callable[[DoseModel], None], ...] = (
    the_pulse_stays_under_the_ceiling,
    the_pulse_comes_to_its_aim,
    other_work_is_as_hard_as_it_may_be,
    an_easier_step_stays_easier,
    a_set_keeps_its_effort_unless_there_is_a_reason,
)


def dosed(request: PersonalRequest, draft: Draft, near_bpm: float = math.inf) -> Draft:
    """The draft with its efforts chosen. No minute is brought over `near_bpm` that was under it."""
    bouts, efforts = efforts_in(request, draft.bouts)
    if not efforts:
        return draft
    m = DoseModel(request, bouts, efforts, near_bpm)
    solved = cpsat.Solver(request.budget).solve(m.model, tiny=True, within=PER_BPM * CLOSE_ENOUGH_S)
    assert solved, "every rule can give way, or holds at the lightest efforts"
    chosen = list(bouts)
    for effort, variable in zip(efforts, m.mets, strict=True):
        exercise = request.workout.catalogue[bouts[effort.bouts[0]].step.activity]
        met = effort.nearest(exercise, solved.value(variable) / PER_MET)
        for index in (*effort.bouts, *effort.followers):
            chosen[index] = bouts[index]._replace(step=bouts[index].step._replace(met=met))
    safe = _made_safe(request, joined(chosen), draft.bouts, near_bpm)
    if safe is None:
        return draft
    return replace(draft, bouts=joined([*request.past, *safe]))


def _whole(met: float) -> int:
    return round(PER_MET * met)


def _linearised(request: PersonalRequest, bouts: Timeline, efforts: list[Effort]) -> list[Mark]:
    """By raising each effort a little in turn. It looks one bout past the last, for its peak."""
    bouts = bouts[: max(each.bouts[-1] for each in efforts) + 2]
    marks: list[Mark] = []
    entries = []
    pulse = request.forecaster.start
    for index, (step, start_s, end_s) in enumerate(bouts):
        entries.append((len(marks), pulse))
        last_s = start_s
        for t_s, pulse in request.forecaster.through(entries[-1][1], step, start_s, end_s):
            marks.append(Mark(t_s, index, t_s - last_s, pulse, {}, {}))
            last_s = t_s
    for number, effort in enumerate(efforts):
        nudge_met = NUDGE_SHARE * effort.met
        first_mark, pulse = entries[effort.bouts[0]]
        later = iter(marks[first_mark:])
        for index, (step, start_s, end_s) in list(enumerate(bouts))[effort.bouts[0] :]:
            step = step._replace(met=effort.met + nudge_met) if index in effort.bouts else step
            nudged = request.forecaster.through(pulse, step, start_s, end_s)
            for (_, pulse), mark in zip(nudged, later, strict=False):
                mark.bpm_per_met[number] = (pulse.bpm - mark.pulse.bpm) / nudge_met
                mark.high_per_met[number] = (pulse.high - mark.pulse.high) / nudge_met
    return marks


def _made_safe(
    request: PersonalRequest, chosen: Timeline, drafted: Timeline, near_bpm: float
) -> list[Bout] | None:
    """By the forecast itself, since the model only comes near it. None if that cannot be done."""
    was_near = {t for t, pulse in request.forecast(drafted).items() if pulse.bpm > near_bpm}

    def tried(step: Step, entry: Pulse, start_s: int, end_s: int) -> Pulse | None:
        pulses = request.forecaster.through(entry, step, start_s, end_s)
        near = {t_s for t_s, pulse in pulses if t_s % 60 == 0 and pulse.bpm > near_bpm}
        if request.passes_ceiling_at(step, pulses) or (step.role == "work" and near - was_near):
            return None
        return pulses[-1][1]

    safe = []
    pulse = request.forecaster.start
    for step, start_s, end_s in chosen:
        while (after := tried(step, pulse, start_s, end_s)) is None:
            lighter = next(request.menu.lighter(step), None)
            if lighter is None or step.set is None:
                return None
            step = lighter
        safe.append(Bout(step, start_s, end_s))
        pulse = after
    return safe
