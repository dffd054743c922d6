"""Every kind of file, damaged at random, is read or refused in words; and in any encoding, read."""

import random
import re

import pytest

from coach import InputError, load_athlete, load_gym, load_workout
from coach.domain.recordings import read_recording
from tests.domain.test_awkward_files import FOLDER, RECORDINGS
from tests.needs import ROOT

ZWIFT = """<workout_file><name>Côte</name><workout>
<Warmup Duration="300" PowerLow="0.4" PowerHigh="0.7"/>
<IntervalsT Repeat="4" OnDuration="60" OffDuration="30" OnPower="1.1" OffPower="0.5"/>
<SteadyState Duration="120" Zone="2"/><FreeRide Duration="60"/></workout></workout_file>
"""
COURSE = """[COURSE HEADER]\nDESCRIPTION = Côte\nFTP = 200\nMINUTES WATTS\n[END COURSE HEADER]
[COURSE DATA]\n0\t100\n5.5\t140\n5.5\t220\n9\t220\n9\t100\n15\t100\n[END COURSE DATA]\n"""
STEPS = "Côte\n\n- 5m ramp 40-70%\n\n4x\n- 1m30s 250w 90rpm\n- 30s Z1\n\n- 3m 70% LTHR\n"
GYM = '[stations]\nBike = 2\nrower = { "Côte" = "PM5" }\n[straps]\n1 = "Polar"\n'
SAMPLES = {
    "a.zwo": (load_workout, ZWIFT),
    "a.erg": (load_workout, COURSE),
    "a.txt": (load_workout, STEPS),
    "gym.toml": (load_gym, GYM),
    "ann.toml": (load_athlete, 'name = "Zoé"\nage = 40\nweight_kg = 75.5\nexclude = ["rope"]\n'),
    **{
        f"{name}.toml": (load_workout, (ROOT / f"config/workouts/{name}.toml").read_text("utf-8"))
        for name in ("tabata", "walk-run", "intervals", "paper")
    },
}
ODD = [
    *(b"", b"0", b"-1", b"1e999", b"nan", b"inf", b"9" * 30, b"9" * 190, b"0x" + b"f" * 5000),
    *(b"\0", b"\xff", b"\n", b'"', b",", b":", b".", b"[]", b"{}", b"true", b"<![", b"&#0;"),
    *(b"\\u0000", b"1e-320"),
    *("٣".encode(), "²".encode(), b"0001-01-01T00:00:00+23:00", b"1979-05-27", b"99:99"),
]  # fmt: skip
TRIES = 150


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice(
            (rb"[\d.]+", rb'"[^"\n]*"', rb"\w+", rb"(?s).", rb".*\n", rb"(?<== ).*")
        )
        if found := list(re.finditer(pattern, data)):
            start, end = rng.choice(found).span()
            new = rng.choice((*ODD, data[start:end] * 2, rng.choice(found)[0], rng.randbytes(1)))
            data = data[:start] + new + data[end:]
    return data


@pytest.mark.parametrize("name", [*SAMPLES, *RECORDINGS])
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, name):
    load, text = SAMPLES.get(name, (read_recording, None))
    data, rng = text.encode() if text else (FOLDER / name).read_bytes(), random.Random(name)
    for _ in range(TRIES):
        (tmp_path / name).write_bytes(damaged(data, rng))
        try:
            load(tmp_path / name)
        except InputError as error:
            assert name in str(error)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_kind_of_text_is_the_same_in_another_encoding(tmp_path, encoding, ending):
    tables = [name for name in RECORDINGS if ".fit" not in name]
    every = SAMPLES | {name: (read_recording, (FOLDER / name).read_text()) for name in tables}
    for name, (load, text) in every.items():
        (tmp_path / name).write_bytes(text.encode())
        plain = load(tmp_path / name)
        (tmp_path / name).write_bytes(text.replace("\n", ending).encode(encoding))
        assert load(tmp_path / name) == plain, name


@pytest.mark.parametrize("load", [load_athlete, load_workout, load_gym])
@pytest.mark.parametrize("name", ["a\0.toml", "a\0", "a" * 5000])
def test_a_name_that_no_file_can_have_is_refused(load, name):
    with pytest.raises(InputError):
        load(name)


@pytest.mark.parametrize("line", ["minutes = 0x" + "f" * 5000, 'catalogue = "a\\u0000"'])
def test_a_huge_number_or_a_nul_inside_a_file_is_refused(tmp_path, line):
    (tmp_path / "a.toml").write_text(line)
    with pytest.raises(InputError, match=r"huge number|NUL"):
        load_workout(tmp_path / "a.toml")


def test_an_athlete_file_that_an_editor_renamed_is_named(daemon, ann):
    ann.with_name("bo.toml.txt").write_text(ann.read_text())
    running = daemon("--athlete", ann.parent, "--strap", "sim")
    assert running.said(r"bo\.toml\.txt: .* named bo\.toml")
