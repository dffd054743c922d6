"""A class on one clock, with a watcher that holds it to its promises at every second."""

import copy
import random
from collections import Counter

from bench.lessons import is_in_step
from coach.classes.rotation.solve import plan_rotation
from coach.classes.session import ClassSession
from coach.classes.workout.kind import for_a_class
from coach.domain.catalogue import Gym
from coach.domain.timetable import entry_s
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.workout import Workout
from coach.planning.workout_files import load_workout, shipped_workouts
from coach.session.engine import Engine
from coach.session.log import Sample
from coach.simulation.people import everyday
from devices.gatt import Reading
from sim.athletes import VirtualAthlete

EXCLUSIONS = ((), ("rowing",), ("stair_climber", "running", "step_ups"), ())
SMALL_GYM = Gym(stations={"bike": 2, "rower": 1, "treadmill": 1, "step": 1})
WATCHDOG_S = 8
BUSIEST_S = 45


class Attendee:
    def __init__(self, seed: int, class_session: ClassSession, gym: Gym) -> None:
        who = everyday(seed)
        ruled_out = {"exclude": EXCLUSIONS[seed % len(EXCLUSIONS)], "high_impact": seed % 3 > 0}
        self.inputs = PlanningInputs(
            who.athlete.model_copy(update=ruled_out), class_session.clock.workout, gym
        )
        self.engine = Engine(self.inputs)
        self.heart = VirtualAthlete(who.body)
        self.strap = "off"  # or true, ceiling, racing or halved
        self.samples: list[Sample] = []
        self.bpm = self.heart.step("rest", 1.3)
        self.solving = None
        self.role: str | None = None  # when last seen running

    def second(self) -> None:
        engine = self.engine
        cued = self.engine.cued
        true_bpm = self.heart.step(cued.activity, cued.met)
        athlete = self.inputs.athlete
        engine.advance()
        aim = {"ceiling": self.inputs.ceiling + 3, "racing": athlete.max_bpm + 30}
        self.bpm += min(max(aim.get(self.strap, true_bpm) - self.bpm, -1), 4)
        if self.strap != "off":
            engine.hear(
                Reading(round(self.bpm / (1 + (self.strap == "halved"))) + engine.clock_s % 2)
            )
        self.samples += [entry for entry in engine.take_log() if isinstance(entry, Sample)]


