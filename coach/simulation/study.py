"""Taking one person through a workout under every leader, with the same body and noise."""

import contextlib
import random
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from coach.planning.inputs import PlanningInputs
from coach.planning.staying import staying_on
from coach.planning.workout import Workout
from coach.safety.feeling import NO_FEELING, Feeling
from coach.session.snapshot import Snapshot
from coach.simulation.choosing import COACH, ORACLE
from coach.simulation.coached import DAYS_BETWEEN, Coach
from coach.simulation.controllers import ControllerClass
from coach.simulation.efforts import Efforts
from coach.simulation.oracle import Oracle
from coach.simulation.people import Person
from coach.simulation.prescription import Prescription
from coach.simulation.run import Run, play
from coach.simulation.scores import Scores, score
from coach.simulation.sensors import Sensor, Strap
from coach.simulation.trainee import Leader, Physique, Trainee
from coach.simulation.user_code import Controlled, Maker, OwnBody, OwnSensor
from sim.athletes import VirtualAthlete
from sim.habits import Follower, Habits
from sim.riders import Rider

BikeUse = Literal["read", "set"]


class Outcome(NamedTuple):
    """A run, and how it scored."""

    run: Run
    scores: Scores


@dataclass(frozen=True)
class Study:
    """All that is the same for every person."""

    workout: Workout
    controllers: Mapping[str, ControllerClass | None] = field(default_factory=dict)
    habits: bool = True
    faults: Collection[str] = ()
    bike: BikeUse | None = None
    session: int = 1  # the one that is scored. The coach has led those before it
    body: Maker | None = None
    sensor: Maker | None = None
    as_written: bool = False

    def outcomes(self, who: Person) -> dict[str, Outcome]:
        """By leader. The coach and the oracle are always among them."""
        trial = Trial(self, who)
        # A user's own come first, so that a mistake in one shows at once.
        runs = [trial.controlled(name, make) for name, make in self.controllers.items() if make]
        oracle = trial.best()
        runs += [oracle, trial.coached()[0]]
        return {
            run.controller: Outcome(run, score(run, oracle, trial.prescription)) for run in runs
        }


class Trial:
    """One person in a study. Each of their runs starts from the same state."""

    def __init__(self, study: Study, who: Person) -> None:
        if study.bike:
            who = replace(who, athlete=who.athlete.having(("bike",)))
        workout = staying_on(None, study.workout, who.athlete)
        if "uneven" in study.faults:
            who = replace(who, body=who.body.with_uneven_beats())
        self.who = who
        self.prescription = Prescription(who.athlete, workout)
        self._study = study
        self._efforts = Efforts(self.prescription, study.bike)

    def coached(self) -> tuple[Run, Coach]:
        last_time = None
        for sessions_ago in range(self._study.session - 1, 0, -1):
            ending = self.coached_on(-DAYS_BETWEEN * sessions_ago, last_time)[1].engine.snapshot()
            last_time = ending if ending.is_a_lesson else last_time
        return self.coached_on(0, last_time)

    def coached_on(
        self, day: int, last_time: Snapshot | None = None, feeling: Feeling = NO_FEELING
    ) -> tuple[Run, Coach]:
        inputs = PlanningInputs(
            self.who.athlete, self.prescription.workout, None, day, feeling, self._study.as_written
        )
        with _seeded(self.who.body.seed):
            trainee = self._trainee(day)
            sets_the_bike = self._study.bike == "set"
            coach = Coach(inputs, trainee.rider, sets_the_bike=sets_the_bike, last_time=last_time)
            run = self._play(COACH, coach, trainee)
        coach.engine.advance()  # through its last second
        return run, coach

    def best(self) -> Run:
        peak_met = None if self._study.body else self.who.body.peak_met
        with _seeded(self.who.body.seed):
            trainee = self._trainee()
            return self._play(ORACLE, Oracle(self._efforts, trainee, peak_met), trainee)

    def controlled(self, name: str, make: ControllerClass) -> Run:
        with _seeded(self.who.body.seed):
            trainee = self._trainee()
            return self._play(name, Controlled(name, make, self._efforts), trainee)

    def _trainee(self, day: int = 0) -> Trainee:
        study = self._study
        athlete = self.who.athlete
        seed = self.who.body.seed
        habits = Habits.draw(seed) if study.habits else Habits()
        heart: Physique = VirtualAthlete(self.who.body.on_day(day), day)
        if study.body:
            heart = OwnBody(study.body, athlete, seed)
        rider = Rider(athlete.kg, seed, habits=habits) if study.bike else None
        return Trainee(heart, Follower(habits, seed + day), rider)

    def _play(self, name: str, leader: Leader, trainee: Trainee) -> Run:
        study = self._study
        who = self.who
        sensor: Sensor = Strap(who, study.faults, self.prescription.workout.total_s)
        if study.sensor:
            sensor = OwnSensor(study.sensor, who.athlete, who.body.seed)
        body = None if study.body else who.body
        return play(name, leader, trainee, sensor, self.prescription, body)


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """A user's code that draws from the shared generators repeats too, on whichever core."""
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
