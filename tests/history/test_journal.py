import contextlib
import json
import math
import shutil
import sqlite3
import time
from dataclasses import replace

import pytest

from bench.rig.stored import BRIEF, GAP, SIMULATED, STRAP, records_in, store_session
from coach.heart.kalman.estimator import is_believable
from coach.heart.physiology import Prior
from coach.history.recorder import Recorder
from coach.history.storage import database
from coach.history.storage.journal import Journal
from coach.history.storage.store import Store
from coach.history.summary import summarise
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from tests.needs import ROOT


@pytest.fixture
def next_run(data_folder, cleanup):
    """What a daemon would find: its recorder, and any session to resume."""

    def next_run(origin=STRAP, inputs=BRIEF):
        journal = cleanup.enter_context(contextlib.closing(Journal(data_folder)))
        recorder = Recorder(journal, inputs.athlete, origin)
        return recorder, recorder.catch_up([inputs])

    return next_run


def minutes_later(monkeypatch, minutes):
    then = time.time() + 60 * minutes
    monkeypatch.setattr(time, "time", lambda: then)


def test_what_is_read_back_is_what_happened(data_folder):
    written = store_session(data_folder)
    (read,) = records_in(data_folder)
    assert replace(read, plans=[]) == written and len(read.plans) >= 15
    assert read.samples[5].readings[0].rr_ticks
    assert [s.t_s for s in read.samples if s.hr is None] == list(GAP)


@pytest.mark.parametrize(("minutes", "resumes"), [(14, True), (16, False), (-60, True)])
def test_only_a_recent_session_resumes_and_an_older_one_is_kept(
    data_folder, next_run, monkeypatch, minutes, resumes
):
    store_session(data_folder, 400, ends=False)
    minutes_later(monkeypatch, minutes)
    assert (next_run()[1] is not None) == resumes
    (record,) = records_in(data_folder)
    assert (record.ending, len(record.samples)) == ("open" if resumes else "interrupted", 400)


def test_a_real_strap_never_resumes_a_simulated_session(data_folder, next_run):
    store_session(data_folder, 100, SIMULATED, ends=False)
    assert next_run(STRAP)[1] is None


def test_a_kill_in_the_very_last_second_leaves_a_finished_session(data_folder, next_run):
    store_session(data_folder, ends=False)
    assert next_run()[1] is None and records_in(data_folder)[0].ending == "finished"


def test_only_real_sessions_teach_the_saved_model_and_it_can_be_reset(data_folder, next_run, coach):
    def gain(origin=STRAP):
        return next_run(origin)[0].heart().gain

    from_profile = gain()
    store_session(data_folder, origin=SIMULATED)
    assert gain() == from_profile
    store_session(data_folder)
    assert gain() > 1.1 * from_profile and gain(SIMULATED) == from_profile
    assert coach("forget", "demo", "--model-only", "--yes")[0] == 0
    assert gain() == from_profile and len(records_in(data_folder)) == 2


def newer(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


def scribbled(path):
    data = path.read_bytes()
    path.write_bytes(data[:-8192] + b"\xff" * 8192)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (newer, "newer"),
        (scribbled, "damaged"),
        (lambda path: path.write_text("hello " * 99), "damaged"),
    ],
)
def test_a_damaged_or_newer_database_is_never_written_to(data_folder, caplog, spoil, words):
    store_session(data_folder, 300)
    spoil(data_folder / "coach.db")
    before = (data_folder / "coach.db").read_bytes()
    assert len(store_session(data_folder, 60).samples) == 60
    assert (data_folder / "coach.db").read_bytes() == before and words in caplog.text


def test_what_a_full_disk_refused_is_written_when_there_is_room(data_folder):
    with contextlib.closing(Journal(data_folder)) as journal:
        journal.read(lambda store: store.db.execute("PRAGMA max_page_count = 1").fetchall())
        journal.write(
            lambda store: store.db.execute(
                "INSERT INTO hearts VALUES ('a', 0, ?, 1, '')", ["x" * 99_999]
            )
        )
        journal.flush()
        assert "full" in journal.problem
        journal.read(lambda store: store.db.execute("PRAGMA max_page_count = 9999").fetchall())
        assert (
            journal.read(lambda store: store.db.execute("SELECT athlete FROM hearts").fetchone()[0])
            == "a"
        )
        assert journal.problem is None


