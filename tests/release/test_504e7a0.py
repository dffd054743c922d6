"""What release 504e7a0 promised. It wrote the files in its data folder; never write them again."""

import contextlib
import json
import shutil
import sqlite3
import time

import pytest
import tomlkit

from bench.rig.stored import records_in
from coach import Session, load_athlete, load_workout
from coach.history.storage.database import open_database
from coach.history.storage.store import Store
from tests.needs import ROOT
from tests.release.surface import surface

RELEASE = ROOT / "tests/data/release-504e7a0"
PLANS = sorted((RELEASE / "plans").iterdir())


def released(name):
    return json.loads((RELEASE / name).read_text())


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@pytest.fixture
def old_database(data_folder):
    data_folder.mkdir()
    return shutil.copy(RELEASE / "coach.db", data_folder)


@pytest.mark.parametrize("part", ["flags", "topics"])
def test_every_flag_topic_and_field_is_still_there(part):
    now = surface()[part]
    for name, members in released("surface.json")[part].items():
        assert set(members) <= set(now[name]), name


def test_every_key_of_a_file_still_loads(tmp_path):
    old = released("surface.json")
    assert set(old["athlete"]) <= set(surface()["athlete"])
    for name, settings in old["workouts"].items():
        written = {key: value for key, value in settings.items() if value is not None}
        (tmp_path / "whole.toml").write_text(tomlkit.dumps(written))
        assert holds_all_of(load_workout(tmp_path / "whole.toml").settings(), settings)
        assert load_workout(name).minutes == settings["minutes"]


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_its_plans_still_check_and_a_spoiled_one_still_fails(coach, tmp_path, path):
    status, out, _ = coach("check", path, "--json")
    assert (status, json.loads(out)["broken"]) == (0, [])
    plan = json.loads(path.read_text())
    (tmp_path / "p.json").write_text(json.dumps(plan | {"hr_ceiling": 105}))
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 1 and "ceiling:" in out


@pytest.mark.parametrize("workout", ["intervals", "paper"])
def test_a_plan_still_has_its_minutes_and_they_check_alone(coach, tmp_path, workout):
    old = released(f"plans/{workout}.json")
    new = json.loads(coach("plan", "--json", "--workout", workout)[1])
    assert old.keys() <= new.keys() and [m["minute"] for m in new["minutes"]] == [*range(1, 61)]
    assert all(minute.keys() == old["minutes"][0].keys() for minute in new["minutes"])
    (tmp_path / "p.json").write_text(json.dumps({key: new[key] for key in old}))
    assert coach("check", tmp_path / "p.json")[0] == 0


def test_the_python_interface_is_as_documented():
    session = Session(load_athlete(RELEASE / "ann.toml"), load_workout(RELEASE / "short.toml"))
    state = session.step(t_s=0, bpm=72)
    assert (state.phase, state.now.role, state.total_s) == ("running", "warmup", 900)
    assert session.command(command="pause").accepted and len(session.plan["minutes"]) == 15


def test_its_history_and_heart_open_whole(old_database, data_folder, coach, tmp_path):
    listed = json.loads(coach("history", "--json")[1])
    assert holds_all_of(listed, released("history.json"))
    coach("export", listed[1]["id"], "--out", tmp_path / "e.json")
    exported = json.loads((tmp_path / "e.json").read_text())
    sampled = {"samples": exported["samples"][::100], "plans": exported["plans"][:1]}
    assert holds_all_of(exported | sampled, released("export.json"))
    with contextlib.closing(open_database(data_folder, write=True)) as db:
        assert "marching" in Store(db).heart("ann").memory.exercises


def test_its_interrupted_session_resumes_and_finishes(old_database, data_folder, daemon, subscribe):
    with contextlib.closing(sqlite3.connect(old_database)) as db, db:
        db.execute("UPDATE sessions SET updated_at = ?", (time.time(),))
    files = ("--athlete", RELEASE / "ann.toml", "--workout", RELEASE / "short.toml")
    running = daemon(*files, "--strap", "mqtt", "--speed", 30)
    client = subscribe(running.mqtt_port).be_straps(0.03)
    state = client.expect()
    assert (state["phase"], state["elapsed_s"]) == ("paused", 437)
    before = records_in(data_folder)[0].samples
    done = client.expect(leaf="plan")["minutes"][:7]
    assert [minute["label"] for minute in done] == [sample.label for sample in before[30::60]]
    client.bpm["ann"] = 118
    assert client.command("resume")["accepted"]
    assert client.expect(leaf="summary")["duration_s"] == 900
    running.stop()
    resumed, finished = records_in(data_folder)
    assert resumed.samples[:437] == before and len(finished.samples) == 900
    assert "work" in {sample.role for sample in resumed.samples[437:]}
