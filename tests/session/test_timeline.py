"""Commands and safety act at their second, and what is shown and kept is what happens."""

import itertools
import json

import pytest

from bench.rig.stored import store_session
from coach import load_workout
from coach.domain.plan import Step
from coach.domain.timeline import by_minute, laid
from coach.history.summary import laps, summarise
from coach.planning.inputs import PlanningInputs
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.plain_text import sign_text
from coach.simulation.people import person
from devices.gatt import Reading
from tests.session.driver import Driver, finished, wavering


def later(driver, seconds):
    end_s = driver.t_s + seconds
    return driver.obey(lambda _: driver.t_s >= end_s)


def seconds_until_the_cue_changes(driver):
    now = driver.state.now
    return len(driver.obey(lambda state: state.now.role != now.role))


def test_a_sign_rounds_half_a_calorie_up_as_the_page_does():
    ended = Driver().state.model_copy(update={"phase": "finished", "now": None, "kcal": 10.5})
    assert sign_text(ended) == "Finished | 11 kcal"


def test_a_minute_is_whatever_fills_most_of_it():
    row, rest = Step("rowing", "Row", 7, "rower", "work"), Step.rest()
    bouts = laid([(row, 20), (rest, 25), (row, 45), (rest, 59), (row, 31)])
    assert by_minute(bouts) == [row, row, row] and by_minute(bouts[:2]) == [rest]
    assert by_minute(laid([(rest, 90), (row, 90)])) == [rest, rest, row]
    assert by_minute(laid([(row, 20), (row._replace(met=5), 15), (rest, 25)])) == [row]


@pytest.mark.parametrize("apart_s", [0, 1, 9])
def test_skip_leaves_the_warm_up_and_never_comes_back(apart_s):
    driver, cues = Driver(), []
    for _ in range(8):
        following = driver.state.next
        assert driver.session.command("skip").accepted
        driver.state = driver.session.step(driver.t_s, None)
        assert driver.state.now.id == following.id
        cues.append((driver.state.now.role, driver.state.now.round))
        later(driver, apart_s)
    assert [role for role, _ in cues[:4]] == ["warmup", "warmup", "work", "recovery"]
    assert [number for _, number in cues[2:6]] == [1, 1, 2, 2]
    assert "warmup" not in {state.now.role for state in later(driver, 300)}


@pytest.mark.parametrize("workout", ["beginner", "paper"])
def test_skipping_the_last_bout_offers_to_end_and_does_not(workout):
    driver = Driver(workout)
    driver.obey(lambda state: state.total_s - state.elapsed_s < 100)
    driver.feed(*range(driver.state.hr, 100, -1))
    answers = [driver.command("skip") for _ in range(5)]
    state = driver.state
    assert all(answer.accepted for answer in answers)
    assert (state.phase, state.now.id, state.offers_end) == ("running", "rest", True)


@pytest.mark.parametrize("workout", ["intervals", "zone2", "paper"])
@pytest.mark.parametrize("command", ["skip", "swap"])
@pytest.mark.parametrize("into_s", [7, 44])
def test_a_rest_after_a_command_lasts_as_long_as_it_says(workout, command, into_s, coach, tmp_path):
    driver = Driver(workout, hr_max=210, hr_ceiling=205 if workout == "paper" else 160)
    driver.obey(lambda s: s.elapsed_s > 300 and s.now.role == "work" and s.next.role == "recovery")
    later(driver, into_s)
    assert driver.command(command).accepted
    now = driver.state.now
    assert (now.role, now.open_ended) == ("recovery", False) and now.duration_s in (60, 120)
    (tmp_path / "plan.json").write_text(json.dumps(driver.session.plan))
    assert coach("check", tmp_path / "plan.json")[0] == 0
    assert seconds_until_the_cue_changes(driver) == now.remaining_s
    assert driver.state.elapsed_s % 60 and driver.state.now.remaining_s % 15 == 0


