"""The efforts that CP-SAT chooses from the forecast of the pulse, and the dose that they give."""

import itertools
import statistics
from dataclasses import replace

import numpy as np
import pytest

from coach import load_workout, simulate
from coach.domain.athlete import Athlete
from coach.domain.timeline import runs_of
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.planning.staying import staying_on
from coach.safety.effort_limit import EffortLimit
from coach.simulation.people import rider
from coach.simulation.study import Study, Trial
from tests.session.driver import Driver

RIDER = Athlete(
    id="a",
    age=35,
    weight_kg=72,
    hr_rest=52,
    hr_max=188,
    ftp_w=260,
    fitness="high",
    intensity="maximal",
    equipment=("bike",),
)
SHORT_BOUTS = "- 8m 55%\n\n6x\n- 30s 140%\n- 150s 40%\n\n- 3m 40%\n"


def request_for(workout, athlete=RIDER):
    return PlanningInputs(athlete, staying_on(None, load_workout(workout), athlete)).first_request()


def written(tmp_path, text):
    (tmp_path / "w.txt").write_text(text)
    return tmp_path / "w.txt"


def mean_of(results, key):
    return results.summary["controllers"]["coach"][key]


def test_a_long_bout_opens_hard_and_eases_as_the_pulse_arrives():
    driver = Driver("4x4", ftp_w=190)
    driver.obey(lambda state: state.now.role == "work" and state.now.round == 2)
    mets = [state.now.met for state in driver.obey(lambda state: state.now.role != "work")[:-1]]
    assert len(mets) > 230 and mets[0] > 1.1 * mets[-1]


def test_a_higher_pulse_now_makes_the_next_bout_lighter():
    first = request_for("10x1")
    bouts = make_plan(first).bouts
    start_s = list(runs_of(bouts, "work"))[1][0].start_s

    def next_met(bpm):
        forecaster = first.forecaster.starting_at(bpm, start_s)
        plan = make_plan(replace(first, bouts=bouts, done_s=start_s, forecaster=forecaster))
        return next(
            b.step.met for b in plan.bouts if b.start_s >= start_s and b.step.role == "work"
        )

    assert next_met(170) < next_met(155) < next_met(120)


def test_a_sprint_gets_its_watts(tmp_path):
    plan = make_plan(request_for(written(tmp_path, "- 8m 50%\n- 10s 700w\n- 5m 40%\n")))
    bike = load_workout().catalogue["stationary_bike"]
    hardest = max(bout.step.met for bout in plan.bouts)
    assert bike.setting_at(hardest, RIDER.kg) == pytest.approx(700, abs=1) and len(plan.notes) == 1


@pytest.mark.parametrize("steady_met", [5, 7, 9])
def test_an_easy_step_is_never_harder_than_the_interval_beside_it(tmp_path, steady_met):
    text = "- 5m 50%\n" + "- 2m 130%\n- 30s 75%\n- 1m 110%\n- 1m 60%\n" * 2 + "- 3m 40%\n"
    request = replace(request_for(written(tmp_path, text)), limit=EffortLimit(steady_met))
    steps = [bout.step for bout in make_plan(request).bouts[1:-1]]
    assert len(steps) >= 8
    for pair in itertools.pairwise(steps):
        easy, hard = sorted(pair, key=lambda step: request.workout.written_met(RIDER, step, 0))
        assert easy.met <= hard.met


def test_trained_riders_get_ten_minutes_near_their_maximum_in_a_first_4x4():
    found = simulate("4x4", population="riders", people=6, seed=3, habits=False, cores=1)
    assert mean_of(found, "near_max_s") >= 600 and mean_of(found, "above_ceiling_s") <= 3


def test_short_bouts_get_their_watts_on_a_set_bike(tmp_path):
    workout = load_workout(written(tmp_path, SHORT_BOUTS))
    run, _ = Trial(Study(workout, bike="set"), rider(6)).coached()
    is_short = run.written_watts > 1.3 * rider(6).athlete.ftp_w
    assert is_short.sum() == 180 and run.true_bpm.max() < run.ceiling_bpm
    assert run.watts[is_short].sum() >= 0.97 * run.written_watts[is_short].sum()


def test_the_pedals_keep_turning_between_the_bouts_of_a_tabata():
    run, _ = Trial(Study(load_workout("tabata"), bike="set"), rider(6)).coached()
    work = np.flatnonzero(np.array(run.role) == "work")
    bike = load_workout().catalogue["stationary_bike"]
    told_w = statistics.fmean(bike.setting_at(met, rider(6).athlete.kg) for met in run.met[work])
    between = range(work[0], work[-1])
    stops = [t for t in between if run.activity[t] != run.activity[t - 1] == "stationary_bike"]
    assert all(run.true_bpm[t_s] > run.ceiling_bpm - 4 for t_s in stops)
    assert run.watts[work].mean() >= 0.95 * told_w


def test_beginners_stay_moderate():
    found = simulate("beginner", population="beginners", people=6, seed=3, cores=1)
    assert mean_of(found, "alerts") == 0 and mean_of(found, "vigorous_s") < 45
    assert mean_of(found, "moderate_s") > 900


def test_uneven_beats_leave_most_of_the_work_and_bring_no_untrue_words():
    found = simulate(minutes=30, people=3, seed=3, faults="uneven", cores=1)
    assert mean_of(found, "work_share") > 0.65
    for run in found.runs["coach"]:
        told = [t_s for t_s, words in enumerate(run.notice) if "close to your" in (words or "")]
        assert all(
            run.true_bpm[max(t_s - 40, 0) : t_s + 1].max() > run.ceiling_bpm - 15 for t_s in told
        )
