"""The load of a bike that the coach sets, and every reason for which it comes off."""

from coach.domain.measured import with_watts
from coach.domain.notices import Reason
from coach.domain.plan import Plan, Step
from coach.safety.pedalling import PedallingMonitor
from coach.session.context import SessionContext
from coach.session.machine.meter import WorkMeter
from coach.session.machine.trim import LoadTrim
from devices.machines.machine import ControlState, Load

COMES_IN_S = 3  # after a rest
COMES_BACK_S = 15  # after it was taken off in a bout
GETS_GOING_S = 6
HOLDS_W = 2.0  # a smaller change is not passed on


class LoadController:
    """Turns the cue into the watts that a set bike is to have in this second."""

    def __init__(self, meter: WorkMeter) -> None:
        self.pedalling = PedallingMonitor()
        self.trim = LoadTrim()
        self._meter = meter
        self._watts = 0.0
        self._share = 0.0
        self._ramp_s = COMES_IN_S
        self._off_s = 0

    def is_in_control(self, context: SessionContext) -> bool:
        """Without the bike's own watts, there would be no knowing what it does."""
        is_held = self._control_state.hold == "held" and not self.pedalling.is_ignored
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
        """For a cue that has a load, once that has come in. Between seconds it can only fall."""
        if _is_blind(context):
            return 0.0
        planned_w = self._watts_at(context, cued, cued.met)
        if self.trim.step is None:
            return planned_w
        return min(self._watts, planned_w) if self.trim.is_overtaken_by(cued) else self._watts

    def load(self, context: SessionContext, cued: Step) -> Load:
        if not self.has_load(context, cued) or self.pedalling.is_stalled:
            return Load(is_urgent=context.monitor.demands_rest)
        return Load(self._share * self.target_w(context, cued))

    def second(self, context: SessionContext, cued: Step, plan: Plan, was: Load) -> None:
        """`was` is the load of the second that has passed."""
        shown = self._meter.shown(context.monitor.clock_s)
        is_held = self.is_in_control(context)
        set_w = (
            self._control_state.watts.nearest_below(was.watts) if is_held and was.watts else None
        )
        self.pedalling.second(shown, set_w)
        is_known = shown.power_w is not None and context.monitor.bpm is not None
        self.trim.steering.second(context.learner.heart, is_known=is_known)
        if not self.has_load(context, cued):
            is_planned = context.phase == "running" and is_held and not context.monitor.demands_rest
            self._share = 0.0
            self._ramp_s = COMES_IN_S if is_planned else COMES_BACK_S
            self._off_s = 0
            self.trim.rest()
            return
        if _is_blind(context) or self.pedalling.is_stalled:
            self._ramp_s = COMES_BACK_S if self._share else self._ramp_s
            self._off_s = GETS_GOING_S if self._share else self._off_s + 1
            self._share = 0.0
        else:
            self._share = min(self._share + 1 / self._ramp_s, 1.0)
            self._off_s = 0
        self.trim.second(context, cued, plan, is_felt=self._share == 1)
        watts = self._watts_at(context, cued, self.trim.met)
        is_at_limit = self.trim.met in (cued.met, context.cue_limits.most_met(cued))
        if is_at_limit or abs(watts - self._watts) >= HOLDS_W:
            self._watts = watts

    @property
    def _control_state(self) -> ControlState:
        return self._meter.in_use.control_state if self._meter.in_use else ControlState()

    def _watts_at(self, context: SessionContext, cued: Step, met: float) -> float:
        exercise = context.inputs.workout.catalogue[cued.activity]
        kg = context.inputs.athlete.kg
        return (exercise if met >= exercise.mets[0] else with_watts(exercise)).setting_at(met, kg)


def _is_blind(context: SessionContext) -> bool:
    return context.monitor.bpm is None or context.monitor.is_misleading