def test_with_no_solver_a_swap_still_shows_a_true_length():
    engine = Engine(PlanningInputs(person(1).athlete, load_workout()))
    engine.command("start")
    while engine.cued.role != "work" or engine.elapsed_s % 60 != 23:
        engine.advance()
        engine.hear(Reading(80 + engine.elapsed_s // 12 + engine.elapsed_s % 2))
        solve_in_place(engine)
    assert engine.command("swap").accepted
    before = engine.state(0)
    solve_in_place(engine)
    assert before.now.remaining_s == engine.state(0).now.remaining_s == 60
    assert before.next.duration_s <= 240 and before.next.role == "work"


@pytest.mark.parametrize("held_s", [10, 97, 200])
def test_a_guard_rest_says_until_what_and_work_follows_when_the_pulse_is_down(held_s):
    driver = Driver().into_work()
    stopped = driver.feed(162, 162)[-1]
    assert (stopped.now.open_ended, stopped.now.until_bpm) == (True, 145)
    assert sign_text(stopped) == "At ceiling! Rest until 145 | 162 bpm"
    assert all(state.now.open_ended for state in driver.feed(*wavering(152, held_s)))
    released = driver.feed(*range(150, 141, -1))[-1]
    assert not released.now.open_ended and released.now.until_bpm is None
    falling = driver.feed(*range(141, 141 - released.now.remaining_s, -1))
    assert [state.now.id == "rest" for state in falling[-2:]] == [True, False]
    assert falling[-1].elapsed_s - stopped.elapsed_s == max(60, held_s + 23)


def test_when_no_work_is_safe_it_says_why_offers_to_end_and_tries_again():
    driver = Driver(fitness="low", hr_ceiling=135)
    for _ in range(4):
        driver.command("skip")
    driver.feed(*range(driver.state.hr, 122), *wavering(122, 20))
    for _ in range(3):
        driver.command("easier")
    stuck = driver.feed(*wavering(122, 400))[-200:]
    assert all(s.now.open_ended and s.offers_end and s.now.remaining_s <= 60 for s in stuck)
    assert "under 117" in stuck[-1].reason and sign_text(stuck[-1]).startswith("Rest for now")
    assert not driver.command("skip").accepted
    falling = driver.feed(*(122 - second // 4 + second % 2 for second in range(140)))
    assert falling[-1].now.id != "rest" and not falling[-1].offers_end


def test_a_change_of_effort_does_not_move_the_end_of_a_long_bout():
    states = [s for s in Driver("zone2").obey(finished)[:-1] if s.now.role == "work"]
    first = next(list(run) for _, run in itertools.groupby(states, lambda state: state.now.id))
    assert len({state.now.met for state in first}) > 1
    assert len({state.elapsed_s + state.now.remaining_s for state in first}) == 1


def test_the_plan_and_the_calories_have_what_was_cued_to_the_second(coach, tmp_path):
    driver = Driver("beginner")
    states = [driver.state, *later(driver, 433)]
    for command, seconds in (("skip", 19), ("skip", 26), ("easier", 71), ("swap", 200)):
        driver.session.command(command)
        states[-1] = driver.state = driver.session.step(driver.t_s, None)
        states += later(driver, seconds)
    states += driver.feed(*[None] * 45) + driver.obey(finished)
    plan, cued = driver.session.plan, [state.now.met for state in states[:-1]]
    assert [b["met"] for b in plan["bouts"] for _ in range(b["duration_s"])] == cued
    assert states[-1].kcal == pytest.approx(sum(cued) * 3.5 * 75 / 200 / 60, abs=0.06)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert coach("check", tmp_path / "plan.json")[0] == 0


def test_only_work_that_was_cut_short_is_a_guard_stop_and_it_ends_its_lap(data_folder):
    def high_from(start_s):
        def sensor(bpm, t_s):
            return max(bpm, 165 - (t_s - start_s) / 2) if t_s >= start_s else bpm

        # In a folder of its own, since a second session is planned from what the first has shown.
        return store_session(data_folder / str(start_s), start_s + 100, sensor=sensor)

    roles = [sample.role for sample in store_session(data_folder, 500).samples]
    recovering_s = roles.index("recovery") + 5
    at_rest, at_work = high_from(recovering_s), high_from(137)
    assert at_rest.samples[recovering_s - 1].role == "recovery"
    assert summarise(at_rest).guard_stops == 0
    assert summarise(at_work).guard_stops == 1
    assert 138 in [lap[0].t_s for lap in laps(at_work.samples) if lap[0].activity == "rest"]


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda bouts: bouts[5].update(start_s=bouts[5]["start_s"] + 5), "minutes"),
        (lambda bouts: bouts[3].update(hr=170), "ceiling"),
        (lambda bouts: bouts[3].update(role="cooldown"), "cooldown_minutes"),
    ],
)
@pytest.mark.parametrize("with_minutes", [True, False])
def test_check_reads_the_bouts(coach, tmp_path, spoil, rule, with_minutes):
    plan, path = json.loads(coach("plan", "--json")[1]), tmp_path / "plan.json"
    if not with_minutes:
        del plan["minutes"]
    path.write_text(json.dumps(plan))
    assert coach("check", path)[0] == 0
    spoil(plan["bouts"])
    path.write_text(json.dumps(plan))
    status, out, _ = coach("check", path)
    assert status == 1 and f"  {rule}:" in out


def test_an_engine_shows_nothing_that_can_be_set():
    engine = Engine(PlanningInputs(person(1).athlete, load_workout()))
    assert all(name.startswith("_") for name in vars(engine))
    readable = [name for name, value in vars(Engine).items() if isinstance(value, property)]
    for name in readable:
        with pytest.raises(AttributeError):
            setattr(engine, name, None)
    assert {"phase", "plan", "halt"} <= set(readable)
