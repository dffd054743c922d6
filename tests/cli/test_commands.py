import asyncio
import os
import pty
import re
import select
import subprocess
import sys
import termios
from xml.etree import ElementTree

import pytest

from bench.rig.processes import COACH, eventually, free_port, until
from coach import load_athlete
from sim.strap import encode

FLAGS = ("--age", 60, "--weight-lb", 180)


def test_help_loads_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *COACH[1:], "--help"], capture_output=True, text=True
    )
    assert "demo" in ran.stdout
    assert not any(
        heavy in ran.stderr for heavy in ("ortools", "numpy", "pydantic", "aiohttp", "bleak")
    )


def test_plan_reads_as_sets_and_can_be_drawn(coach, tmp_path):
    status, out, _ = coach("plan", "--plot", tmp_path / "p.svg")
    assert status == 0 and all(
        words in out for words in ("Warm up", " × ", "█", "kcal at 75 kg", "/10")
    )
    assert "205 lb" not in out and "Objective" not in out
    assert all(words in coach("plan", "--workout", "paper")[1] for words in ("205 lb", "optimal"))
    assert len(ElementTree.parse(tmp_path / "p.svg").findall(".//{*}rect")) > 20


@pytest.mark.parametrize(
    ("past", "words"),
    [
        ('{"done": ["rset"]}', "minute 1.*`rest`"),
        ("{", "not JSON"),
        ('{"hr": "x"}', "`hr`"),
        ("[]", "the file"),
    ],
)
def test_a_bad_past_is_explained(coach, tmp_path, past, words):
    (tmp_path / "past.json").write_text(past)
    status, out, errors = coach(
        "plan", "--workout", "paper", "--json", "--from", tmp_path / "past.json"
    )
    assert (status, out) == (2, "") and re.search(f"past.json.*{words}", errors)


def test_init_from_flags_never_replaces_a_file_unasked(coach, tmp_path):
    file = tmp_path / "me.toml"
    assert coach("init", file, *FLAGS, "--no-medical", "--name", 'A "B"')[0] == 0
    assert coach("init", file, "--age", 20, "--weight-kg", 70, "--no-medical")[0] == 2
    assert (load_athlete(file).name, load_athlete(file).age) == ('A "B"', 60)


def test_init_computes_no_ceiling_after_a_medical_yes(coach, tmp_path):
    file = tmp_path / "me.toml"
    status, _, errors = coach("init", file, *FLAGS, typed="n\nn\ny\n")
    assert status == 2 and "clinician" in errors and not file.exists()
    assert "--no-medical" in coach("init", file, *FLAGS)[2]
    assert coach("init", file, *FLAGS, "--medical", "--hr-ceiling", 115)[0] == 0
    assert load_athlete(file).ceiling_bpm == 115


async def test_init_asks_again_after_a_slip_and_finds_the_strap(bluez, tmp_path):
    bluez.add_strap("00:00:5E:00:53:A1", "Strap A1")
    typed = "Zoë Q\n400\n40\n72,5 kg\nHigh\n\n\nn\nn\nn\n1\n".encode()
    process = await asyncio.create_subprocess_exec(
        *COACH, "init", stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=tmp_path
    )
    assert b"less than or equal to 105" in (await process.communicate(typed))[0]
    athlete = load_athlete(tmp_path / "zoë-q.toml")
    assert (athlete.age, athlete.kg, athlete.fitness, athlete.strap) == (
        40,
        72.5,
        "high",
        "Strap A1",
    )


async def test_doctor_passes_a_working_set_up(bluez, start):
    strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap A1")
    doctor = start("doctor", "--strap", "Strap A1", "--mqtt-port", 0, "--http-port", 0)
    await eventually(lambda: strap.notify(encode(71)) or doctor.process.poll() is not None)
    assert (
        doctor.wait() == 0 and doctor.output.count("ok  ") == 6 and "reads 71 bpm" in doctor.output
    )


def test_doctor_says_how_to_mend_each_fault(start, data_folder):
    data_folder.write_text("in the way")
    doctor = start(
        "doctor",
        "--strap",
        "Strap",
        "--http-port",
        0,
        "--broker",
        f"mqtt://127.0.0.1:{free_port()}",
    )
    assert doctor.wait() == 1 and doctor.output.count("FAIL") == 4
    assert all(
        cure in doctor.output for cure in ("start bluetooth", "check --broker", "COACH_DATA_DIR")
    )


def test_a_terminal_gets_a_live_view_takes_keys_and_is_left_as_it_was(ann, cleanup):
    ours, theirs = pty.openpty()
    before, shown = termios.tcgetattr(ours), bytearray()
    command = [
        *COACH,
        "run",
        "--athlete",
        ann,
        "--strap",
        "sim",
        "--mqtt-port",
        "0",
        "--http-port",
        "0",
    ]
    process = subprocess.Popen(
        command, env=os.environ | {"TERM": "xterm"}, preexec_fn=lambda: os.login_tty(theirs)
    )
    cleanup.callback(process.kill)

    def shows(words):
        while select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 65536))
        return words in shown

    until(lambda: shows(b"s start") and termios.tcgetattr(ours) != before)
    for keys, words in ((b"s", b"/10"), (b" ", b"Paused"), (b"xx", b"Summary for Ann")):
        os.write(ours, keys)
        until(lambda w=words: shows(w))
    os.write(ours, b"q")
    until(lambda: shows(b"") and process.poll() is not None)
    assert process.returncode == 0 and termios.tcgetattr(ours) == before
