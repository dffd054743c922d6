"""Whole classes of everyday people with no daemon, on one clock and each on their own."""

from collections import Counter
from dataclasses import dataclass

from coach.classes.rotation.solve import plan_rotation
from coach.classes.session import ClassSession
from coach.classes.workout.kind import for_a_class
from coach.domain.catalogue import REST_MET, Gym
from coach.domain.equipment import is_machine
from coach.domain.timetable import Slot
from coach.planning.inputs import PlanningInputs
from coach.planning.workout import Workout
from coach.session.api import solve_in_place
from coach.session.bookings import SharedStations
from coach.session.engine import Engine
from coach.session.state import State
from coach.simulation.people import Person
from coach.simulation.trainee import Cue, Trainee
from devices.gatt import Reading
from sim.athletes import VirtualAthlete
from sim.habits import Follower, Habits
from sim.sensors import Beats

CHECK_IN_S = 10


def is_in_step(state: State, slot: Slot, elapsed_s: int) -> bool:
    """The same phase as the class; and in a bout or a recovery, never ending before it does."""
    if state.phase != "running" or state.now.role != slot.role:
        return False
    return slot.role in ("warmup", "cooldown") or state.now.remaining_s >= slot.end_s - elapsed_s


@dataclass
class Pupil:
    """A person with their engine. The true pulse is what is scored."""

    who: Person
    engine: Engine
    obeys: bool = False  # or else has habits
    work: float = 0.0  # MET-minutes above rest, as really done
    above_s: int = 0
    peak_over_bpm: float = -99.0
    machine_s: int = 0
    in_step_s: int = 0

    def __post_init__(self) -> None:
        body = self.who.body
        follower = Follower(Habits() if self.obeys else Habits.draw(body.seed), body.seed)
        self.trainee = Trainee(VirtualAthlete(body), follower, None)
        self.beats = Beats(body)
        self.state = self.engine.state(0)

    def second(self) -> None:
        engine = self.engine
        step = engine.cued
        now = self.state.now
        band_from_bpm = now.hr_low if now and step.role == "work" else 0
        self.trainee.second(Cue(step, band_from_bpm=band_from_bpm), self.state.hr)
        bpm = self.trainee.bpm
        if engine.phase == "running":
            extra_met = self.trainee.done_met - REST_MET
            self.work += extra_met / 60 * self.who.body.clumsiness(step.activity)
            self.above_s += bpm > engine.inputs.ceiling
            self.peak_over_bpm = max(self.peak_over_bpm, bpm - engine.inputs.ceiling)
            self.machine_s += step.role == "work" and is_machine(step.station)
        engine.advance()
        engine.hear(Reading(round(self.beats.rate(engine.clock_s, bpm))))
        engine.take_log()

    def look(self) -> None:
        solve_in_place(self.engine)
        self.state = self.engine.state(0)


def together(people: list[Person], workout: Workout, gym: Gym) -> tuple[list[Pupil], int]:
    """With the most exercises that were worked at in one second."""
    class_session = ClassSession(for_a_class(workout), gym.stations)
    most_at_once = 0
    pupils = [
        Pupil(who, Engine(PlanningInputs(who.athlete, class_session.clock.workout, gym)))
        for who in people
    ]
    class_session.attend({pupil.who.athlete.id: pupil.engine for pupil in pupils})
    while class_session.phase != "finished":
        for pupil in pupils:
            pupil.second()
        class_session.second()
        if class_session.rotation_keeper.is_wanted:
            request = class_session.rotation_keeper.take_request(class_session.clock.workout)
            class_session.rotation_keeper.deliver(request, plan_rotation(request))
        if class_session.phase == "waiting" and pupils[0].engine.clock_s >= CHECK_IN_S:
            class_session.command("start")
        while class_session.tell_one():
            pass
        for pupil in pupils:
            pupil.look()
        for pupil in pupils * (class_session.phase == "running"):
            if is_in_step(pupil.state, class_session.clock.slot, class_session.clock.elapsed_s):
                pupil.in_step_s += 1
        working = {p.state.now.id for p in pupils if p.state.now and p.state.now.role == "work"}
        most_at_once = max(most_at_once, len(working))
    return pupils, most_at_once


def freely(people: list[Person], workout: Workout, gym: Gym, *, obey: bool = False) -> list[Pupil]:
    """`in_step_s` counts the seconds in the phase that most of the room was in."""
    stations = SharedStations(gym.stations)
    pupils = [
        Pupil(who, Engine(PlanningInputs(who.athlete, workout, gym), stations=stations), obey)
        for who in people
    ]
    while any(pupil.engine.phase != "finished" for pupil in pupils):
        for pupil in pupils:
            pupil.second()
        for pupil in pupils * (pupils[0].engine.clock_s == CHECK_IN_S):
            pupil.engine.command("start")
        for pupil in pupils:
            pupil.look()
        roles = [pupil.state.now and pupil.state.now.role for pupil in pupils]
        usual = Counter(roles).most_common(1)[0][0]
        for pupil, role in zip(pupils, roles, strict=True):
            pupil.in_step_s += bool(role) and role == usual
    return pupils
