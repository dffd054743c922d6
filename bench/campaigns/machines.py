"""The engine's campaign on a machine, which has faults of its own."""

import contextlib
import random

from bench.campaigns.engine import Victim, run_all
from coach.planning.inputs import PlanningInputs
from coach.planning.staying import staying_on
from coach.server.equipment.assignment import MachineAssignment, as_shown
from coach.session.machine.load import LEAD_S
from coach.system.errors import InputError
from devices.machines.ftms import station_of
from sim.machine import FAULTS, WATTS, SimulatedMachine
from sim.riders import Rider

KINDS = ("bike", "bike", "bike", "rower", "treadmill", "elliptical")


class Riding(Victim):
    def __init__(self, seed, minutes=None):
        self._luck = random.Random(f"machine {seed}")
        self._kind = self._luck.choice(KINDS)
        super().__init__(seed, minutes=minutes)
        self.machine = SimulatedMachine("sim", self._kind, Rider(self.who.athlete.kg, seed))
        self.machine.on_reading = lambda reading: self.engine.measure(reading)
        self.assignment = MachineAssignment(self.machine, control=False, may_book=False)
        self.assignment.machine = self.machine
        self.assignment.choose_control(self.engine, on=True)

    def briefed(self, workout, gym):
        station = station_of(self._kind)
        with contextlib.suppress(InputError):  # the workout may be for other equipment
            if workout.works_with_machines:
                athlete = self.who.athlete.having((station,))
                return PlanningInputs(athlete, staying_on(None, workout, athlete), gym)
        return super().briefed(workout, gym)

    def does(self):
        done = self.assignment.second(self.engine, as_shown(self.state, self.who.athlete.kg))
        return done.id, done.met

    def second(self):
        if self._luck.random() < 1 / 300:
            fault = self._luck.choice(FAULTS)
            self.machine.strike(fault)
            self.tally[fault] += 1
        if self._luck.random() < 1 / 200:
            self.machine.rider.bike.obeys = True
            self.assignment.choose_control(self.engine, on=self._luck.random() < 0.8)
        super().second()
        self.assignment.keep_in_step(self.engine)

    def verify(self):
        super().verify()
        state = self.state
        watts = self.engine.load.watts
        self.tally["loaded seconds"] += watts > WATTS.least
        if state.phase != "running" or state.alert in ("guard", "halt", "no_signal"):
            assert not watts, "the load is on when it must be off"
        assert not watts or state.machine.controlled, "a load is set with no control"
        if watts:
            is_about_to_change = state.next and state.now.remaining_s <= LEAD_S
            shown_w = max(state.now.target_w, (is_about_to_change and state.next.target_w) or 0)
            assert watts <= shown_w + 1, "the load is more than is shown"
            bike = self.inputs.workout.catalogue[state.now.id]
            most_w = bike.setting_at(self.engine.limit.for_bout(0), self.who.athlete.kg)
            assert watts <= most_w + 1, "the load is past the limit"


def run_ride(seed, minutes=None):
    return run_all([Riding(seed, minutes)])
