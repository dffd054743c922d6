import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach.domain.recordings import read_recording
from coach.system.errors import InputError
from tests.needs import shared

CLEAN = "t_s,hr_bpm,met\n0,100,1.3\n1,,1.3\n2,102,7.5\n3,103,7.5\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").encode("utf-16-le"),
        f"Mein Training für heute\n\n{CLEAN}\n,,\n".encode("cp1252"),
        CLEAN.replace("t_s,hr_bpm,met", '"Time (s)", "HR (bpm)", MET').encode(),
        CLEAN.replace("hr_bpm", "Heart_Rate").replace("1,,", "1,0,").encode(),
        b"time,hr,met\n23:59:58,100,1.3\n23:59:59,,1.3\n00:00:00,102,7.5\n00:00:01,103,7.5\n",
        b"timestamp,bpm,met\n"
        + b"".join(
            b"2025-03-01T10:00:0" + row.replace(b",", b"Z,", 1) + b"\n"
            for row in CLEAN.encode().split()[1:]
        ),
    ],
)
def test_files_as_people_save_them_read_as_the_clean_one(tmp_path, saved):
    (tmp_path / "a.csv").write_bytes(saved)
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.hr_bpm, recording.met) == ([100, None, 102, 103], [1.3, 1.3, 7.5, 7.5])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "t_s,hr_bpm,met\n0,100,1,3\n", "line 2.*semicolons"),
        ("a.csv", "t_s,hr\n0,100\n1,fast\n", "line 3.*'fast' is not a heart rate"),
        ("a.csv", "t_s,hr,hr\n0,100,90\n", "two columns"),
        ("a.csv", "a,b\n1,2\n", "no header row"),
        ("a.csv", "t_s,hr\n0,100\n999999999,100\n", "24 hours"),
        ("a.fit", "not a FIT file", "not a whole FIT file"),
        ("a.tcx", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
    ],
)
def test_what_cannot_be_read_names_its_cause(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read_recording(tmp_path / name)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(51_000_000)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_recording(tmp_path / "a.csv")


@pytest.mark.parametrize("name", ["bike_2x10", "bike_studio"])
def test_fit_files_from_devices_match_their_tables(name):
    from_fit = read_recording(shared(f"fit/{name}.fit")).hr_bpm
    from_table = read_recording(shared(f"recordings/{name}.csv")).hr_bpm
    same = sum(a == b for a, b in zip(from_fit, from_table, strict=False))
    assert same > 0.97 * len(from_table)


CELLS = st.one_of(
    st.sampled_from(
        ["", "1", "1,5", "1:02", "25:61:61", "nan", "1e999", '"', "1.000", "2025-01-01T00:00"]
    ),
    st.text('0123456789:.,;-+eEzT" \x00é', max_size=12),
)


@settings(max_examples=400)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from(",;\t"))
def test_any_table_is_read_or_refused(tmp_path, rows, delimiter):
    table = [["time", "hr", "met"], *rows]
    (tmp_path / "a.csv").write_text("\n".join(map(delimiter.join, table)), encoding="utf-8")
    with contextlib.suppress(InputError):
        assert any(read_recording(tmp_path / "a.csv").hr_bpm)


@settings(max_examples=200)
@given(CELLS | st.just("2025-01-01T00:00:00Z"), CELLS)
def test_any_trackpoint_is_read_or_refused(tmp_path, when, bpm):
    point = f"<Time>{when}</Time><HeartRateBpm><Value>{bpm}</Value></HeartRateBpm>"
    (tmp_path / "a.tcx").write_text(f"<a><Trackpoint>{point}</Trackpoint></a>", encoding="utf-8")
    with contextlib.suppress(InputError):
        assert 0 < read_recording(tmp_path / "a.tcx").hr_bpm[0] <= 1000


@settings(max_examples=200)
@given(st.binary(max_size=200), st.sampled_from([".csv", ".fit", ".tcx"]))
def test_noise_is_refused(tmp_path, noise, suffix):
    (tmp_path / f"a{suffix}").write_bytes(noise)
    with pytest.raises(InputError):
        read_recording(tmp_path / f"a{suffix}")
