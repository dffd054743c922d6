import json
import math
import statistics

import pytest

from coach.domain.athlete import example_athlete
from coach.domain.plan import Step
from coach.domain.recordings import read_recording
from coach.heart.backtest import backtest, score
from coach.heart.forecast import ExpectedWork
from coach.heart.kalman.estimator import KalmanHeart
from coach.heart.learner import HeartLearner
from coach.heart.physiology import UNKNOWN_PERSON, Prior
from devices.recordings.seconds import Recording
from sim.athletes import Body, VirtualAthlete
from tests.needs import shared

BODY = Body(hr_rest=62, hr_max=183, peak_met=8, seed=1)
TOO_HOPEFUL = Prior.of(example_athlete().model_copy(update={"fitness": "high"}))
ROW, REST = Step("rowing", "Row", 5.0, None, "work"), Step.rest()
ROUNDS = ([ROW] * 180 + [REST] * 60) * 4


def trained():
    learner, athlete = HeartLearner(KalmanHeart(TOO_HOPEFUL)), VirtualAthlete(BODY)
    for step in ROUNDS:
        learner.second(step, athlete.step(step.activity, step.met))
    return learner, athlete


def level(heart, exercise="rowing"):
    forecaster = heart.forecast(range(2), ExpectedWork(range(0), 0, 0), 0.0)
    rise = forecaster.rises[exercise, 5.0]
    return forecaster.offsets[0] + rise.bpm, rise.high - rise.bpm


def test_it_learns_a_wrong_profile_and_its_margin_narrows():
    learner, athlete = trained()
    truth = BODY.steady_bpm("rowing", 5.0, athlete.strain_bpm)
    (guessed, wide), (learned, narrow) = level(KalmanHeart(TOO_HOPEFUL)), level(learner.heart)
    assert abs(guessed - truth) > 15 and abs(learned - truth) < 6
    assert narrow < level(learner.heart, "running")[1] < wide


@pytest.mark.parametrize("what", ["ignored cue", "gap", "pause"])
def test_idleness_does_not_teach_that_work_is_easy(what):
    learner, athlete = trained()
    gain = learner.heart.gain
    for step in ROUNDS:
        bpm = athlete.step("rest", 1.3)
        learner.second(None if what == "pause" else step, None if what == "gap" else bpm)
    assert learner.heart.gain > 0.9 * gain


@pytest.mark.parametrize(("met", "seconds"), [(5, 30), (8, 30), (7, 120), (1.3, 60)])
def test_a_planner_is_given_what_the_filter_itself_would_forecast(met, seconds):
    heart = trained()[0].heart
    step = ROW._replace(met=met) if met > REST.met else REST
    forecast = heart.forecast(range(9), ExpectedWork(range(0), 0, 0), 0.0)
    _, pulse = forecast.through(forecast.start, step, 0, seconds)[-1]
    for _ in range(seconds):
        heart.advance(step.met, step.activity)
    assert pulse.bpm == pytest.approx(heart.bpm, abs=2.5)


def test_what_is_remembered_fades_with_age():
    memory = trained()[0].heart.memory()
    hearts = [KalmanHeart(TOO_HOPEFUL).remembering(memory, days) for days in (0, 60, 3000)]
    for heart in hearts:
        for _ in range(120):
            heart.advance(ROW.met, ROW.activity)
    assert hearts[0].reading_sd < hearts[1].reading_sd < hearts[2].reading_sd
    forgotten = KalmanHeart(TOO_HOPEFUL).remembering(memory, 3000)
    assert level(forgotten)[0] == pytest.approx(level(KalmanHeart(TOO_HOPEFUL))[0])


def test_a_forecast_never_sees_the_future_pulse():
    athlete, mets = VirtualAthlete(BODY), [step.met for step in ROUNDS]
    rates = [round(athlete.step("rowing", met)) for met in mets]
    tampered = rates[:301] + [bpm + 9 for bpm in rates[301:]]
    first, second = (
        [f.predicted for f in backtest(Recording(hr, mets, 0), 60, KalmanHeart(UNKNOWN_PERSON))]
        for hr in (rates, tampered)
    )
    assert first[:6] == second[:6] and first[6] != second[6]


def test_the_forecast_command_gives_one_for_each_whole_minute(coach, tmp_path):
    rows = (f"{t_s},{100 + t_s % 7},4" for t_s in range(400))
    (tmp_path / "a.csv").write_text("\n".join(["t_s,hr_bpm,met", *rows]))
    forecasts = json.loads(coach("forecast", tmp_path / "a.csv", "--horizon", 120, "--json")[1])[
        "forecasts"
    ]
    assert [f["t_s"] for f in forecasts] == [0, 60, 120, 180, 240]
    assert all(f["low"] < f["predicted"] < f["high"] for f in forecasts)


def scored(pattern, horizon_s):
    recordings = map(read_recording, shared("recordings").glob(pattern))
    found = (score(backtest(r, horizon_s, KalmanHeart(UNKNOWN_PERSON))) for r in recordings)
    return [result for result in found if result]


def covered_of(scores):
    return sum(s.covered * s.forecasts for s in scores) / sum(s.forecasts for s in scores)


def test_it_forecasts_real_recordings_a_minute_ahead():
    scores = scored("*.csv", 60)
    assert statistics.median(s.rmse_bpm for s in scores) <= 4.3
    assert 0.87 <= round(covered_of(scores), 2) <= 0.94


@pytest.mark.parametrize(("horizon_s", "error_bpm", "covered"), [(60, 7.6, 0.87), (300, 11, 0.8)])
def test_it_forecasts_ordinary_people_and_knows_how_well(horizon_s, error_bpm, covered):
    scores = scored("ordinary/*.csv", horizon_s)
    assert statistics.median(s.rmse_bpm for s in scores) <= error_bpm
    assert covered <= round(covered_of(scores), 2) <= 0.93


def test_an_opening_sprint_does_not_throw_it():
    assert scored("faulty/fast_start.csv", 60)[0].rmse_bpm < 6


def test_when_it_is_wrong_it_widens_and_recovers():
    """The same work suddenly costs 30 bpm more."""
    rates = [110 + 30 * (t_s >= 900) + 3 * math.sin(t_s / 5) for t_s in range(1500)]
    forecasts = backtest(Recording(rates, [6] * 1500, 0), 60, KalmanHeart(UNKNOWN_PERSON))
    before, during, after = forecasts[14], forecasts[16], forecasts[19]
    assert during.high - during.low > 1.2 * (before.high - before.low)
    assert abs(after.predicted - 140) < 4


def test_a_model_learned_from_a_low_reading_sensor_is_not_used():
    heart, athlete = KalmanHeart(TOO_HOPEFUL), VirtualAthlete(BODY)
    for step in ROUNDS:
        heart.advance(step.met, step.activity)
        heart.observe(athlete.step(step.activity, step.met) / 2)
    assert level(KalmanHeart(TOO_HOPEFUL).remembering(heart.memory(), 1)) == level(
        KalmanHeart(TOO_HOPEFUL)
    )
