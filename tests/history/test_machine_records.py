import contextlib
import csv
import io
import json
import shutil
from xml.etree import ElementTree

import fitdecode
import pytest

from bench.rig.riding import Riding
from coach import InputError, load_gym, load_workout
from coach.domain.recordings import read_recording
from coach.history.exports import export
from coach.history.record import Record, RecordHeader
from coach.history.storage.database import open_database
from coach.history.storage.store import Store
from coach.session.log import Sample
from tests.needs import ROOT
from tests.session.test_machine_load import RIDER

HEADER = RecordHeader("one", "ann", "Ann", "4x4", "sim", True, 1_800_000_000, 62, 183, 160, 75)


def ridden(kind):
    riding = Riding(
        RIDER,
        load_workout("4x4").model_copy(update={"warmup_minutes": 1}),
        control=False,
        kind=kind,
    )
    for _ in range(150):
        riding.second()
    return Record(HEADER, [entry for entry in riding.log if isinstance(entry, Sample)])


def test_a_released_database_takes_measured_work_and_keeps_its_own(tmp_path):
    shutil.copy(ROOT / "tests/data/release-504e7a0/coach.db", tmp_path)
    record = ridden("bike")
    with contextlib.closing(open_database(tmp_path, write=True)) as db:
        store, (old,) = Store(db), db.execute("SELECT session FROM samples").fetchone()
        store.begin(Record(HEADER))
        for sample in record.samples:
            store.add_sample(HEADER.id, sample, 0)
        assert store.record(HEADER.id).samples == record.samples and all(
            record.samples[-1].measured
        )
        assert {sample.measured for sample in store.record(old).samples} == {None}


@pytest.mark.parametrize(
    ("kind", "sports"),
    [
        ("bike", ("cycling", "indoor_cycling", "Biking")),
        ("rower", ("rowing", "indoor_rowing", "Other")),
        ("elliptical", ("fitness_equipment", "elliptical", "Other")),
        ("treadmill", ("walking", "generic", "Other")),
    ],
)
def test_the_exports_carry_the_work_under_its_sport(kind, sports, tmp_path):
    record = ridden(kind)
    last = record.samples[-1].measured
    watts = last.power_w and round(last.power_w)
    with fitdecode.FitReader(io.BytesIO(export(record, "fit"))) as frames:
        fit = {f.name: {x.name: x.value for x in f} for f in frames if hasattr(f, "fields")}
    tcx = ElementTree.fromstring(export(record, "tcx"))
    point = tcx.findall(".//{*}Trackpoint")[-1]
    session, second = fit["session"], fit["record"]
    assert (
        session["sport"],
        session["sub_sport"],
        tcx.find(".//{*}Activity").get("Sport"),
    ) == sports
    assert (second.get("power"), point.findtext(".//{*}Watts")) == (watts, watts and str(watts))
    assert second["speed"] == pytest.approx(last.speed_kmh / 3.6, abs=0.002)
    laps_m = sum(float(node.text) for node in tcx.findall(".//{*}Lap/{*}DistanceMeters"))
    assert [second["distance"], session["total_distance"], laps_m] == [
        pytest.approx(last.distance_m, abs=0.02)
    ] * 3
    row = list(csv.DictReader(export(record, "csv").decode().splitlines()))[-1]
    assert (float(row["met"]), float(row["distance_m"])) == (last.met, last.distance_m)
    assert json.loads(export(record, "json"))["samples"][-1]["cadence_rpm"] == last.cadence_rpm
    for suffix in ("csv", "tcx", "fit"):
        (file := tmp_path / f"again.{suffix}").write_bytes(export(record, suffix))
        assert read_recording(file).hr_bpm[-1] == record.samples[-1].hr


def test_a_station_counts_the_machines_that_it_names(tmp_path):
    file = tmp_path / "gym.toml"
    file.write_text(
        '[stations]\nmat = 3\nbike = ["A 1", "B 2"]\nrower = { Left = "C", Right = "none" }'
    )
    gym = load_gym(file)
    assert (
        gym.stations == {"mat": 3, "bike": 2, "rower": 2} and gym.machines["rower"]["Left"] == "C"
    )
    for twice in ('bike = ["A", "A"]', 'bike = ["A"]\nrower = { Left = "a" }'):
        file.write_text(f"[stations]\n{twice}")
        with pytest.raises(InputError, match="named twice"):
            load_gym(file)
