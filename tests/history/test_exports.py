import contextlib
import csv
import io
import json
import os
import sqlite3
import time
from dataclasses import replace
from datetime import datetime
from unittest import mock
from xml.etree import ElementTree

import fitdecode
import pytest

from bench.rig.stored import BRIEF, GAP, STRAP, records_in, store_session
from coach.domain.recordings import read_recording
from coach.history.exports import export
from coach.history.exports.fit import to_fit
from coach.history.exports.sports import sport_of
from coach.history.exports.tcx import to_tcx
from coach.history.recorder import Recorder
from coach.history.storage.journal import Journal
from coach.history.summary import laps
from coach.session.engine import Engine
from devices.gatt import Reading

STARTED_AT = 1_790_000_000
NAME = '=HYPERLINK("x") <script>é'


@pytest.fixture
def record(data_folder):
    athlete = BRIEF.athlete.model_copy(update={"name": NAME})
    return store_session(data_folder, 600, inputs=replace(BRIEF, athlete=athlete))


@pytest.fixture
def exported(record, coach, tmp_path):
    def exported(suffix):
        assert coach("export", record.header.id, "--out", tmp_path / f"out.{suffix}")[0] == 0
        return tmp_path / f"out.{suffix}"

    return exported


@pytest.mark.parametrize("suffix", ["fit", "tcx", "csv"])
def test_an_export_replays_to_the_same_heart_rates_gaps_and_all(record, exported, suffix):
    replayed = read_recording(exported(suffix)).hr_bpm
    assert replayed == [sample.hr for sample in record.samples] and replayed[GAP[3]] is None


def test_fit_is_a_whole_activity_with_a_lap_for_each_bout(record, exported):
    with fitdecode.FitReader(exported("fit"), check_crc=fitdecode.CrcCheck.RAISE) as frames:
        messages = [frame for frame in frames if isinstance(frame, fitdecode.FitDataMessage)]
    names = [message.name for message in messages]
    assert (names[0], names[-2:], names.count("lap")) == (
        "file_id",
        ["session", "activity"],
        len(laps(record.samples)),
    )
    session = messages[-2]
    assert {sample.activity for sample in record.samples if sample.role == "work"} == {"rowing"}
    assert (session.get_value("sport"), session.get_value("total_timer_time")) == ("rowing", 600)
    assert session.get_value("start_time").timestamp() == int(record.header.started_at)
    assert session.get_value("total_calories") == sum(
        m.get_value("total_calories") for m in messages if m.name == "lap"
    )


def test_a_session_of_several_exercises_is_of_no_one_sport(record):
    mixed = [s._replace(activity="burpees") if s.t_s % 2 else s for s in record.samples]
    assert sport_of(mixed) == "mixed" == sport_of([])


def test_tcx_has_a_lap_for_each_bout(record, exported):
    seconds = ElementTree.parse(exported("tcx")).findall(".//{*}Lap/{*}TotalTimeSeconds")
    assert [int(node.text) for node in seconds] == list(map(len, laps(record.samples)))


def test_an_outdoor_run_is_a_run_with_resting_recoveries_whatever_it_is_called(record):
    samples = [s._replace(activity="running_outdoors", label="Run\uffff") for s in record.samples]
    run = replace(record, samples=samples)
    with fitdecode.FitReader(io.BytesIO(to_fit(run))) as frames:
        bouts = [f for f in frames if isinstance(f, fitdecode.FitDataMessage) and f.name == "lap"]
    assert {(lap.get_value("sport"), lap.get_value("sub_sport")) for lap in bouts} == {
        ("running", "generic")
    }
    tcx = ElementTree.fromstring(to_tcx(run))
    assert tcx.find(".//{*}Activity").get("Sport") == "Running"
    resting = [node.text == "Resting" for node in tcx.findall(".//{*}Intensity")]
    assert any(resting) and resting == [lap.get_value("intensity") == "rest" for lap in bouts]


