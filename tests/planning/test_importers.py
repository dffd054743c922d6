"""Other apps' workout files, as people really have them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.rig.processes import write_athlete
from coach import InputError, load_workout
from tests.needs import ROOT

FILES = ROOT / "tests/data/workouts"
MORE_FILES = [FILES / "../misread" / name for name in ("pace.txt", "lap.erg", "workout.fit")]


def blocks(path, role="work"):
    found = load_workout(path).settings()["blocks"]
    return [{k: v for k, v in b.items() if k != "role"} for b in found if b["role"] == role]


def written(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_a_zwift_file_that_is_not_well_formed():
    workout = load_workout(FILES / "climbs.zwo")
    assert (workout.description, workout.total_s) == ("Ann\u2019s climbs & sprints", 1275)
    assert blocks(FILES / "climbs.zwo") == [
        {"work": "180s", "ftp": 0.75},
        {"rounds": [4, 4], "work": "30s", "ftp": 1.2, "recovery": ["60s"] * 2, "recovery_ftp": 0.5},
        {"work": "120s", "ftp": 0.82, "recovery": ["60s"] * 2},
        {"work": "15s", "effort": "very hard"},
    ]
    assert [b["ftp"] for b in blocks(FILES / "climbs.zwo", "warmup")] == [
        0.43,
        0.49,
        0.55,
        0.61,
        0.67,
    ]
    falling = [b["ftp"] for b in blocks(FILES / "climbs.zwo", "cooldown")]
    assert falling == sorted(falling, reverse=True) and len(falling) == 4
    assert workout.skipped == ("cadence targets", "on-screen messages", "<Slalom> steps")


@pytest.mark.parametrize(
    ("name", "unit", "scale"), [("bursts.mrc", "ftp", 0.01), ("bursts.erg", "watts", 2)]
)
def test_a_course_has_its_thirds_of_a_minute_and_its_ramps_found(name, unit, scale):
    bursts, steady = blocks(FILES / name)
    assert (bursts["rounds"], bursts["work"], bursts["recovery"][0]) == ([4, 4], "20s", "40s")
    assert (bursts[unit], steady[unit]) == pytest.approx((120 * scale, 80 * scale))
    assert [len(blocks(FILES / name, role)) for role in ("warmup", "cooldown")] == [1, 1]
    assert load_workout(FILES / name).total_s == 960


def test_watts_for_a_stated_ftp_are_shares_of_it(tmp_path):
    text = (FILES / "bursts.erg").read_text().replace("UNITS", "FTP = 200\nUNITS")
    assert blocks(written(tmp_path, "A.ERG", text)) == blocks(FILES / "bursts.mrc")


def test_the_text_of_intervals_icu():
    assert blocks(FILES / "tuesday.txt") == [
        {"rounds": [3, 3], "work": "90s", "ftp": 1, "recovery": ["60s"] * 2, "recovery_ftp": 0.48},
        {"work": "120s", "watts": 150},
        {"work": "180s", "max_hr": [0.75, 0.75]},
        {"work": "120s", "max_hr": [0.81, 0.81]},
    ]
    assert load_workout(FILES / "tuesday.txt").skipped == (
        "cadence targets",
        "cue words (2 times)",
        "line 9, which is a distance",
    )


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("4x\n\n- 1m 100%\n- 1m 50%\n\n- 5m 80%", 13 * 60),
        ("2x\n- 1m 100%\n- 1m 50%\n3X\n- 30s 120%\n- 30s 50%", 7 * 60),
        ("Hill 2 day\n\u2013 1h 5m Z3\n* 5 min 200 W", 70 * 60),
    ],
)
def test_repeats_end_at_a_blank_line_and_ramps_are_added_if_there_are_none(tmp_path, text, seconds):
    assert load_workout(written(tmp_path, "w.txt", text)).total_s == seconds + 600


@pytest.mark.parametrize("text", ['"minutes" = 20', "'minutes' = 20", "minutes\t= 20"])
def test_toml_in_a_text_file_loads_however_its_first_key_is_written(tmp_path, text):
    assert load_workout(written(tmp_path, "w.txt", text)).minutes == 20


def test_toml_still_loads_under_any_name(tmp_path):
    assert (
        load_workout(written(tmp_path, "w.txt", '# Mine\nextends = "bike"\nminutes = 20')).minutes
        == 20
    )


def planned(coach, tmp_path, **profile):
    athlete = write_athlete(tmp_path, **profile)
    _, out, _ = coach("plan", "--json", "--workout", FILES / "bursts.mrc", "--athlete", athlete)
    (tmp_path / "p.json").write_text(out)
    assert coach("check", tmp_path / "p.json")[0] == 0
    plan = json.loads(out)
    return {bout["target_w"] for bout in plan["bouts"]}, " ".join(plan["notes"])


def test_power_follows_ftp_or_an_estimate_and_the_preview_says_which(coach, tmp_path):
    watts, notes = planned(coach, tmp_path, ftp_w=120, fitness="athlete")
    assert watts == {60, 144, 96, 54} and "your FTP of 120 W" in notes and "cut" not in notes
    watts, notes = planned(coach, tmp_path, ftp_w=300, fitness="low")
    assert max(watts) == 360  # a known FTP counts for more than a word for fitness
    watts, notes = planned(coach, tmp_path, ftp_w=300, max_met=8)
    assert max(watts) < 150 and "hardest effort in your settings" in notes and "from 360 W" in notes
    assert "estimate of your FTP" in planned(coach, tmp_path)[1]


ZWO = "<workout_file>\n<workout>\n{}\n</workout></workout_file>"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "a.zwo",
            ZWO.format('<SteadyState Duration="ten" Power="1"/>'),
            "line 3: `Duration` is 'ten'",
        ),
        ("a.zwo", ZWO.format('<SteadyState Duration="600"/>'), "line 3: `Power` is missing"),
        ("a.zwo", ZWO.format('<SteadyState Duration="600" Power="75"/>'), "Check the unit"),
        ("a.zwo", '<workout><SteadyState Duration="600" Power="1"/><Stea', "ends before"),
        ("a.zwo", "<durationType>distance</durationType>" + ZWO, "distances"),
        ("a.zwo", "", "has no step"),
        ("a.mrc", "[COURSE DATA]\n0 50\n9 50\n8 70", "line 4: goes back"),
        ("a.mrc", "[COURSE DATA]\n0 50\n9", "line 3: the power is missing"),
        ("a.txt", "99999x\n- 1m 100%\n- 1m 50%", "limit of 180 minutes"),
        ("a.txt", "- 5km Z2", "line 1, which is a distance"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(tmp_path, name, text, words):
    with pytest.raises(InputError, match=name) as refusal:
        load_workout(written(tmp_path, name, text))
    assert words in str(refusal.value)


@settings(max_examples=200)
@given(st.sampled_from([*sorted(FILES.iterdir()), *MORE_FILES]), st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, path, data):
    damaged = bytearray(path.read_bytes())
    for _ in range(3):
        at = data.draw(st.integers(0, len(damaged)))
        junk = st.binary(max_size=3) | st.sampled_from(
            [b"0", b"9", b"-", b"\n", b"<![", b'"', b"x"]
        )
        damaged[at : at + data.draw(st.integers(0, 6))] = data.draw(junk)
    (tmp_path / path.name).write_bytes(damaged)
    try:
        assert 240 <= load_workout(tmp_path / path.name).total_s <= 190 * 60
    except InputError as refusal:
        assert path.name in str(refusal)
