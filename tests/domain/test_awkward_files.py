"""Small files with the shape of what apps and people really save. The values are invented."""

import json
from pathlib import Path

import pytest

from coach import InputError, load_athlete, load_gym, load_workout
from coach.domain.recordings import read_recording

FOLDER = Path(__file__).with_name("awkward")
FIVE, TEN = [*range(120, 125)], [*range(120, 130)]
INTERVALS = [*range(100, 105), *range(160, 165)]
SMART = [110, 111, 112, 113, *[114] * 6, *[115] * 7, *[116] * 8, 117, 118, 110, 111]
SMART += [*[112] * 6, *[113] * 7, *[114] * 8, 115]


def cycling(seconds):
    return [120 + t_s % 9 for t_s in range(seconds)]


def two_seconds_each(rates):
    return [bpm for bpm in rates for _ in range(2)][:-1]


RECORDINGS = {
    "smart-recording.csv": (SMART, None),
    "interval-clock-restarts.csv": (two_seconds_each(INTERVALS), "starts again"),
    "elapsed-beats-timestamp.csv": (INTERVALS, None),
    "hr-messages-only.fit": ([150] * 20, None),
    "hr-messages-and-wrist.fit": ([150] * 20, "strap"),
    "units-row.csv": (TEN, None),
    "units-row-under-header.csv": (FIVE, None),
    "half-second-offset.csv": ([*range(120, 126), 125, *range(127, 134)], None),
    "excel-serial-time.csv": (TEN, "spreadsheet's days"),
    "time-in-ms.csv": (TEN, None),
    "hours-minutes.csv": (TEN, "read as minutes and seconds"),
    "header-apple-health.csv": (two_seconds_each(FIVE), None),
    "header-fitbit.csv": (two_seconds_each(FIVE), None),
    "header-german.csv": (FIVE, None),
    "header-goldencheetah.csv": (FIVE, None),
    "header-polar-sensor-logger.txt": (FIVE, None),
    "header-wahoo.csv": (FIVE, None),
    "strava.fit.gz": (cycling(60), None),
    "with-hr.gpx": (FIVE[:3], None),
    "cut-short.fit": (cycling(59), "cut short"),
    "nul-padding.tcx": ([120], "control characters"),
    "clock-glitch.fit": ([*cycling(10), 120, *cycling(30)[11:]], "Left out 1 record"),
}


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_recording_gives_its_rates_and_says_what_was_assumed(name, caplog):
    rates, words = RECORDINGS[name]
    assert read_recording(FOLDER / name).hr_bpm == rates
    assert (name in caplog.text and words in caplog.text) if words else not caplog.text


def test_a_watchs_smart_recording_has_no_gap():
    rates = read_recording(FOLDER / "smart-recording.fit").hr_bpm
    assert rates[: len(SMART)] == SMART and len(rates) == 243 and all(rates)


def test_a_ceiling_that_no_pulse_would_reach_is_replaced(caplog):
    assert load_athlete(FOLDER / "ceiling-225.toml").ceiling_bpm == 152
    assert "hr_ceiling = 225" in caplog.text


def test_a_weight_with_no_unit_is_offered_both():
    with pytest.raises(InputError, match="`weight_kg` or `weight_lb`"):
        load_athlete(FOLDER / "weight.toml")


def test_one_name_is_a_list_of_one():
    assert load_athlete(FOLDER / "exclude-string.toml").exclude == ("burpees",)


def test_a_workout_can_exclude_a_family():
    workout, anyone = load_workout(FOLDER / "workout-exclude-family.toml"), None
    barred = {name for name in workout.catalogue if not workout.permits(name, anyone)}
    assert barred and barred == {n for n, e in workout.catalogue.items() if e.station == "rope"}


def test_a_workouts_stations_are_in_any_case_and_an_unknown_one_is_named(coach, caplog):
    status, plan, _ = coach("plan", "--workout", FOLDER / "workout-stations.toml", "--json")
    assert status == 0 and "stationary_bike" in {b["activity"] for b in json.loads(plan)["bouts"]}
    assert "station `rowing`. " in caplog.text and "Choose from: bike," in caplog.text


def test_a_gyms_unknown_stations_are_named(caplog):
    load_gym(FOLDER / "gym-names.toml")
    assert "`rowing machine` or `spin bike`" in caplog.text and "Choose from: bike," in caplog.text


@pytest.mark.parametrize("load", [load_athlete, load_workout, load_gym])
def test_a_key_of_thousands_of_parts_is_refused_unparsed(load):
    with pytest.raises(InputError, match=r"dotted-key.toml, line 3: has a key of over 32 parts"):
        load(FOLDER / "dotted-key.toml")
