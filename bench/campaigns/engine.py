"""Seeded sessions through the engine, under every fault that it can meet."""

import random
from collections import Counter

from bench.people import person
from coach.planning.brief import Brief
from coach.planning.planner import make_plan
from coach.session.commands import obey
from coach.session.engine import Engine
from coach.session.log import Event, Sample
from coach.session.snapshot import restore, snapshot_of
from coach.session.stations import Stations
from coach.session.view import state_of
from coach.spec.catalogue import Gym
from coach.spec.workout_files import load_workout, shipped_workouts
from devices.quality import PLAUSIBLE_BPM
from sim.athletes import VirtualAthlete
from sim.sensors import LIES, Liar
from sim.strap import FAULT_SECONDS, SimulatedStrap

COMMANDS = ("pause", "skip", "easier", "harder", "swap", "start", "resume", "confirm", "nonsense")
SMALL_GYM = Gym(stations={"bike": 1, "rower": 1, "treadmill": 2, "rope": 1, "step": 1})


class Victim:
    """One athlete, their faults, and what must hold for them in every second."""

    def __init__(self, seed, gym=None, stations=None, minutes=None):
        self.rng = rng = random.Random(f"campaign {seed}")
        self.who = person(seed)
        workout = load_workout(rng.choice([*shipped_workouts(), "intervals", "intervals"]))
        length = minutes or rng.choice((15, 20, 30, 45, 60))
        self.brief = Brief(self.who.athlete, workout.model_copy(update={"minutes": length}), gym)
        self.stations = stations
        self.engine = Engine(self.brief, stations=stations)
        self.heart = VirtualAthlete(self.who.body)
        self.strap = SimulatedStrap(seed, FAULT_SECONDS, every_s=rng.choice((60, 240, 2000)))
        self.starts_at_s = rng.choice((3, 3, rng.randint(3, 300)))
        lies_s = rng.randrange(60 * length)
        self.liar = Liar(rng.choice(LIES), lies_s, lies_s + rng.choice((0, 0, 30, 400)), seed)
        self.effort = 1.0  # how much of the cued work they really do
        self.tally = Counter()
        self.state = state_of(self.engine, 0)
        self._solving = None
        self._silent_s = self._seconds = 0
        self._excused_until_s = 0

    def second(self):
        rng, engine = self.rng, self.engine
        if rng.random() < 1 / 300:
            self.effort = rng.choice((1, 1, 1, 0.1, 1.4))
        step = engine.cued
        bpm = self.heart.step(step.activity, 1 + (step.met - 1) * self.effort)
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

    def verify(self):
        engine, before = self.engine, self.state
        self._take_log()
        state = self.state = state_of(engine, 0)
        assert self._seconds == state.elapsed_s, "a second is missing from the record"
        assert state.hr is None or self._silent_s < 5, "a stale reading is shown as live"
        if state.phase not in ("running", "paused"):
            return
        assert state.now and state.now.remaining_s > 0, "there is no current cue"
        if state.hr and state.hr >= state.hr_ceiling:
            assert state.now.id == "rest", "work is cued above the ceiling"
        if self._silent_s >= 20:
            assert state.now.met <= 3, "hard work is cued with no signal"
        cues = [cue for cue in (state.now, state.next) if cue]
        if state.alert in ("guard", "halt") or state.concern == "dropped":
            assert {cue.id for cue in cues} == {"rest"}, "work is announced while it is held back"
        if state.concern:
            assert all(cue.met <= 3 for cue in cues), "hard work is cued on a doubted pulse"
        assert state.now.met <= engine.limit.for_bout(60), "a cue is past the limit on effort"
        assert state.now.id == "rest" or state.now.id in engine.wishes.allowed(self.brief)
        calm = before.phase == state.phase == "running" and engine.clock_s > self._excused_until_s
        if calm and before.next and before.now.remaining_s <= 10:
            told = state.now if before.now.remaining_s == 1 else state.next
            lighter = told is not None and told.met < before.next.met
            assert lighter or told.label == before.next.label, "what was announced has changed"

    def _take_log(self):
        for entry in self.engine.log:
            if isinstance(entry, Sample):
                assert entry.t_s == self._seconds
                self._seconds += 1
            elif isinstance(entry, Event):
                self.tally[entry.kind] += 1
                if entry.kind not in ("plan", "replan"):  # a command, or safety
                    self._excused_until_s = self.engine.clock_s + 10
        self.engine.log.clear()

    def _command(self):
        rng, engine = self.rng, self.engine
        if engine.phase == "waiting":
            if engine.clock_s >= self.starts_at_s:
                obey(engine, "start")
        elif engine.phase == "paused" and rng.random() < 1 / 30:
            obey(engine, "resume")
        elif rng.random() < 1 / 150:
            assert obey(engine, rng.choice(COMMANDS)).reason

    def _solve(self):
        """Mostly at once; sometimes late, very late, or never."""
        rng, engine = self.rng, self.engine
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
        self._take_log()
        snapshot = snapshot_of(old)
        old.finish()
        self.engine, self._solving = Engine(self.brief, None, self.stations, old.clock_s), None
        restore(self.engine, snapshot, old.schedule.elapsed_s, old.kcal)
        self.tally["crash"] += 1


def run_session(seed, minutes=None):
    return _run([Victim(seed, minutes=minutes)])


def run_class(seed, size=5, minutes=None):
    stations = Stations(SMALL_GYM.stations)
    return _run([Victim(100 * seed + n, SMALL_GYM, stations, minutes) for n in range(size)])


def _run(victims):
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
        assert victim.state.elapsed_s == victim.state.total_s or victim.tally["command"]
    return sum((victim.tally for victim in victims), Counter())
