"""A session's machine: what it measures, what it is set to, and what is said of both."""

from coach.domain.plan import Step
from coach.planning.cue_text import watts_in_words
from coach.safety.pedalling import Pedalling
from coach.session import wording
from coach.session.context import Moment
from coach.session.machine.load import Loader
from coach.session.machine.meter import Meter, Rig
from coach.session.machine.trim import aim_bpm
from coach.session.state import MachineState, Now, State
from devices.machines.gauges import MachineReading
from devices.machines.machine import Grip

SET_INSTRUCTION = "Pedal at 80 to 90 rpm. The coach sets the load."


class Ride:
    def __init__(self, meter: Meter) -> None:
        self.meter, self.loader = meter, Loader(meter)
        self._told: str | None = None
        self._was_in_control = False

    def use(self, rig: Rig | None) -> None:
        before = self.meter.rig
        if not (rig and before) or rig.name != before.name:
            self.loader.pedalling = Pedalling()
            self._was_in_control = False
        self.meter.use(rig)

    def hear(self, t_s: float, reading: MachineReading) -> None:
        self.meter.hear(t_s, reading)
        self.loader.pedalling.hear(self.meter.shown(t_s))

    def steers(self, moment: Moment) -> bool:
        """Whether the work in hand, or else the next, has its load from the pulse."""
        work = next((b.step for b in moment.schedule.coming if b.step.role == "work"), None)
        is_set = work and self.meter.rig and self.loader.has_load(moment, work)
        return bool(is_set and aim_bpm(moment, work))

    def news(self, moment: Moment) -> str | None:
        """A trouble that has just begun."""
        self._was_in_control |= self.loader.is_in_control(moment)
        before, self._told = self._told, self._trouble(moment)
        return self._told if self._told != before else None

    def is_over(self, reason: str | None) -> bool:
        """Whether this was news of a trouble that has passed."""
        return reason in _TROUBLES and reason != self._told

    def shown_in(self, state: State, moment: Moment, cued: Step) -> State:
        if (rig := self.meter.rig) is None:
            return state
        shown, has_load = self.meter.shown(moment.watch.clock_s), self.loader.has_load(moment, cued)
        why_off = self.loader.why_off(moment) if has_load else None
        machine = MachineState(
            name=rig.name,
            kind=rig.kind,
            booked=rig.is_booked,
            power_w=None if shown.power_w is None else round(shown.power_w),
            cadence_rpm=_tenths(shown.cadence_rpm),
            speed_kmh=_tenths(shown.speed_kmh),
            incline_pct=shown.incline_pct,
            distance_m=round(self.meter.distance_m) or None,
            controlled=self.loader.is_in_control(moment),
            note=self._trouble(moment) or why_off,
            load_stuck=rig.grip.is_stuck,
        )
        now = self._as_set(state.now, moment, cued) if state.now and has_load else state.now
        reason = state.reason if state.alert and state.reason else why_off or state.reason
        if rig.grip.is_stuck:
            alerted = state.alert and state.reason
            reason = f"{wording.LOAD_STUCK}. {alerted}" if alerted else wording.LOAD_STUCK
        return state.model_copy(update={"machine": machine, "now": now, "reason": reason})

    def _as_set(self, now: Now, moment: Moment, cued: Step) -> Now:
        """The plan's notches come and go beneath a steered bout, which is shown as one."""
        assert self.meter.rig
        trim = self.loader.trim
        if trim.step and aim_bpm(moment, trim.step) and not trim.is_overtaken_by(cued):
            called = moment.show(trim.step)
            seconds = moment.schedule.elapsed_s + now.remaining_s - trim.called_s
            told = {"label": called.label, "hint": called.hint, "rating": called.rating}
            now = now.model_copy(update=told | {"met": trim.step.met, "duration_s": seconds})
        watts = self.meter.rig.grip.watts.nearest_below(self.loader.target_w(moment, cued))
        hint = " · ".join([watts_in_words(watts), *(now.hint or "").split(" · ")[1:]])
        return now.model_copy(
            update={"target_w": watts, "hint": hint, "instruction": SET_INSTRUCTION}
        )

    def _trouble(self, moment: Moment) -> str | None:
        hold, _, is_stuck = self.meter.rig.grip if self.meter.rig else Grip()
        if is_stuck:
            return wording.LOAD_STUCK
        if hold == "off":
            self._was_in_control = False
        elif hold == "lost":
            return wording.CONTROL_LOST
        elif self.loader.pedalling.is_ignored:
            return wording.TARGET_IGNORED
        elif hold == "unable" or not moment.brief.workout.is_personal:
            return wording.CANNOT_BE_SET
        elif self._was_in_control and not self.loader.is_in_control(moment):
            return wording.BIKE_AWAY
        return wording.MACHINE_MUTE if self.meter.is_mute else None


_TROUBLES = {
    wording.LOAD_STUCK,
    wording.CONTROL_LOST,
    wording.TARGET_IGNORED,
    wording.BIKE_AWAY,
    wording.MACHINE_MUTE,
}


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
