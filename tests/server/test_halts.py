"""A halt outlives the workout and the daemon, and a pause hides nothing from the record."""

import json

from bench.rig.processes import free_port, until, write_athlete
from bench.rig.stored import records_in

FAST = ("--strap", "mqtt", "--speed", 10)


def race(screen, athlete="ann"):
    screen.bpm[athlete] = 225
    screen.expect(lambda state: state["concern"] == "racing", athlete=athlete)
    screen.bpm[athlete] = 95
    return screen.expect(lambda state: state["can_confirm"], athlete=athlete)


def test_a_halt_needs_confirming_after_stop_and_start_and_after_a_restart(daemon, subscribe, ann):
    arguments = ("--athlete", ann, *FAST, "--mqtt-port", free_port())
    running = daemon(*arguments)
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    screen.expect()
    assert screen.command("start")["accepted"] and "down now" in race(screen)["reason"]
    assert screen.command("stop")["accepted"]
    assert "confirm" in screen.command("start")["reason"]
    assert screen.command("choose", workout="bike")["accepted"]
    assert not screen.command("start")["accepted"] and screen.latest()["alert"] == "halt"

    screen.bpm.clear()  # or this strap would reconnect, and its normal pulse allow a confirmation
    assert running.stop() == 0
    running = daemon(*arguments)
    screen = subscribe(running.mqtt_port)
    assert (screen.expect()["alert"], screen.expect()["concern"]) == ("halt", "racing")
    assert not screen.command("start")["accepted"] and not screen.command("confirm")["accepted"]
    screen.be_straps(0.1).bpm["ann"] = 80
    screen.expect(lambda state: state["can_confirm"])
    assert screen.command("confirm")["accepted"]

    assert running.stop() == 0
    screen = subscribe(daemon(*arguments).mqtt_port)
    assert screen.expect()["alert"] is None and screen.command("start")["accepted"]


def test_start_everyone_leaves_out_whoever_is_halted(daemon, subscribe, tmp_path):
    for id in ("ann", "bo"):
        write_athlete(tmp_path / "class", id)
    running = daemon("--athlete", tmp_path / "class", *FAST, "--room", "hall")
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    replies = screen.heard["coach/daemons/hall/reply"]

    def everyone(command):
        count = len(replies)
        screen.client.publish("coach/daemons/hall/command", json.dumps({"command": command}))
        return json.loads(until(lambda: replies[count:])[0][1])["accepted"]

    screen.expect(athlete="bo")
    assert everyone("start")
    race(screen)
    assert everyone("stop") and not everyone("confirm") and everyone("start")
    screen.expect(lambda state: state["phase"] == "running", athlete="bo")
    assert (screen.latest()["phase"], screen.latest()["alert"]) == ("finished", "halt")


def test_a_pulse_while_paused_is_in_the_record_and_the_peak(
    daemon, subscribe, ann, data_folder, coach, tmp_path
):
    running = daemon("--athlete", ann, *FAST, "--once")
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    screen.bpm["ann"] = 100
    screen.expect(lambda state: state["elapsed_s"] > 3)
    screen.command("pause")
    screen.bpm["ann"] = 260
    screen.expect(lambda state: state["alert"] == "halt")
    screen.command("stop")
    assert running.wait() == 0
    assert json.loads(coach("history", "--json")[1])[0]["hr_peak"] == 260
    (record,) = records_in(data_folder)
    assert {s.hr for s in record.samples} <= {100, None} and record.paused[-1].readings
    for ending in ("json", "html"):
        coach("export", "last", "--out", tmp_path / f"a.{ending}")
    assert json.loads((tmp_path / "a.json").read_text())["paused_samples"][-1]["hr"] == 260
    assert "While paused, the heart rate peaked at 260" in (tmp_path / "a.html").read_text()