@pytest.mark.parametrize("later_release", [False, True])
def test_a_version_1_database_opens_whole(data_folder, coach, next_run, monkeypatch, later_release):
    data_folder.mkdir()
    shutil.copy(ROOT / "tests/data/version-1.db", data_folder / "coach.db")
    if later_release:
        monkeypatch.setattr(
            database, "MIGRATIONS", [*database.MIGRATIONS, ["CREATE TABLE later (a)"]]
        )
    listed = json.loads(coach("history", "--json")[1])
    assert [(s["athlete"], s["duration_s"], s["ending"]) for s in listed] == [
        ("demo", 70, "open"),
        ("demo", 400, "stopped"),
    ]
    stopped = records_in(data_folder)[1]
    assert (len(stopped.samples), len(stopped.plans), stopped.samples[0].activity) == (
        400,
        7,
        "marching",
    )
    recorder, _ = next_run()
    assert recorder.heart().exercises and len(records_in(data_folder)[0].samples) == 70


def version_1(data_folder, statement=None):
    data_folder.mkdir()
    path = shutil.copy(ROOT / "tests/data/version-1.db", data_folder / "coach.db")
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        db.execute(statement or "SELECT 1")
        return json.loads(db.execute("SELECT memory FROM hearts").fetchone()[0])


def test_a_version_1_heart_keeps_what_it_had_learned(data_folder, next_run):
    old = version_1(data_folder)
    with contextlib.closing(database.open_database(data_folder, write=True)) as db:
        new = Store(db).heart("demo").memory
    assert new.exercises == old["exercises"] and is_believable(new, Prior.of(BRIEF.athlete))
    assert [new.mean[0], math.exp(new.mean[1]), *new.mean[2:]] == pytest.approx(
        old["mean"][:4] + old["mean"][5:]
    )


@pytest.mark.parametrize("halted", [False, True])
def test_a_version_1_session_resumes_with_its_halt(data_folder, next_run, halted):
    change = f"json_set(snapshot, '$.halted', json('{str(halted).lower()}'))"
    version_1(data_folder, f"UPDATE snapshots SET snapshot = {change}")
    with contextlib.closing(database.open_database(data_folder, write=True)) as db:
        db.execute("UPDATE sessions SET updated_at = ?", (time.time(),))
    workout = BRIEF.workout.model_copy(update={"exclude": ()})  # as the fixture's session had it
    old, inputs = next_run(inputs=replace(BRIEF, workout=workout))[1]
    engine = Engine(inputs)
    engine.restore(old.snapshot, old.record.samples)
    solve_in_place(engine)
    assert (engine.phase, engine.elapsed_s, bool(engine.halt)) == ("paused", 70, halted)


def test_reading_an_old_database_leaves_it_as_it_was(data_folder, coach):
    version_1(data_folder)
    before = (data_folder / "coach.db").read_bytes()
    assert len(json.loads(coach("history", "--json")[1])) == 2
    assert (data_folder / "coach.db").read_bytes() == before


def test_a_session_with_a_doubted_sensor_leaves_the_saved_model_alone(data_folder, next_run):
    store_session(data_folder)
    learned = next_run()[0].heart().memory()
    record = store_session(data_folder, sensor=lambda bpm, t_s: bpm / 2 if t_s > 600 else bpm)
    assert "doubt" in [event.kind for event in record.events]
    assert next_run()[0].heart().memory().mean == pytest.approx(learned.mean)


def test_the_limit_rises_a_little_with_each_session_at_it(data_folder, next_run):
    def brief_of(fitness):
        athlete = BRIEF.athlete.model_copy(update={"fitness": fitness})
        return replace(BRIEF, athlete=athlete)

    earned = []
    for _ in range(2):
        store_session(data_folder, inputs=brief_of("low"), fitness="high")
        earned.append(next_run(inputs=brief_of("low"))[0].earned())
    assert 1.04 < earned[0] <= 1.3 and 1.04 < earned[1] / earned[0] <= 1.3
    assert next_run(inputs=brief_of("high"))[0].earned() == 1


def test_a_slow_sensor_leaves_no_false_gaps_in_the_summary(data_folder):
    record = store_session(data_folder, 190, sensor=lambda bpm, t_s: None if t_s % 2 else bpm)
    assert summarise(record).no_signal_s <= 1
    assert sum(bool(sample.readings) for sample in record.samples) == 95


def test_history_shows_trends_and_deleting_leaves_nothing(data_folder, coach):
    ids = [store_session(data_folder, 620).header.id for _ in range(3)]
    assert [s["id"] for s in json.loads(coach("history", "--json")[1])] == ids[::-1]
    assert "Trend for demo" in coach("history")[1]
    assert coach("delete", ids[1], typed="n\n")[0] == 1 and len(records_in(data_folder)) == 3
    assert coach("delete", ids[1], typed="y\n")[0] == 0
    assert [record.header.id for record in records_in(data_folder)] == [ids[2], ids[0]]
    assert coach("forget", "demo", "--yes")[0] == 0
    assert coach("history", "--json")[1] == "[]\n"
    assert not any(b"demo" in path.read_bytes() for path in data_folder.glob("coach.db*"))
