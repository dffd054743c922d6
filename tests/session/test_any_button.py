"""Any button at any second, with any pulse, while solves are slow or lost."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from bench.campaigns.onlooker import Onlooker
from coach import load_workout
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.session.engine import Engine
from coach.simulation.people import person
from devices.gatt import Reading
from sim.athletes import VirtualAthlete

BUTTONS = ("skip", "skip", "skip", "easier", "harder", "swap", "pause", "resume", "confirm")
WORKOUTS = ("intervals", "beginner", "bike", "zone2", "paper", "tabata", "4x4", "circuit")
WATCHDOG_S = 8


class AnyButton(RuleBasedStateMachine):
    @initialize(
        workout=st.sampled_from(WORKOUTS),
        minutes=st.sampled_from([15, 30, 60]),
        seed=st.integers(0, 7),
        solves_in_s=st.sampled_from([0, 2, None]),
    )
    def begin(self, workout, minutes, seed, solves_in_s):
        minutes = 15 if workout == "paper" else minutes  # its rules are slow to give way
        who, rules = person(seed), load_workout(workout).model_copy(update={"minutes": minutes})
        self.engine, self.heart = (
            Engine(PlanningInputs(who.athlete, rules)),
            VirtualAthlete(who.body),
        )
        self.onlooker = Onlooker(self.engine)
        self.solves_in_s, self.solving, self.under_ceiling = solves_in_s, None, "true"
        self.bpm = self.heart.step("rest", 1.3)
        self.engine.command("start")
        self.settle()

    @rule(button=st.sampled_from(BUTTONS), times=st.integers(1, 5), apart_s=st.integers(0, 2))
    def press(self, button, times, apart_s):
        for _ in range(times):
            self.onlooker.press(self.engine, button)
            self.settle()
            self.go_on(apart_s)

    @precondition(lambda self: self.engine.under_way)
    @rule(seconds=st.integers(1, 70) | st.integers(71, 400))
    def go_on(self, seconds):
        for _ in range(seconds):
            cued = self.engine.cued
            true_bpm = self.heart.step(cued.activity, cued.met)
            self.engine.advance()
            if self.under_ceiling is not None:
                held = self.under_ceiling != "true"
                aim = self.engine.inputs.ceiling - self.under_ceiling if held else true_bpm
                self.bpm += min(max(aim - self.bpm, -1), 3)
                self.engine.hear(Reading(round(self.bpm) + self.engine.clock_s % 2))
            self.settle()

    @rule(under_ceiling=st.sampled_from(["true", "true", None, -4, 3, 12, 30]))
    def pulse_becomes(self, under_ceiling):
        """The body's own, silent, or held this far under the ceiling."""
        self.under_ceiling = under_ceiling

    @rule(solves_in_s=st.sampled_from([0, 1, 7, 45, None]))
    def solver_becomes(self, solves_in_s):
        self.solves_in_s = solves_in_s

    def settle(self):
        engine = self.engine
        self.onlooker.look(engine)
        if self.solving is None and engine.plan_needed_s is not None:
            ticket, lost = engine.take_ticket(), self.solves_in_s is None
            plan = None if lost else make_plan(ticket.request)
            assert lost or plan.status != "fallback", "the planner had no answer"
            self.solving = engine.clock_s + (WATCHDOG_S if lost else self.solves_in_s), ticket, plan
        if self.solving and self.solving[0] <= engine.clock_s:
            engine.deliver(*self.solving[1:])
            self.solving = None
            self.onlooker.look(engine)

    def teardown(self):
        if hasattr(self, "engine"):
            self.onlooker.check_history(self.engine)


TestAnyButton = AnyButton.TestCase
TestAnyButton.settings = settings(max_examples=25, stateful_step_count=20)