def test_a_name_stays_text(exported):
    rows = list(csv.DictReader(exported("csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["athlete"] == f"'{NAME}"
    assert "<script>" not in exported("html").read_text("utf-8")
    assert json.loads(exported("json").read_bytes())["name"] == NAME


def test_the_report_stands_alone_and_gives_each_reason(data_folder, coach, tmp_path):
    def running_high(bpm, t_s):
        return bpm + min(max(t_s - 200, 0) / 6, 20)

    record = store_session(data_folder, 600, fitness="average", sensor=running_high)
    assert coach("export", record.header.id, "--out", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "src=" not in page and "href=" not in page
    changes = [event.text for event in record.events if event.kind in ("replan", "ease", "guard")]
    assert changes and all(
        text in page for text in [*changes, "Time in zones", "One-minute recovery"]
    )


def test_a_wrong_id_extension_or_folder_is_explained(record, coach, tmp_path):
    assert coach("export", "nothing", "--out", tmp_path / "a.csv")[0] == 2
    assert coach("export", "last", "--out", tmp_path / "a.gpx")[0] == 2
    status, _, errors = coach("export", "last", "--out", tmp_path / "missing" / "a.csv")
    assert status == 1 and "cannot be written" in errors


def with_a_pause(folder, *, crashes):
    """Ten seconds, a pause of 90 with no strap heard, and ten more."""
    with contextlib.closing(Journal(folder)) as journal:
        recorder, engine = Recorder(journal, BRIEF.athlete, STRAP), Engine(BRIEF)
        engine.command("start")
        with mock.patch("time.time", lambda: STARTED_AT + engine.clock_s):
            recorder.begin(BRIEF)
            for t_s in range(20):
                if t_s == 10:
                    engine.command("pause")
                    recorder.keep(engine, engine.take_log(), None)
                    engine.advance(90)
                    if crashes:
                        recorder = Recorder(journal, BRIEF.athlete, STRAP)
                        journal.flush()
                        assert recorder.catch_up([BRIEF])
                    engine.command("resume")
                engine.hear(Reading(100 + t_s))
                engine.advance()
                recorder.keep(engine, engine.take_log(), None)
            recorder.end(engine)
    return records_in(folder)[0]


@pytest.mark.parametrize("crashes", [False, True])
def test_times_after_a_pause_are_true_and_the_hour_is_local(tmp_path, crashes):
    record, true_s = with_a_pause(tmp_path, crashes=crashes), [*range(10), *range(100, 110)]
    with mock.patch.dict(os.environ, TZ="IST-5:30"):
        time.tzset()
        frames = list(fitdecode.FitReader(io.BytesIO(export(record, "fit"))))
    time.tzset()

    def told(name, field):
        messages = (f for f in frames if isinstance(f, fitdecode.FitDataMessage) and f.name == name)
        values = (message.get_value(field) for message in messages)
        return [v.timestamp() - STARTED_AT if isinstance(v, datetime) else v for v in values]

    assert told("record", "timestamp") == true_s
    assert told("event", "timestamp") == [0, 10, 100, 110]
    assert told("event", "event_type") == ["start", "stop_all"] * 2
    assert told("session", "total_timer_time") + told("session", "total_elapsed_time") == [20, 110]
    assert told("activity", "local_timestamp") == [110 + 5.5 * 3600]
    tcx = ElementTree.fromstring(export(record, "tcx"))
    times = (datetime.fromisoformat(node.text) for node in tcx.findall(".//{*}Time"))
    assert [when.timestamp() - STARTED_AT for when in times] == true_s


def test_a_pause_from_before_format_7_lasts_as_long_as_the_strap_was_heard(record, data_folder):
    with contextlib.closing(sqlite3.connect(data_folder / "coach.db")) as db, db:
        db.executescript("DROP TABLE used_ids; DROP INDEX halts_of_a_session")
        db.execute("DROP INDEX sessions_of_an_athlete")
        for table in ("outside", "programmes", "changes", "synced", "attendance", "class_alarms"):
            db.execute(f"DROP TABLE {table}")
        for column in ("activity", "as_written"):
            db.execute(f"ALTER TABLE selections DROP COLUMN {column}")
        db.executescript("DROP TABLE pauses; PRAGMA user_version = 6")
        heard = [(record.header.id, 30)] * 12
        db.executemany("INSERT INTO paused_samples VALUES (?, ?, 90, '[]')", heard)
    (upgraded,) = records_in(data_folder)
    assert upgraded.began_at(30) - upgraded.began_at(29) == 13
