"""`coach simulate` as it is typed, with a stranger's code and a stranger's mistakes."""

import csv
import json
import os
import pty
import re
import signal
import subprocess

import pytest

from bench.rig.processes import COACH, until
from coach import InputError, simulate
from coach.planning.workout_files import shipped_workouts
from coach.simulation.people import POPULATIONS
from coach.simulation.sensors import FAULTS

SHORT = ("simulate", "--workout", "10x1", "--minutes", 14)
ONE = (*SHORT, "--people", 1)
MINE = """
import os, sys

class Mine:
    def __init__(self, athlete, workout):
        self.id = athlete.id

    def step(self, t_s, bpm):
        if t_s == 77 and self.id == "person-1001":
            {}
        return 4
"""


@pytest.fixture
def mine(tmp_path):
    def mine(line):
        (tmp_path / "mine.py").write_text(MINE.format(line))
        return "--controller", f"{tmp_path / 'mine.py'}:Mine"

    return mine


def test_json_stands_alone_even_if_a_controller_prints(mine, tmp_path):
    files = ("--out", tmp_path / "runs.csv", "--report", tmp_path / "runs.html")
    command = (*COACH, *SHORT, "--people", 2, *mine("print('hello')"), *files, "--json")
    ran = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    means = json.loads(ran.stdout)["controllers"]
    assert ran.returncode == 0 and "hello" in ran.stderr and "\x1b" not in ran.stderr
    assert list(means) == ["coach", "Mine"] and means["coach"]["above_ceiling_s"] == 0
    header = (tmp_path / "runs.csv").read_text().partition("\n")[0]
    assert header.startswith("controller,person,t_s,true_bpm,hr_bpm,ceiling_bpm,met,")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 / 0", r"ZeroDivisionError.*mine\.py, line 10: 1 / 0"),
        ("sys.exit(3)", "SystemExit"),
        ("return None", "returned None. Return a number from 0 to 50"),
        ("return float('nan')", "returned nan"),
        ("return -1", "returned -1"),
        ("return 250", "returned 250"),
        ("return '5'", "returned '5'"),
        ("return True", "returned True"),
    ],
)
def test_a_controllers_mistake_names_the_person_and_the_second(coach, mine, line, words):
    status, out, errors = coach(*SHORT, "--people", 2, "--cores", 2, *mine(line))
    assert (status, out) == (2, "") and "Traceback" not in errors
    assert re.search(f"Mine, with person-1001 at second 77: .*{words}", errors, re.S)


def test_a_worker_that_dies_is_reported(coach, mine):
    status, _, errors = coach(*SHORT, "--people", 2, "--cores", 2, *mine("os._exit(1)"))
    assert status == 1 and "one core" in errors


@pytest.mark.parametrize(
    ("text", "address", "words"),
    [
        ("class Mine(:", "mine.py:Mine", "cannot be loaded.*SyntaxError"),
        ("class Mine: pass", "mine.py:Mine", "before second 0: raised TypeError"),
        ("def Mine(athlete, workout): pass", "mine.py:Mine", "no `step` method"),
        (MINE.format("pass"), "mine.py:Yours", "Give mine.py:Mine"),
        (MINE.format("pass"), "mine.py", "Give mine.py:Mine"),
        ("", "yours.py:Mine", "yours.py"),
        ("", "timr", "`timer`"),
    ],
)
def test_a_controller_that_cannot_start_is_explained(
    coach, monkeypatch, tmp_path, text, address, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(text)
    status, out, errors = coach(*ONE, "--controller", address)
    assert (status, out) == (2, "") and re.search(words, errors, re.S)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--people", 0), "1 to 1,000"),
        (("--people", 10**9), "1 to 1,000"),
        (("--seed", -1), "seed"),
        (("--population", "rider"), "`riders`"),
        (("--fault", "gap"), "`gaps`"),
        (("--workout", "circuit", "--bike", "set"), "no work on one"),
        (("--out", "no/such/folder.csv"), "cannot be written"),
        (("--report", "mine.py"), "ends in .html"),
    ],
)
def test_a_bad_flag_is_refused_before_any_work(coach, flags, words):
    status, out, errors = coach("simulate", *flags)
    assert (status, out) == (2, "") and words in errors


def test_a_users_own_body_or_sensor_is_blamed_by_name():
    class Broken:
        def __init__(self, athlete, seed):
            pass

        def step(self, activity, met):
            return 0

        def read(self, t_s, bpm):
            return bpm if t_s < 9 else "high"

    with pytest.raises(InputError, match="The body, with person-1000 at second 0: returned 0"):
        simulate("tabata", people=1, body=Broken)
    with pytest.raises(InputError, match="The sensor, with person-1000 at second 9: returned"):
        simulate("tabata", people=1, sensor=Broken)


@pytest.mark.parametrize(("number", "workout"), list(enumerate(shipped_workouts())))
def test_any_workout_runs_with_every_controller(coach, number, workout):
    population = list(POPULATIONS)[number % len(POPULATIONS)]
    flags = ("--population", population, "--fault", FAULTS[number % len(FAULTS)], "--people", 1)
    status, out, errors = coach("simulate", "--workout", workout, *flags, "--controller", "all")
    assert (status, errors) == (0, "") and "oracle" in out and "nan" not in out


def test_an_athlete_file_is_simulated_under_its_own_ceiling(coach, tmp_path):
    (tmp_path / "ann.toml").write_text("age = 50\nweight_kg = 70\nhr_ceiling = 131\n")
    flags = ("--athlete", tmp_path / "ann.toml", "--out", tmp_path / "runs.csv")
    assert "1 simulated person (like ann)" in coach(*SHORT, *flags)[1]
    with (tmp_path / "runs.csv").open(newline="") as file:
        found = {(row["person"], row["ceiling_bpm"]) for row in csv.DictReader(file)}
    assert found == {("ann", "131")}


def test_a_terminal_shows_progress_and_ctrl_c_stops_every_worker(cleanup):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COACH, *map(str, SHORT), "--people", "1000", "--cores", "2"],
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: os.login_tty(theirs),
    )
    cleanup.callback(process.kill)
    shown = bytearray()

    def shows(words):
        shown.extend(os.read(ours, 65536))
        return words in shown

    until(lambda: shows(b"2/1000"))
    os.killpg(process.pid, signal.SIGINT)
    until(lambda: shows(b"\x1b[?25h"))  # the cursor is back
    assert process.wait(20) != 0 and b"Traceback" not in shown
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
