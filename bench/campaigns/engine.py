"""Seeded sessions through the engine, under every fault that it can meet."""

import random
from collections import Counter

import tomlkit

from bench.campaigns.onlooker import Onlooker
from coach.domain.catalogue import Gym
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.workout_files import load_workout, read_workout, shipped_workouts
from coach.session.bookings import SharedStations
from coach.session.engine import Engine
from coach.simulation.people import person
from devices.quality import PLAUSIBLE_BPM
from sim.athletes import VirtualAthlete
from sim.sensors import LIES, Liar
from sim.strap import FAULT_SECONDS, SimulatedStrap

COMMANDS = ("pause", "skip", "easier", "harder", "swap", "start", "resume", "confirm", "nonsense")
SMALL_GYM = Gym(stations={"bike": 1, "rower": 1, "treadmill": 2, "rope": 1, "step": 1})


class Victim:
    """One athlete, their faults, and what must hold for them in every second."""

    def __init__(self, seed, gym=None, stations=None, minutes=None, workout=None):
        self.rng = rng = random.Random(f"campaign {seed}")
        self.who = person(seed)
        name = rng.choice([*shipped_workouts(), "intervals", "intervals"])
        workout = workout or load_workout(name)
        length = minutes or rng.choice((15, 20, 30, 45, 60))
        self.inputs = self.briefed(workout.model_copy(update={"minutes": length}), gym)
        self.stations = stations
        self.engine = Engine(self.inputs, stations=stations)
        self.heart = VirtualAthlete(self.who.body)
        self.strap = SimulatedStrap(seed, FAULT_SECONDS, every_s=rng.choice((60, 240, 2000)))
        self.starts_at_s = rng.choice((3, 3, rng.randint(3, 300)))
        lies_s = rng.randrange(60 * length)
        self.liar = Liar(rng.choice(LIES), lies_s, lies_s + rng.choice((0, 0, 30, 400)), seed)
        self.effort = 1.0  # how much of the cued work they really do
        self.onlooker = Onlooker(self.engine)
        self.tally = self.onlooker.tally
        self._solving = None
        self._silent_s = 0

    def briefed(self, workout, gym):
        return PlanningInputs(self.who.athlete, workout, gym)

    def does(self):
        """The exercise and the work that the heart feels in this second."""
        step = self.engine.cued
        return step.activity, 1 + (step.met - 1) * self.effort

    def second(self):
        rng = self.rng
        engine = self.engine
        if rng.random() < 1 / 300:
            self.effort = rng.choice((1, 1, 1, 0.1, 1.4))
        bpm = self.heart.step(*self.does())
        reading = self.strap.reading(self.liar.reads(bpm))
        engine.advance()
        self._silent_s += 1
        if reading:
            engine.hear(reading)
            self._silent_s *= not PLAUSIBLE_BPM[0] <= reading.bpm <= PLAUSIBLE_BPM[1]
        self._command()
        self._solve()
        if engine.phase == "running" and rng.random() < 1 / 4000:
            self._crash()

    @property
    def state(self):
        return self.onlooker.state

    def verify(self):
        self.onlooker.look(self.engine)
        assert self.state.hr is None or self._silent_s < 5, "a stale reading is shown as live"
        if self.state.concern == "dropped" and self.liar.is_slipped:
            assert not self.state.can_confirm, "a strap that is still loose can be confirmed"
        if self._silent_s >= 20 and self.state.now:
            assert self.state.now.met <= 3, "hard work is cued with no signal"

    def _command(self):
        rng = self.rng
        engine = self.engine
        if engine.phase == "waiting":
            if engine.clock_s >= self.starts_at_s:
                engine.command("start")
        elif engine.phase == "paused" and rng.random() < 1 / 30:
            engine.command("resume")
        elif rng.random() < 1 / 150:
            self.onlooker.press(engine, rng.choice(COMMANDS))

    def _solve(self):
        """Mostly at once; sometimes late, very late, or never."""
        rng = self.rng
        engine = self.engine
        if self._solving is None and engine.plan_needed_s is not None:
            ticket = engine.take_ticket()
            plan = None if rng.random() < 0.05 else make_plan(ticket.request)
            self.tally[plan.status if plan else "solver killed"] += 1
            self._solving = (engine.clock_s + rng.choice((0, 0, 0, 0, 1, 2, 8, 70)), ticket, plan)
        if self._solving and self._solving[0] <= engine.clock_s:
            engine.deliver(*self._solving[1:])
            self._solving = None

    def _crash(self):
        old = self.engine
        self.onlooker.take_log(old)
        snapshot = old.snapshot()
        old.close()
        self.engine = Engine(self.inputs, None, self.stations, old.clock_s)
        self._solving = None
        self.engine.restore(snapshot, self.onlooker.samples)
        self.tally["crash"] += 1


def run_session(seed, minutes=None):
    return run_all([Victim(seed, minutes=minutes)])


def run_short_bouts(seed, minutes=None):
    """Blocks that nobody has shipped, whose bouts end before a pulse can answer them."""
    rng = random.Random(f"blocks {seed}")
    blocks = [
        {
            "rounds": rng.choice((4, 12, [6, 20])),
            "work": rng.choice(("5s", "10s", "15s", "20s", "45s")),
            "recovery": rng.choice(("5s", "10s", "15s", "30s", ["10s", "40s"])),
            "effort": rng.choice(("moderate", "hard", "very hard", "very hard")),
        }
        for _ in range(rng.randint(1, 3))
    ]
    workout = read_workout("short.toml", tomlkit.dumps({"blocks": blocks}).encode())
    return run_all([Victim(seed, minutes=minutes or rng.choice((15, 20, 30)), workout=workout)])


def run_class(seed, size=5, minutes=None):
    stations = SharedStations(SMALL_GYM.stations)
    return run_all([Victim(100 * seed + n, SMALL_GYM, stations, minutes) for n in range(size)])


def run_all(victims):
    while any(victim.engine.phase != "finished" for victim in victims):
        for victim in victims:
            victim.second()
        for victim in victims:
            victim.verify()
        in_use = Counter(v.state.now.station for v in victims if v.state.now and v.stations)
        for station, users in in_use.items():
            assert station is None or users <= SMALL_GYM.stations[station], (
                f"{station} is overbooked"
            )
    for victim in victims:
        victim.onlooker.check_history(victim.engine)
    return sum((victim.tally for victim in victims), Counter())
