import json
import re
from collections import Counter

from bench.rig.processes import PATIENCE_S, until, write_athlete
from bench.rig.stored import records_in


def test_people_join_and_leave_a_folder_and_a_bad_file_touches_nobody(
    daemon, subscribe, tmp_path, data_folder
):
    folder = tmp_path / "class"
    files = [
        write_athlete(folder, id, strap=strap) for id, strap in (("ann", "sim"), ("bo", "mqtt"))
    ]
    (folder / "broken.toml").write_text("age = ")
    running = daemon("--athlete", folder, "--room", "east", "--speed", 20)
    screen = subscribe(running.mqtt_port)
    running.said("Left out.*broken.toml")
    screen.expect(leaf="plan", athlete="bo")
    screen.client.publish("coach/daemons/east/command", json.dumps({"command": "start", "id": "1"}))
    assert screen.expect(lambda s: s["elapsed_s"] > 30, athlete="bo")["alert"] == "no_signal"

    write_athlete(folder, "cy", strap="sim")
    files[1].unlink()
    assert (
        screen.expect(athlete="cy")["phase"] == "waiting"
        and screen.command("start", "cy")["accepted"]
    )
    until(lambda: screen.latest(athlete="bo") is None)
    assert screen.latest()["phase"] == "running" and screen.latest()["hr"]
    assert running.stop() == 0
    assert {r.header.athlete: r.ending for r in records_in(data_folder)} == {
        "ann": "open",
        "bo": "stopped",
        "cy": "open",
    }


def test_a_command_sent_the_instant_that_a_newcomer_appears_is_answered(daemon, subscribe, ann):
    screen = subscribe(daemon("--athlete", ann.parent, "--strap", "mqtt").mqtt_port)
    screen.expect()
    newcomers = [f"new-{number}" for number in range(8)]

    def answer(client, _, message):
        client.message_callback_remove(message.topic)
        screen.publish("command", '{"command": "start", "id": "1"}', message.topic.split("/")[2])

    for id in newcomers:
        screen.client.message_callback_add(f"coach/athletes/{id}/state", answer)
        write_athlete(ann.parent, id)
    assert all(screen.expect(leaf="reply", athlete=id)["accepted"] for id in newcomers)


def test_a_class_never_overbooks_the_gym(start, tmp_path, data_folder):
    (tmp_path / "gym.toml").write_text("[stations]\nbike = 2\nrower = 1\n")
    ports = ("--mqtt-port", 0, "--http-port", 0)
    demo = start(
        "demo",
        "--class",
        8,
        "--gym",
        tmp_path / "gym.toml",
        "--workout",
        "beginner",
        "--speed",
        150,
        *ports,
    )
    assert demo.wait() == 0
    records = records_in(data_folder)
    in_use = [
        Counter(s.activity for s in second)
        for second in zip(*(r.samples for r in records), strict=True)
    ]
    assert len(records) == 8 and len(in_use) == 1800
    assert (
        max(used["stationary_bike"] for used in in_use) in (1, 2)
        and max(used["rowing"] for used in in_use) == 1
    )


def test_a_late_subscriber_gets_every_retained_message_of_a_full_class(start, subscribe):
    demo = start("demo", "--class", 40, "--speed", 1, "--mqtt-port", 0, "--http-port", 0)
    until(
        lambda: re.search("demo-40: .*/10", demo.output), 3 * PATIENCE_S
    )  # 40 first plans come first
    screen = subscribe(demo.mqtt_port)
    leaves = ("state", "plan", "text", "info", "trace")
    until(
        lambda: all(
            screen.heard[f"coach/athletes/demo-{n:02}/{leaf}"]
            for n in range(1, 41)
            for leaf in leaves
        ),
        10,
    )
    assert demo.stop() == 0


def test_two_daemons_with_the_same_athlete_name_say_so(daemon, mosquitto, ann, tmp_path):
    arguments = ("--athlete", ann, "--strap", "sim", "--broker", mosquitto.url, "--once")
    first = daemon(*arguments)
    first.said("/10")
    daemon(*arguments, env={"COACH_DATA_DIR": str(tmp_path / "other")})
    assert first.said("Another daemon also coaches someone called ann")
