"""A seeded population, and what happens to its members in a session."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from coach.domain.athlete import Athlete
from coach.domain.catalogue import REST_MET, Gym
from coach.domain.plan import Plan, Step, Timeline
from coach.domain.timeline import first_difference, until
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.workout import Workout
from coach.session.api import solve_in_place
from coach.session.bookings import SharedStations
from coach.session.engine import Engine
from coach.session.log import Event
from sim.athletes import Body, VirtualAthlete
from sim.strap import SimulatedStrap

LEVELS = ("low", "average", "high", "athlete")
RESTING_BPM = {"low": 76, "average": 66, "high": 56, "athlete": 47}
WRONG_PROFILE_EVERY = 3


@dataclass(frozen=True)
class Person:
    athlete: Athlete
    body: Body


def person(seed: int) -> Person:
    """Every third claims a fitness one or two levels off, and guesses their resting rate."""
    rng = random.Random(f"person {seed}")
    level = seed % len(LEVELS)
    age = rng.randint(20, 68)
    hr_rest = RESTING_BPM[LEVELS[level]] + rng.gauss(0, 5)
    hr_max = 208 - 0.7 * age + rng.gauss(0, 9)
    claimed = level
    said_rest = hr_rest
    if seed % WRONG_PROFILE_EVERY == 0:
        claimed = rng.choice([n for n in range(len(LEVELS)) if 1 <= abs(n - level) <= 2])
        said_rest += rng.gauss(0, 7)
    athlete = Athlete(
        id=f"person-{seed}",
        age=age,
        weight_kg=rng.randint(52, 105),
        hr_rest=max(35, round(said_rest)),
        hr_max=round(hr_max) if rng.random() < 0.5 else None,
        fitness=LEVELS[claimed],  # type: ignore[arg-type]
    )
    return Person(athlete, Body.draw(seed, LEVELS[level], hr_rest, hr_max))


@dataclass
class Outcome:
    work: float = 0.0  # MET-minutes above rest, at what each exercise really costs this body
    listed_work: float = 0.0  # and at the catalogue's METs
    above_s: int = 0
    peak_over_bpm: float = -99.0
    guard_stops: int = 0
    as_announced: float = 1.0
    plans: list[Plan] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    pulses: list[float] = field(default_factory=list)

    def second(self, body: Body, step: Step, bpm: float, ceiling: float) -> None:
        self.listed_work += (step.met - REST_MET) / 60
        self.work += (step.met - REST_MET) / 60 * body.clumsiness(step.activity)
        self.above_s += bpm > ceiling
        self.peak_over_bpm = max(self.peak_over_bpm, bpm - ceiling)
        self.pulses.append(bpm)


def uncoached(who: Person, seconds: int, choose: Callable[[int, float], Step]) -> Outcome:
    """A session led by a rule that sees the time and the pulse."""
    heart = VirtualAthlete(who.body)
    outcome = Outcome()
    bpm = who.body.hr_rest
    for t_s in range(seconds):
        step = choose(t_s, bpm)
        bpm = heart.step(step.activity, step.met)
        outcome.second(who.body, step, bpm, who.athlete.ceiling_bpm)
    return outcome


def coached(engine: Engine, heart: VirtualAthlete, strap: SimulatedStrap | None = None) -> Outcome:
    """A whole session. A minute is as announced if all of it was planned so a minute before."""
    strap = strap or SimulatedStrap()
    outcome = Outcome()
    announced: dict[int, Timeline] = {}
    while engine.phase != "finished":
        step = engine.cued
        bpm = heart.step(step.activity, step.met)
        if engine.phase == "running":
            outcome.second(heart.body, step, bpm, engine.inputs.ceiling)
        engine.advance()
        reading = strap.reading(bpm)
        if reading:
            engine.hear(reading)
        if engine.plan_needed_s is not None:
            ticket = engine.take_ticket()
            outcome.plans.append(make_plan(ticket.request))
            engine.deliver(ticket, outcome.plans[-1])
        if engine.phase == "waiting":
            engine.command("start")
        if engine.elapsed_s % 60 == 0 and engine.elapsed_s + 60 < engine.inputs.workout.total_s:
            announced[engine.elapsed_s + 60] = until(engine.timeline, engine.elapsed_s + 120)
    outcome.events = [
        entry for entry in engine.take_log() if isinstance(entry, Event) and not entry.plan
    ]
    outcome.guard_stops = sum(event.kind == "guard" for event in outcome.events)
    kept = [not first_difference(told, engine.timeline, t_s) for t_s, told in announced.items()]
    outcome.as_announced = sum(kept) / len(kept)
    return outcome


def coached_class(people: list[Person], workout: Workout, gym: Gym) -> list[Engine]:
    """Everyone starts together, and obeys."""
    stations = SharedStations(gym.stations)
    engines = [
        Engine(PlanningInputs(who.athlete, workout, gym), stations=stations) for who in people
    ]
    bodies = [(VirtualAthlete(who.body), SimulatedStrap()) for who in people]
    while engines[0].phase != "finished":
        for engine, (heart, strap) in zip(engines, bodies, strict=True):
            step = engine.cued
            engine.advance()
            reading = strap.reading(heart.step(step.activity, step.met))
            if reading:
                engine.hear(reading)
            engine.take_log()
        for engine in engines:
            solve_in_place(engine)
        for engine in engines * (engines[0].phase == "waiting"):
            engine.command("start")
    return engines
