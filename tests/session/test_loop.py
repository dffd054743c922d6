import itertools
from collections import Counter

import pytest

from bench.campaigns.engine import run_session, run_short_bouts
from bench.campaigns.machines import run_ride
from coach import Session, load_workout
from coach.domain.athlete import example_athlete
from coach.planning.inputs import PlanningInputs
from coach.planning.kinds.paper.heart import bpm_per_minute
from coach.planning.planner import make_plan
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.log import Event
from coach.simulation.people import person
from coach.simulation.study import Study, Trial
from devices.gatt import Reading
from sim.athletes import PaperAthlete
from tests.session.driver import Driver, finished

CHANGES = bpm_per_minute(load_workout("paper"))
NO_LOWER_CEILING = {"hr_max": 210, "hr_ceiling": 205}


def test_the_papers_athlete_ends_at_the_papers_optimum():
    driver = Driver("paper", PaperAthlete(CHANGES, 90), **NO_LOWER_CEILING)
    driver.obey(finished)
    assert (driver.session.plan["objective"], driver.session.plan["relaxed"]) == (2277.4, [])


def test_it_does_so_too_when_stepped_a_minute_at_a_time():
    session = Session(example_athlete().model_copy(update=NO_LOWER_CEILING), load_workout("paper"))
    state, bpm = session.step(0, 90), 90
    for minute in range(1, 61):
        bpm += CHANGES[state.now.id] * (minute > 1)
        state = session.step(60 * minute, bpm)
    assert (state.phase, session.plan["objective"]) == ("finished", 2277.4)


def test_the_same_inputs_give_the_same_states_and_nothing_is_stored(data_folder):
    first, second = (Driver("beginner").obey(finished) for _ in range(2))
    assert first == second and first[-1].elapsed_s == 1800
    assert not data_folder.exists()


def test_what_is_announced_is_what_comes():
    states = Driver().obey(finished)[:-1]
    changes = [
        n for n, (a, b) in enumerate(itertools.pairwise(states)) if a.now.remaining_s == 1 and b.now
    ]
    assert len(changes) > 20
    assert all(states[n - 9].next.id == states[n + 1].now.id for n in changes)
    assert all(s.now.hr_low < s.now.hr_high < s.hr_ceiling for s in states)


def test_time_may_not_go_back():
    driver = Driver()
    driver.feed(80, 80)
    with pytest.raises(ValueError, match="went back"):
        driver.session.step(1, 80)


@pytest.mark.parametrize(("seed", "session"), [(0, 1), (3, 3), (9, 1)])
def test_people_with_a_wrong_profile_are_worked_near_their_ceiling_but_not_past_it(seed, session):
    """One is 70% fitter than their file, so is held back at first like the next test's."""
    run, coach = Trial(Study(load_workout(), habits=False, session=session), person(seed)).coached()
    over_bpm = run.true_bpm - run.ceiling_bpm
    assert -15 < over_bpm.max() <= 5 and sum(over_bpm > 0) <= 10
    assert {plan.status for plan in coach.plans} == {"optimal"}


@pytest.mark.parametrize("seed", [3, 6])
def test_someone_far_fitter_than_they_say_is_held_by_the_limit_and_told_of_harder(seed):
    """Nothing tells them from someone whose sensor shows only part of the pulse."""
    who = person(seed)
    run, coach = Trial(Study(load_workout(), habits=False), who).coached()
    assert who.body.peak_met > 1.4 * who.athlete.peak_met and run.true_bpm.max() <= run.ceiling_bpm
    events = [entry for entry in coach.engine.take_log() if isinstance(entry, Event)]
    assert sum("Press Harder" in event.text for event in events) == 1
    assert coach.engine.snapshot().safety.earned > 1
    assert {plan.status for plan in coach.plans} == {"optimal"}


def hardest(plan, from_s):
    return max(bout.step.met for bout in plan.bouts if bout.start_s >= from_s)


def running_engine():
    engine = Engine(PlanningInputs(example_athlete(), load_workout()))
    engine.hear(Reading(75))
    engine.command("start")
    return engine


def test_with_no_solver_at_all_there_is_light_work_until_a_solve_succeeds():
    engine = running_engine()
    engine.deliver(engine.take_ticket(), None)
    assert engine.plan.status == "fallback" and 1.3 < hardest(engine.plan, 300) < 4
    for second in range(60):
        engine.advance()
        engine.hear(Reading(90 + second % 3))
    solve_in_place(engine)
    assert engine.plan.status == "optimal" and hardest(engine.plan, 0) > 5


def test_a_plan_asked_for_before_a_guard_stop_is_not_used():
    engine = running_engine()
    ticket = engine.take_ticket()
    engine.hear(Reading(165))
    engine.advance()
    engine.hear(Reading(165))
    engine.deliver(ticket, make_plan(ticket.request))
    assert engine.solves == 0 and engine.plan_needed_s is not None and engine.cued.is_rest


@pytest.mark.parametrize("seed", [*range(16), 26])
def test_a_short_fault_campaign(seed):
    assert run_session(seed)["optimal"] > 0


@pytest.mark.parametrize("seed", [0, 1, 17, 176])
def test_a_short_campaign_of_short_bouts(seed):
    assert run_short_bouts(seed)["optimal"] > 0


def test_a_short_campaign_on_machines():
    tally = sum((run_ride(seed, minutes=15) for seed in range(6)), Counter())
    assert tally["loaded seconds"] > 300 and tally["machine"]
