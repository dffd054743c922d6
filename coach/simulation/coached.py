"""The real coach at the head of a simulated session."""

from coach.domain.plan import Plan
from coach.heart.factory import heart_model_for
from coach.heart.model import faded
from coach.planning.inputs import PlanningInputs
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.machine.meter import MachineInUse
from coach.session.snapshot import Snapshot
from coach.simulation.trainee import Cue
from devices.gatt import Reading
from devices.machines.gauges import MachineReading
from devices.machines.machine import ControlState
from sim.machine import WATTS
from sim.riders import Rider

DAYS_BETWEEN = 3


class Coach:
    """Drives an engine as the daemon does. The person follows its cues, and presses nothing."""

    def __init__(
        self,
        inputs: PlanningInputs,
        rider: Rider | None = None,
        *,
        sets_the_bike: bool = False,
        last_time: Snapshot | None = None,
    ) -> None:
        """`last_time` is the end of an earlier session, a few days ago."""
        heart = heart_model_for(inputs.athlete)
        earned = 1.0
        if last_time:
            heart = heart.remembering(last_time.memory, DAYS_BETWEEN)
            earned = faded(last_time.safety.earned, DAYS_BETWEEN)
        self.engine = Engine(inputs, heart, earned=earned)
        self.plans: list[Plan] = []
        self._rider = rider
        self._sets_the_bike = sets_the_bike
        if rider:
            control = ControlState("held", WATTS) if sets_the_bike else ControlState()
            self.engine.use(MachineInUse("Bike", "bike", control))

    def cue(self, t_s: int, bpm: float | None) -> Cue:
        engine = self.engine
        rider = self._rider
        if t_s:
            engine.advance()
        if rider:
            shown = {"power_w": round(rider.watts, 0), "cadence_rpm": round(rider.rpm, 0)}
            engine.measure(MachineReading("bike", shown))
        if bpm is not None:
            engine.hear(Reading(bpm))
        if engine.phase == "waiting":
            engine.command("start")
        self.plans += solve_in_place(engine)
        state = engine.state(t_s)
        now = state.now
        assert now, "a session that has been started always has a cue"
        step = engine.cued
        real_met = engine.inputs.workout.real_met(step)
        return Cue(
            step if real_met == step.met else step._replace(met=real_met),
            now.target_w if rider and now.station == "bike" else None,
            WATTS.nearest_below(engine.load.watts) if self._sets_the_bike else None,
            now.hr_low if now.role == "work" else 0,
            state.alert,
            state.reason,
            state.concern is not None,
        )
