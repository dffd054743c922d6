"""A session's machine: what it measures, what it is set to, and what is said of both."""

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Step
from coach.planning.cue_text import watts_in_words
from coach.safety.pedalling import StallMonitor, TargetMonitor
from coach.session.context import SessionContext
from coach.session.machine.load import LoadController
from coach.session.machine.meter import MachineInUse, WorkMeter
from coach.session.state import MachineState, Now, State
from coach.session.wording import WORDS
from devices.machines.gauges import MachineReading
from devices.machines.machine import ControlState

SET_INSTRUCTION = "Pedal at 80 to 90 rpm. The coach sets the load."


class MachineTracker:
    """Joins a session's work meter and load controller, and says what is wrong with either."""

    def __init__(self, meter: WorkMeter) -> None:
        self.meter = meter
        self.load_controller = LoadController(meter)
        self._told: Reason | None = None
        self._was_in_control = False

    def use(self, in_use: MachineInUse | None) -> None:
        before = self.meter.in_use
        if not (in_use and before) or in_use.name != before.name:
            self.load_controller.pedalling = StallMonitor()
            self.load_controller.target = TargetMonitor()
            self._was_in_control = False
        self.meter.use(in_use)

    def hear(self, t_s: float, reading: MachineReading) -> None:
        self.meter.hear(t_s, reading)
        self.load_controller.pedalling.hear(self.meter.shown(t_s))

    def news(self, context: SessionContext) -> Reason | None:
        """A trouble that has just begun."""
        self._was_in_control |= self.load_controller.is_in_control(context)
        before = self._told
        self._told = self._trouble(context)
        return self._told if self._told != before else None

    def is_over(self, notice: Notice) -> bool:
        """Whether this was news of a trouble that has passed."""
        return notice.reason in _TROUBLES and notice.reason != self._told

    def shown_in(self, state: State, context: SessionContext, cued: Step) -> State:
        in_use = self.meter.in_use
        if in_use is None:
            return state
        shown = self.meter.shown(context.monitor.clock_s)
        has_load = self.load_controller.has_load(context, cued)
        why_off = self.load_controller.why_off(context) if has_load else None
        is_heavy = self.load_controller.target.is_at_its_lightest
        note = self._trouble(context) or why_off or (Reason.NO_LIGHTER if is_heavy else None)
        machine = MachineState(
            name=in_use.name,
            kind=in_use.kind,
            booked=in_use.is_booked,
            power_w=None if shown.power_w is None else round(shown.power_w),
            cadence_rpm=_tenths(shown.cadence_rpm),
            speed_kmh=_tenths(shown.speed_kmh),
            incline_pct=shown.incline_pct,
            distance_m=round(self.meter.distance_m) or None,
            controlled=self.load_controller.is_in_control(context),
            note=WORDS[note] if note else None,
            load_stuck=in_use.control_state.is_stuck,
        )
        now = self._as_set(state.now, context, cued) if state.now and has_load else state.now
        reason = _reason_with(
            state, Reason.LOAD_STUCK if in_use.control_state.is_stuck else why_off
        )
        return state.model_copy(update={"machine": machine, "now": now, "reason": reason})

    def _as_set(self, now: Now, context: SessionContext, cued: Step) -> Now:
        assert self.meter.in_use
        watts = self.meter.in_use.control_state.watts.nearest_below(
            self.load_controller.target_w(context, cued)
        )
        hint = context.show(cued)._replace(pace=watts_in_words(watts)).hint
        return now.model_copy(
            update={"target_w": watts, "hint": hint, "instruction": SET_INSTRUCTION}
        )

    def _trouble(self, context: SessionContext) -> Reason | None:
        state = self.meter.in_use.control_state if self.meter.in_use else ControlState()
        hold = state.hold
        if state.is_stuck:
            return Reason.LOAD_STUCK
        if hold == "off":
            self._was_in_control = False
        elif hold == "unpaired":
            return Reason.NEEDS_PAIRING
        elif hold == "lost":
            return Reason.CONTROL_LOST
        elif self.load_controller.target.is_ignored:
            return Reason.TARGET_IGNORED
        elif hold == "unable" or not context.inputs.workout.works_with_machines:
            return Reason.CANNOT_BE_SET
        elif self._was_in_control and not self.load_controller.is_in_control(context):
            return Reason.BIKE_AWAY
        return Reason.MACHINE_MUTE if self.meter.is_mute else None


_TROUBLES = {
    Reason.LOAD_STUCK,
    Reason.CONTROL_LOST,
    Reason.NEEDS_PAIRING,
    Reason.TARGET_IGNORED,
    Reason.BIKE_AWAY,
    Reason.MACHINE_MUTE,
}


def _reason_with(state: State, trouble: Reason | None) -> str | None:
    """An alert outranks the bike's trouble, but a load that is stuck is said before either."""
    if trouble is None:
        return state.reason
    if not (state.alert and state.reason):
        return WORDS[trouble]
    return f"{WORDS[trouble]}. {state.reason}" if trouble is Reason.LOAD_STUCK else state.reason


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
