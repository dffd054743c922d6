"""The load of a bike that the coach sets, and every reason for which it comes off."""

from coach.domain.measured import with_watts
from coach.domain.notices import Reason
from coach.domain.plan import Plan, Step
from coach.safety.pedalling import Pedalling
from coach.session.context import Moment
from coach.session.machine.meter import Meter
from coach.session.machine.trim import Trim
from devices.machines.machine import Grip, Load

COMES_IN_S, COMES_BACK_S = 3, 15  # after a rest; and after it was taken off in a bout
GETS_GOING_S = 6
HOLDS_W = 2.0  # a smaller change is not passed on


class Loader:
    def __init__(self, meter: Meter) -> None:
        self.pedalling, self.trim = Pedalling(), Trim()
        self._meter = meter
        self._watts, self._share, self._ramp_s = 0.0, 0.0, COMES_IN_S
        self._off_s = 0

    def is_in_control(self, moment: Moment) -> bool:
        """Without the bike's own watts, there would be no knowing what it does."""
        is_held = self._grip.hold == "held" and not self.pedalling.is_ignored
        is_seen = self._meter.shown(moment.watch.clock_s).power_w is not None
        return is_held and is_seen and moment.brief.workout.works_with_machines

    def why_off(self, moment: Moment) -> Reason | None:
        """For a cue that has a load. Someone who is only getting going needs no telling."""
        if _is_blind(moment):
            return Reason.LOAD_OFF_UNHEARD
        is_told = self._share or self._off_s >= GETS_GOING_S
        return Reason.LOAD_OFF_STALLED if self.pedalling.is_stalled and is_told else None

    def has_load(self, moment: Moment, cued: Step) -> bool:
        """Whether the cue is one for which the bike is set. Safety has had its say in the cue."""
        exercise = moment.brief.workout.catalogue.get(cued.activity)
        is_ridden = exercise is not None and exercise.dial == "watts" and self._meter.is_for(cued)
        return is_ridden and moment.phase == "running" and self.is_in_control(moment)

    def target_w(self, moment: Moment, cued: Step) -> float:
        """For a cue that has a load, once that has come in. Between seconds it can only fall."""
        if _is_blind(moment):
            return 0.0
        planned_w = self._watts_at(moment, cued, cued.met)
        if self.trim.step is None:
            return planned_w
        return min(self._watts, planned_w) if self.trim.is_overtaken_by(cued) else self._watts

    def load(self, moment: Moment, cued: Step) -> Load:
        if not self.has_load(moment, cued) or self.pedalling.is_stalled:
            return Load(is_urgent=moment.watch.demands_rest)
        return Load(self._share * self.target_w(moment, cued))

    def second(self, moment: Moment, cued: Step, plan: Plan, was: Load) -> None:
        """`was` is the load of the second that has passed."""
        shown, is_held = self._meter.shown(moment.watch.clock_s), self.is_in_control(moment)
        set_w = self._grip.watts.nearest_below(was.watts) if is_held and was.watts else None
        self.pedalling.second(shown, set_w)
        is_known = shown.power_w is not None and moment.watch.bpm is not None
        self.trim.steering.second(moment.learner.heart, is_known=is_known)
        if not self.has_load(moment, cued):
            is_planned = moment.phase == "running" and is_held and not moment.watch.demands_rest
            self._share, self._ramp_s = 0.0, COMES_IN_S if is_planned else COMES_BACK_S
            self._off_s = 0
            self.trim.rest()
            return
        if _is_blind(moment) or self.pedalling.is_stalled:
            self._ramp_s = COMES_BACK_S if self._share else self._ramp_s
            self._share, self._off_s = 0.0, GETS_GOING_S if self._share else self._off_s + 1
        else:
            self._share, self._off_s = min(self._share + 1 / self._ramp_s, 1.0), 0
        self.trim.second(moment, cued, plan, is_felt=self._share == 1)
        watts = self._watts_at(moment, cued, self.trim.met)
        is_at_limit = self.trim.met in (cued.met, moment.ruling.most_met(cued))
        if is_at_limit or abs(watts - self._watts) >= HOLDS_W:
            self._watts = watts

    @property
    def _grip(self) -> Grip:
        return self._meter.rig.grip if self._meter.rig else Grip()

    def _watts_at(self, moment: Moment, cued: Step, met: float) -> float:
        exercise, kg = moment.brief.workout.catalogue[cued.activity], moment.brief.athlete.kg
        return (exercise if met >= exercise.mets[0] else with_watts(exercise)).setting_at(met, kg)


def _is_blind(moment: Moment) -> bool:
    return moment.watch.bpm is None or moment.watch.is_misleading
