"""Athlete, workout, catalogue and gym files."""

import contextlib
import functools
from dataclasses import replace

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from coach import InputError, load_athlete, load_gym, load_workout
from coach.domain.athlete import Profile
from coach.planning import cpsat
from coach.planning.cpsat import Solver
from coach.planning.inputs import PlanningInputs, request_for
from coach.planning.kinds import KINDS
from coach.planning.planner import make_plan

LEAST = "age = 40\nweight_kg = 75\n"


def athlete(tmp_path, text):
    (tmp_path / "zoe.toml").write_text(text, encoding="utf-8")
    return load_athlete(tmp_path / "zoe.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_notepads_encodings_and_line_ends(tmp_path, encoding):
    def saved(text):
        (tmp_path / "zoe.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return tmp_path / "zoe.toml"

    assert load_athlete(saved(f'name = "Zoë"\n{LEAST}')).name == "Zoë"
    assert load_workout(saved('extends = "paper"\nminutes = 45\n')).minutes == 45
    assert load_gym(saved("[stations]\nbike = 4\n")).stations == {"bike": 4}


def test_the_ceiling_is_given_or_cautious_and_more_so_from_a_formula(tmp_path):
    assert athlete(tmp_path, LEAST + "hr_ceiling = 150").ceiling_bpm == 150
    assert athlete(tmp_path, LEAST + "hr_rest = 60\nhr_max = 180").ceiling_bpm == 162
    estimated = athlete(tmp_path, LEAST + "hr_rest = 60")
    assert (estimated.id, estimated.max_bpm, estimated.ceiling_bpm) == ("zoe", 180, 151)
    assert PlanningInputs(estimated, load_workout("paper")).ceiling == 151
    assert PlanningInputs(estimated, load_workout("beginner")).ceiling == 144


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LEAST + "hr_cieling = 150", "Did you mean `hr_ceiling`"),
        ("age = 400\nweight_kg = 75", "`age` is 400"),
        ("age = 40", "weight_kg"),
        ("age = 40\nweight_kg = 72,5", "line 2.*with a point"),
        (LEAST + "name = “Zoe”", "curly quotes"),
        (LEAST + "hr_max = 170\nhr_ceiling = 180", "above `hr_max`"),
        (LEAST + "medical_caution = true", "clinician"),
        (LEAST + "#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=range(8),
)
def test_mistakes_name_the_file_the_place_and_the_cure(tmp_path, text, words):
    with pytest.raises(InputError, match=f"zoe.toml.*{words}"):
        athlete(tmp_path, text)


def test_a_misspelt_workout_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean `intervals`"):
        load_workout("interval")


def test_an_empty_workout_is_refused_and_a_misspelt_station_is_pointed_out(tmp_path, caplog):
    (tmp_path / "a.toml").write_text("")
    with pytest.raises(InputError, match="is empty"):
        load_workout(tmp_path / "a.toml")
    (tmp_path / "a.toml").write_text("[stations]\nBikes = 2\nsauna = 1\n")
    load_gym(tmp_path / "a.toml")
    assert len(caplog.messages) == 1 and "Did you mean `bike`" in caplog.text


SCALARS = (
    st.integers(-1, 12)
    | st.integers(0, 250)
    | st.floats()
    | st.booleans()
    | st.sampled_from(["", "rowing", "paper"])
)
VALUES = (
    SCALARS | st.lists(st.integers(0, 9), min_size=2, max_size=2) | st.lists(SCALARS, max_size=2)
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(list(Profile.model_fields)), VALUES, max_size=2))
def test_any_athlete_file_is_planned_for_or_refused(tmp_path, table):
    with contextlib.suppress(InputError):
        person = athlete(tmp_path, tomlkit.dumps({"age": 40, "weight_kg": 75} | table))
        assert make_plan(request_for(load_workout("beginner"), person)).bouts[-1].end_s == 1800


@pytest.mark.parametrize(
    ("extends", "kind"),
    [("paper", KINDS["paper"]), ("beginner", KINDS["sets"]), ("tabata", KINDS["blocks"])],
)
@settings(max_examples=120)
@given(data=st.data())
def test_any_workout_file_is_planned_or_refused(coach, tmp_path, monkeypatch, extends, kind, data):
    if extends == "paper":  # some of its odd settings use up any budget, so they get a small one
        hurried = functools.partial(replace, deterministic_s=0.03)
        monkeypatch.setattr(cpsat, "Solver", lambda budget: Solver(hurried(budget)))
    table = data.draw(
        st.dictionaries(st.sampled_from(list(kind.model_fields)), VALUES, min_size=1, max_size=2)
    )
    (tmp_path / "w.toml").write_text(tomlkit.dumps({"extends": extends} | table))
    status, out, errors = coach("plan", "--workout", tmp_path / "w.toml")
    assert (status, bool(out), bool(errors)) in ((0, True, False), (2, False, True))