class WatchedClass:
    def __init__(self, workout: Workout, gym: Gym, seeds: range) -> None:
        self.gym = gym
        self.workout = for_a_class(workout)
        self.class_session = ClassSession(self.workout, gym.stations)
        self.people = {f"person-{seed}": Attendee(seed, self.class_session, gym) for seed in seeds}
        self.solves_in_s: int | None = 0  # with None, every solve is lost
        self.clock_s = self.in_step_s = 0
        self._placing = None
        self._attend()

    def go_on(self, seconds: int) -> None:
        for _ in range(seconds):
            before_s = self.class_session.clock.elapsed_s
            runs = self.class_session.phase == "running"
            self.clock_s += 1
            for each in self.people.values():
                each.second()
            self.class_session.second()
            assert self.class_session.clock.elapsed_s == before_s + runs, "the clock waited"
            self._solve()
            self.look()

    def press(self, name: str, who: str | None = None) -> bool:
        class_session = self.class_session
        answer = class_session.command_for(who, name) if who else class_session.command(name)
        self.look()
        return answer.accepted

    def come_back(self, who: str) -> None:
        """Someone who has left begins a new session."""
        each = self.people[who]
        if each.engine.phase == "finished":
            each.engine = Engine(each.inputs, after=each.engine)
            each.samples = []
            each.solving = None
            self._attend()

    def crash(self, class_is_older_s: int) -> None:
        if not self.class_session.under_way:
            return
        saved = self.class_session.saved()
        self.go_on(class_is_older_s)
        if not self.class_session.under_way:
            return
        reached_s = self.class_session.clock.elapsed_s
        self.class_session = ClassSession(self.workout, self.gym.stations)
        self._placing = None
        for each in self.people.values():
            snapshot = each.engine.snapshot()
            goes_on = each.engine.under_way
            each.engine = Engine(each.inputs)
            each.solving = None
            each.samples = each.samples * goes_on
            if goes_on:
                each.engine.restore(snapshot, each.samples)
        self._attend()
        self.class_session.restore(copy.deepcopy(saved))
        assert reached_s - class_is_older_s <= self.class_session.clock.elapsed_s <= reached_s
        self.look()

    def look(self) -> None:
        class_session = self.class_session
        in_use = Counter()
        is_prompt = self.solves_in_s != BUSIEST_S  # or there is no time for what can wait
        while is_prompt and class_session.tell_one():
            pass
        for id, each in self.people.items():
            state = each.engine.state(0)
            was = each.role
            each.role = state.now.role if state.phase == "running" else None
            if each.role is None:
                continue
            now = state.now
            slot = class_session.clock.slot
            assert class_session.phase == "running", "someone runs while the class does not"
            assert now.id == "rest" or now.id in each.engine.allowed, "an exclusion was not kept"
            left_s = class_session.clock.workout.total_s - class_session.clock.elapsed_s
            assert state.total_s - state.elapsed_s == left_s or not is_prompt
            assert now.role != "work" or slot.role == "work", f"{id} works in the class's break"
            assert now.id == "rest" or state.alert not in ("guard", "halt")
            if now.role == "work" and was in ("recovery", "warmup"):
                entry = entry_s(class_session.clock.workout.slots, class_session.clock.elapsed_s)
                assert entry == class_session.clock.elapsed_s, (
                    f"{id} was sent into the middle of a bout"
                )
            in_use[now.station] += 1
            if is_in_step(state, slot, class_session.clock.elapsed_s):
                self.in_step_s += 1
            else:
                assert state.reason, f"{id} is out of step with no reason: {now}, {slot}"
        for station, count in in_use.items():
            assert station is None or count <= self.gym.stations[station], f"{station} overbooked"

    def _attend(self) -> None:
        self.class_session.attend({id: each.engine for id, each in self.people.items()})

    def _solve(self) -> None:
        rotation_keeper = self.class_session.rotation_keeper
        is_lost = self.solves_in_s is None
        due_s = self.clock_s + (WATCHDOG_S if is_lost else self.solves_in_s)
        if self._placing is None and rotation_keeper.is_wanted:
            request = rotation_keeper.take_request(self.class_session.clock.workout)
            self._placing = due_s, request, None if is_lost else plan_rotation(request)
        if self._placing and self._placing[0] <= self.clock_s:
            rotation_keeper.deliver(*self._placing[1:])
            self._placing = None
        for each in self.people.values():
            if each.solving is None and each.engine.plan_needed_s is not None:
                ticket = each.engine.take_ticket()
                plan = None if is_lost else make_plan(ticket.request)
                assert is_lost or plan.status != "fallback", "the planner had no answer"
                each.solving = due_s, ticket, plan
            if each.solving and each.solving[0] <= self.clock_s:
                each.engine.deliver(*each.solving[1:])
                each.solving = None


def stormy_class(seed: int, workout: Workout, gym: Gym, size: int) -> WatchedClass:
    """Late arrivals, leavers, lying straps, slow and lost solves, crashes, and every command."""
    rng = random.Random(f"class {seed}")
    room = WatchedClass(workout, gym, range(seed, seed + size))
    ids = list(room.people)
    for id in ids[: size - 2]:
        room.people[id].strap = "true"
    room.go_on(rng.randint(2, 12))
    assert room.press("start")
    while room.class_session.under_way:
        who = rng.choice(ids)
        roll = rng.random()
        if roll < 0.3:
            room.people[who].strap = rng.choice(
                [*["true"] * 5, "off", "ceiling", "racing", "halved"]
            )
        elif roll < 0.6:
            buttons = ("pause", "resume", "resume", "skip", "easier", "harder", "swap", "confirm")
            room.press(rng.choice([*buttons * 3, "start", "stop"]), who)
        elif roll < 0.78:
            room.press(rng.choice(("pause", "skip", "easier", "harder", "harder", "start")))
        elif roll < 0.85:
            room.come_back(who)
        elif roll < 0.88:
            room.crash(rng.randint(0, 5))
        else:
            room.solves_in_s = rng.choice((0, 0, 1, 7, BUSIEST_S, None))
        room.go_on(rng.choice((0, 0, 1, 3, rng.randint(4, 40))))
        if rng.random() < 0.5:
            room.press("resume")
    assert not any(each.engine.under_way for each in room.people.values())
    return room


def run_together(seed: int) -> Counter[str]:
    names = [name for name in shipped_workouts() if "paper" not in name]
    workout = load_workout(names[seed % len(names)]).lasting((20, 30, 12)[seed % 3])
    return Counter(seconds_in_step=stormy_class(seed, workout, SMALL_GYM, 5).in_step_s)
