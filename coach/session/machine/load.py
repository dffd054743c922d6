"""The load of a bike that the coach sets, and every reason for which it comes off."""

import itertools

from coach.domain.measured import watts_at_met
from coach.domain.notices import Reason
from coach.domain.plan import Step
from coach.safety.pedalling import StallMonitor, TargetMonitor
from coach.session.context import SessionContext
from coach.session.machine.meter import WorkMeter
from devices.machines.machine import ControlState, Load

COMES_IN_S = 3  # after a rest
COMES_BACK_S = 15  # after it was taken off in a bout
GETS_GOING_S = 6
LEAD_S = 5  # a bike takes about this long to find its load, so a bout's is set early


class LoadController:
    """Turns the cue into the watts that a set bike is to have in this second."""

    def __init__(self, meter: WorkMeter) -> None:
        self.pedalling = StallMonitor()
        self.target = TargetMonitor()
        self._meter = meter
        self._share = 0.0
        self._ramp_s = COMES_IN_S
        self._off_s = 0

    def is_in_control(self, context: SessionContext) -> bool:
        """Without the bike's own watts, there would be no knowing what it does."""
        is_held = self._control_state.hold == "held" and not self.target.is_ignored
        is_seen = self._meter.shown(context.monitor.clock_s).power_w is not None
        return is_held and is_seen and context.inputs.workout.works_with_machines

    def why_off(self, context: SessionContext) -> Reason | None:
        """For a cue that has a load. Someone who is only getting going needs no telling."""
        if _is_blind(context):
            return Reason.LOAD_OFF_UNHEARD
        is_told = self._share or self._off_s >= GETS_GOING_S
        return Reason.LOAD_OFF_STALLED if self.pedalling.is_stalled and is_told else None

    def has_load(self, context: SessionContext, cued: Step) -> bool:
        """Whether the cue is one for which the bike is set. Safety has had its say in the cue."""
        exercise = context.inputs.workout.catalogue.get(cued.activity)
        is_ridden = exercise is not None and exercise.dial == "watts" and self._meter.is_for(cued)
        return is_ridden and context.phase == "running" and self.is_in_control(context)

    def target_w(self, context: SessionContext, cued: Step) -> float:
        """For a cue that has a load, once that has come in."""
        if _is_blind(context):
            return 0.0
        return self._watts_at(context, cued)

    def load(self, context: SessionContext, cued: Step) -> Load:
        if not self.has_load(context, cued) or self.pedalling.is_stalled:
            return Load(is_urgent=context.monitor.demands_rest)
        watts = self.target_w(context, cued)
        if watts and context.schedule.bout_left_s <= LEAD_S:
            following = (bout.step for bout in itertools.islice(context.cues(), 1, 2))
            ridden = (step for step in following if self.has_load(context, step))
            watts = max([watts, *(self._watts_at(context, step) for step in ridden)])
        return Load(self._share * watts)

    def second(self, context: SessionContext, cued: Step, was: Load) -> None:
        """`was` is the load of the second that has passed."""
        shown = self._meter.shown(context.monitor.clock_s)
        is_held = self.is_in_control(context)
        self.pedalling.second(shown)
        if is_held and was.watts and shown.power_w is not None and not self.pedalling.is_stalled:
            state = self._control_state
            set_w = state.watts.nearest_below(was.watts)
            is_work = cued.role == "work"
            self.target.second(shown.power_w, set_w, is_work=is_work, slack_w=state.slack_w)
        else:
            self.target.pause()
        if not self.has_load(context, cued):
            is_planned = context.phase == "running" and is_held and not context.monitor.demands_rest
            self._share = 0.0
            self._ramp_s = COMES_IN_S if is_planned else COMES_BACK_S
            self._off_s = 0
            return
        if _is_blind(context) or self.pedalling.is_stalled:
            self._ramp_s = COMES_BACK_S if self._share else self._ramp_s
            self._off_s = GETS_GOING_S if self._share else self._off_s + 1
            self._share = 0.0
        else:
            self._share = min(self._share + 1 / self._ramp_s, 1.0)
            self._off_s = 0

    @property
    def _control_state(self) -> ControlState:
        return self._meter.in_use.control_state if self._meter.in_use else ControlState()

    def _watts_at(self, context: SessionContext, cued: Step) -> float:
        exercise = context.inputs.workout.catalogue[cued.activity]
        return watts_at_met(exercise, cued.met, context.inputs.athlete.kg)


def _is_blind(context: SessionContext) -> bool:
    return context.monitor.bpm is None or context.monitor.is_misleading
