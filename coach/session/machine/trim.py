"""The effort of a bout on a set bike: the plan's to begin with, and then as the pulse needs."""

from coach.domain.plan import Plan, Step
from coach.heart.steering import PulseSteering
from coach.safety.easing import WARN_BPM
from coach.session.context import SessionContext

STEERED_FROM_S = 120  # the pulse of a shorter bout never settles, so the plan corrects the next
FORECAST_TRIM = 0.08  # about half a notch either way, where the aim is only the plan's forecast
CHASED_WITHIN_BPM = {True: 14, False: 10}  # by whether the pulse has vouched for its sensor
CALLED_AGAIN_SHARE = 0.25
# Shares of the work
RISE_A_SECOND = 0.02
FALL_A_SECOND = 0.04
UNDER_CEILING_BPM = WARN_BPM + 1
CEILING_AHEAD_S = 25


def aim_bpm(context: SessionContext, step: Step | None) -> float | None:
    """The middle of the band, for a bout that is steered to it."""
    band = context.adjustments.band(context.inputs, step) if step and _is_long_work(step) else None
    return band and sum(band) / 2


def _is_long_work(step: Step) -> bool:
    return step.role == "work" and step.set is not None and step.set.work_s >= STEERED_FROM_S


class LoadTrim:
    """Moves a set bike's effort a little each second, toward the pulse that is aimed at."""

    def __init__(self) -> None:
        self.steering = PulseSteering()
        # As it was called, which a small change of plan does not alter.
        self.step: Step | None = None
        self.called_s = 0
        self.met = 0.0
        self._planned: Step | None = None
        self._is_moved = False

    def note_a_move(self) -> None:
        """A command or an ease-off, which unlike a new plan is felt at once."""
        self._is_moved = True

    def is_overtaken_by(self, cued: Step) -> bool:
        return self._is_moved and cued != self._planned

    def rest(self) -> None:
        self.step = None

    def second(self, context: SessionContext, cued: Step, plan: Plan, *, is_felt: bool) -> None:
        """`is_felt` is false while the load is off, when no trim would tell."""
        self._follow(context, cued)
        heart = context.learner.heart
        monitor = context.monitor
        met = self.met
        left_s = context.schedule.left_s
        if not is_felt:
            wanted = min(met, cued.met)
        elif (bpm := aim_bpm(context, cued)) is not None:
            wanted = self.steering.trimmed(heart, cued.activity, met, bpm)
            # A pulse that stays far short may be a sensor that reads low, so it is not chased.
            if bpm - heart.bpm > CHASED_WITHIN_BPM[monitor.limiter.is_vouched]:
                wanted = min(wanted, cued.met)
        else:
            wanted = self._as_forecast(context, cued, plan)
        top_bpm = context.adjustments.ceiling(context.inputs) - UNDER_CEILING_BPM
        ahead_s = min(CEILING_AHEAD_S, left_s)
        wanted = min(wanted, self.steering.met_for(heart, cued.activity, top_bpm, ahead_s))
        may_rise = monitor.teaches and not monitor.easing.is_warning(monitor.clock_s)
        most = met + RISE_A_SECOND * met if may_rise else min(met, cued.met)
        self.met = max(min(wanted, most), met - FALL_A_SECOND * met)
        lightest = context.inputs.workout.catalogue[cued.activity].mets[0]
        self.met = min(max(self.met, min(lightest, cued.met)), context.cue_limits.most_met(cued))

    def _follow(self, context: SessionContext, cued: Step) -> None:
        called = self.step
        planned = self._planned
        is_moved = self._is_moved
        self._planned = cued
        self._is_moved = False
        if called is None or planned is None or called != cued._replace(met=called.met):
            self.met = cued.met
        elif cued.met == planned.met:
            return
        elif not aim_bpm(context, cued):
            self.met = cued.met
        elif is_moved:
            self.met *= min(cued.met / planned.met, 1)
        elif abs(cued.met / called.met - 1) < CALLED_AGAIN_SHARE:
            return
        self.step = cued
        self.called_s = context.schedule.elapsed_s

    def _as_forecast(self, context: SessionContext, cued: Step, plan: Plan) -> float:
        schedule = context.schedule
        expected = plan.pulses.get(schedule.in_hand.end_s)
        if expected is None or not _is_long_work(cued) or context.inputs.workout.gives_power(cued):
            return cued.met
        if schedule.left_s < CEILING_AHEAD_S:
            return self.met
        met = self.steering.met_for(
            context.learner.heart, cued.activity, expected.bpm, schedule.left_s
        )
        return min(max(met, (1 - FORECAST_TRIM) * cued.met), (1 + FORECAST_TRIM) * cued.met)
