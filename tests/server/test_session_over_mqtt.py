import json
import re
import signal
import subprocess
import sys

import jsonschema
import pytest

from bench.rig.processes import is_gone, until, write_athlete, write_workout
from bench.rig.stored import records_in, the_whole_record
from coach.mqtt.messages import schema
from tests.needs import ROOT


def test_a_session_from_start_to_the_next_one(daemon, subscribe, ann, data_folder):
    running = daemon("--athlete", ann, "--strap", "mqtt", "--speed", 5, "--home-assistant")
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    assert (
        screen.expect()["phase"] == "waiting" and screen.expect(leaf="plan")["status"] == "optimal"
    )
    assert not screen.command("pause")["accepted"]
    screen.bpm["ann"] = 100
    for command in ("start", "easier", "harder", "skip", "swap", "pause", "resume"):
        screen.expect(lambda s: s["hr"] == 100)
        assert screen.command(command)["accepted"], command
    screen.bpm["ann"] = 170
    assert screen.expect(lambda s: s["hr"] == 170)["now"]["id"] == "rest"
    screen.bpm.clear()
    screen.expect(lambda s: s["hr"] is None)
    assert (
        screen.command("stop")["accepted"] and screen.expect(leaf="summary")["ending"] == "stopped"
    )
    assert (
        screen.command("choose", workout="zone2")["accepted"]
        and screen.command("start")["accepted"]
    )
    screen.expect(lambda s: s["phase"] == "running" and s["elapsed_s"])
    assert running.stop() == 0
    assert [(r.header.workout, r.ending) for r in records_in(data_folder)] == [
        ("zone2", "open"),
        ("intervals", "stopped"),
    ]

    for leaf in ("state", "plan", "info", "trace", "summary", "reply", "command", "hr"):
        validator = jsonschema.Draft202012Validator(schema(leaf))
        assert screen.all(leaf) and all(map(validator.is_valid, screen.all(leaf))), leaf
    assert any(
        re.fullmatch(rb"[\w -]+, [a-z ]+ \d:\d\d \| 100 bpm", p)
        for _, p in screen.heard["coach/athletes/ann/text"]
    )
    (device,) = [
        json.loads(heard[0][1])
        for topic, heard in screen.heard.items()
        if topic.startswith("homeassistant/device/")
    ]
    assert (
        device["dev"]
        and device["o"]
        and all(c["p"] and c["unique_id"] for c in device["cmps"].values())
    )


def test_retained_and_repeated_messages_are_ignored(daemon, subscribe, mosquitto, ann):
    screen = subscribe(mosquitto.port)
    screen.publish("command", '{"command": "start", "id": "old"}', retain=True)
    screen.publish("hr", "150", retain=True).wait_for_publish()
    daemon("--athlete", ann, "--strap", "mqtt", "--broker", mosquitto.url)
    screen.expect(leaf="plan")
    assert not screen.command("pause")["accepted"]
    assert {(s["phase"], s["hr"]) for s in screen.all("state")} == {("waiting", None)}
    screen.publish("hr", "88")
    screen.expect(lambda s: s["hr"] == 88)
    for command, id in (("start", "a"), ("pause", "b"), ("resume", "c"), ("pause", "b")):
        screen.publish("command", json.dumps({"command": command, "id": id}))
    screen.publish("command", "not json")
    assert not screen.expect(lambda r: r["id"] is None, "reply")["accepted"]
    assert screen.latest()["phase"] == "running"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_however_it_ends_the_broker_hears_and_no_child_is_left(
    daemon, subscribe, mosquitto, ann, how
):
    screen = subscribe(mosquitto.port)
    running = daemon(
        "--athlete", ann, "--strap", "sim", "--broker", mosquitto.url, "--room", "east", "--once"
    )
    screen.expect(lambda s: s["phase"] == "running")
    children = running.children()
    running.process.send_signal(how)
    assert running.wait() == (-9 if how == signal.SIGKILL else 0)
    until(lambda: screen.heard["coach/daemons/east/status"][-1][1] == b'{"online":false}')
    assert children and until(lambda: all(map(is_gone, children)))


def test_the_papers_athlete_reaches_the_optimum_through_the_daemon(daemon, tmp_path, data_folder):
    athlete = write_athlete(tmp_path, hr_max=210, hr_ceiling=205)
    assert (
        daemon(
            "--athlete",
            athlete,
            "--workout",
            "paper",
            "--strap",
            "sim:paper",
            "--once",
            "--speed",
            600,
        ).wait()
        == 0
    )
    assert the_whole_record(data_folder, 3600).plans[-1]["objective"] == 2277.4


def test_the_subscriber_in_the_docs_works(daemon, ann, cleanup):
    port = daemon("--athlete", ann, "--strap", "sim", "--once").mqtt_port
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/mqtt.md").read_text("utf-8"), re.DOTALL)[
        1
    ]
    command = [sys.executable, "-u", "-c", code.replace("1883", str(port))]
    example = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    cleanup.callback(example.kill)
    assert re.fullmatch(r".+, (very )?easy \d+ s, \d+ bpm\n", example.stdout.readline())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--strap", "Polar H10", "--speed", 2], "cannot be sped up"),
        ([], "no strap is named"),
        (["--strap", "replay:nowhere.csv"], "no such file"),
        (["--strap", "sim", "--speed", 0], "--speed"),
        (["--strap", "sim", "--broker", "http://127.0.0.1"], "mqtt://HOST:PORT"),
        (["--strap", "sim", "--broker", "mqtt://a:secret@127.0.0.1"], "COACH_MQTT_PASSWORD"),
        (["--strap", "sim", "--mqtt-lan", "--listen", "127.0.0.1"], "COACH_MQTT_PASSWORD"),
    ],
)
def test_bad_input_is_refused_with_its_cure(daemon, ann, arguments, words):
    running = daemon("--athlete", ann, *arguments)
    assert running.wait() == 2 and words in running.output and "secret" not in running.output


def test_clashing_rules_are_refused_before_a_workout_begins(daemon, ann, tmp_path):
    running = daemon(
        "--athlete",
        ann,
        "--strap",
        "sim",
        "--workout",
        write_workout(tmp_path, "paper", min_exercises=7),
    )
    assert running.wait() == 2 and "min_exercises = 7" in running.output
