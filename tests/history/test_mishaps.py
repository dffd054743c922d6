"""Nothing is lost, and nothing false is kept, when the disk or the sensor misbehaves."""

import contextlib
import shutil
import tempfile

import pytest

from bench.rig.stored import BRIEF, GAP, STRAP, records_in, store_session
from coach.history.recorder import Recorder
from coach.history.storage.database import list_sessions, open_database
from coach.history.storage.journal import Journal
from coach.history.summary import summarise
from coach.session.engine import Engine
from devices.gatt import Reading


class Workouts:
    """One person's sessions, a few seconds at a time."""

    def __init__(self, journal):
        self.recorder = Recorder(journal, BRIEF.athlete, STRAP)
        self.recorder.catch_up([])

    def begin(self):
        self.engine = Engine(BRIEF)
        self.engine.command("start")
        self.recorder.begin(BRIEF)
        return self

    def go(self, seconds):
        for second in range(seconds):
            self.engine.hear(Reading(90 + second % 3))
            self.engine.advance()
            self.recorder.keep(self.engine, self.engine.take_log(), None)
        return self

    def end(self):
        self.recorder.end(self.engine)


def lengths_in(folder):
    return sorted(len(record.samples) for record in records_in(folder))


@pytest.mark.parametrize("how", ["deleted", "restored", "file restored"])
def test_saving_follows_a_data_folder_that_is_replaced(data_folder, tmp_path, caplog, how):
    backup = tmp_path / "backup"
    store_session(backup, 7)
    with contextlib.closing(Journal(data_folder)) as journal:
        workouts = Workouts(journal).begin().go(10)
        journal.flush()
        if how == "file restored":
            (backup / "coach.db").replace(data_folder / "coach.db")
        else:
            shutil.rmtree(data_folder)
        if how == "restored":
            backup.rename(data_folder)
        workouts.go(10).end()
        workouts.begin().go(30).end()
    assert lengths_in(data_folder) == [7] * (how != "deleted") + [20, 30]
    assert "replaced" in caplog.text and journal.problem is None


def test_sessions_that_draw_the_same_id_are_both_kept(data_folder, monkeypatch):
    monkeypatch.setattr("secrets.token_hex", lambda _: "abcdef")
    monkeypatch.setattr("time.strftime", lambda *_: "20270104-1000")
    with contextlib.closing(Journal(data_folder)) as journal:
        first, second = Workouts(journal).begin(), Workouts(journal).begin()
        first.go(10).end()
        second.go(20).end()
        first.begin().go(30).end()
    assert lengths_in(data_folder) == [10, 20, 30] and journal.problem is None
    assert {record.ending for record in records_in(data_folder)} == {"stopped"}


def test_a_session_deleted_from_outside_does_not_end_the_saving_of_others(data_folder):
    with contextlib.closing(Journal(data_folder)) as journal:
        workouts = Workouts(journal).begin().go(10)
        journal.write(lambda store: store.delete_sessions_of(BRIEF.athlete.id))
        workouts.go(10).end()
        workouts.begin().go(30).end()
    assert lengths_in(data_folder) == [30]


def test_every_workout_that_a_full_disk_refused_is_rescued_as_it_ends(
    data_folder, tmp_path, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    data_folder.write_text("a file where the folder should be")
    with contextlib.closing(Journal(data_folder)) as journal:
        workouts = Workouts(journal)
        workouts.begin().go(10).end()
        workouts.begin().go(20).end()
        journal.flush()
        copies = [len(copy.read_text().splitlines()) for copy in tmp_path.glob("coach-*.csv")]
        assert sorted(copies) == [11, 21]
        data_folder.unlink()
    assert lengths_in(data_folder) == [10, 20]
    assert not list(tmp_path.glob("coach-*.csv"))


def test_doubted_readings_are_kept_as_readings_and_not_as_the_pulse(data_folder):
    def slips(bpm, t_s):
        return bpm if t_s < 600 else 70 + t_s % 3

    in_memory = store_session(data_folder, 800, sensor=slips)
    (record,) = records_in(data_folder)
    assert record.samples == in_memory.samples
    assert [sample.t_s for sample in record.samples if sample.hr and sample.t_s > 605] == []
    assert all(sample.hr > 80 for sample in record.samples[500:] if sample.hr)
    assert all(sample.hr for sample in record.samples[GAP.stop + 5 : 590])
    assert all(sample.readings for sample in record.samples[600:])


def test_a_workout_that_runs_out_during_a_halt_is_not_complete(data_folder, coach):
    record = store_session(data_folder, sensor=lambda bpm, t_s: bpm if t_s < 700 else 230 + t_s % 3)
    summary = summarise(record)
    assert (summary.ending, summary.duration_s, summary.halted) == ("stopped", 900, True)
    with contextlib.closing(open_database(data_folder, write=False)) as db:
        assert list_sessions(db)[0]["halted"]
    assert "halted" in coach("history")[1]
