"""A person on a simulated machine, with its real packets and its faults."""

from coach.planning.inputs import PlanningInputs
from coach.planning.staying import staying_on
from coach.server.equipment.assignment import as_shown
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.machine.meter import MachineInUse
from devices.gatt import Reading
from devices.source import Activity
from sim.athletes import VirtualAthlete
from sim.machine import SimulatedMachine
from sim.riders import Rider


class Riding:
    """One person's session on a machine, a second at a time."""

    def __init__(self, who, workout, *, control, kind="bike", faults=(), at_s=600, liar=None):
        self.who = who
        self.liar = liar
        self.heart = VirtualAthlete(who.body)
        athlete = who.athlete.having((kind,))
        self.engine = Engine(PlanningInputs(athlete, staying_on(None, workout, athlete)))
        rider = Rider(who.athlete.kg, who.body.seed)
        self.machine = SimulatedMachine("sim", kind, rider, faults, at_s)
        self.machine.on_reading = self.engine.measure
        self.machine.allow(control)
        self.sensor = round
        self.log = []
        self.state = self.engine.state(0)
        self.second()
        self.command("start")

    def command(self, name):
        answer = self.engine.command(name)
        self._settle()
        return answer

    def second(self):
        engine = self.engine
        state = self.state
        now = self.state.now
        engine.advance()
        told = Activity("rest", 1.3, None)
        if state.phase == "running":
            told = as_shown(state, self.who.athlete.kg)
            self.machine.under_band = now.role == "work" and (state.hr or 999) < now.hr_low
        self.done = self.machine.on_second(told)
        self.bpm = self.heart.step(self.done.id, self.done.met)
        reading = self.sensor(self.liar.reads(self.bpm) if self.liar else self.bpm)
        if reading is not None:
            engine.hear(Reading(reading))
        return self._settle()

    def _settle(self):
        engine = self.engine
        machine = self.machine
        engine.use(MachineInUse(machine.name, machine.kind, machine.control_state))
        solve_in_place(engine)
        machine.aim(engine.load)
        self.log += engine.take_log()
        self.state = engine.state(0)
        return self.state
