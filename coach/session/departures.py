"""Notices each bout that is cued under the watts that were written, and why."""

from coach.domain.menu import LEAST_CHANGE
from coach.domain.notices import Notice, Reason
from coach.domain.plan import Step
from coach.planning.cue_text import pace_of
from coach.session.context import SessionContext


class Departures:
    """Says once in each bout that it has been cut, and once more for each further cause."""

    def __init__(self) -> None:
        self._step = Step.rest()
        self._causes: set[Reason] = set()  # in this bout

    def notice(self, context: SessionContext, cued: Step) -> Notice | None:
        """For a second that is being cued."""
        if cued == self._step:
            return None
        if not cued.same_bout(self._step):
            self._causes.clear()
        self._step = cued
        written = _as_written(context, cued)
        if written is None or cued.met * LEAST_CHANGE >= written.met:
            return None
        cause = _cause(context, cued, written)
        if cause in self._causes:
            return None
        self._causes.add(cause)
        catalogue = context.inputs.workout.catalogue
        kg = context.inputs.athlete.kg
        paces = (pace_of(catalogue[cued.activity], step.met, kg) for step in (written, cued))
        return Notice(Reason.CUT, " to ".join(paces), cause)


def _as_written(context: SessionContext, cued: Step) -> Step | None:
    """As near as the exercise can come to it."""
    inputs = context.inputs
    met = inputs.workout.written_met(inputs.athlete, cued, 0)
    if met is None:
        return None
    written = cued._replace(met=met)
    if inputs.workout.catalogue[cued.activity].takes_any_watts:
        return written
    return context.menu.just_under(written._replace(met=2 * met), met)


def _cause(context: SessionContext, cued: Step, written: Step) -> Reason:
    limit = context.cue_limits.limit
    reached_met = min(cued.met * LEAST_CHANGE**2, written.met)
    if context.cue_limits.light or (limit.held_met < reached_met and not limit.as_written):
        return Reason.FOR_THE_STRAP
    if limit.max_met < reached_met:
        return Reason.FOR_MAX_MET
    if context.adjustments.notches < 0:
        return Reason.AS_ASKED
    return Reason.FOR_THE_LIMIT if limit.for_step(cued) < reached_met else Reason.FOR_THE_CEILING
