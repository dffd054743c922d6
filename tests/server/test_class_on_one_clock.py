import asyncio
import json
from collections import Counter

import jsonschema

from bench.rig.processes import eventually, until, write_athlete
from bench.rig.stored import records_in
from coach.mqtt.messages import schema
from sim.strap import encode

GYM = '[stations]\nbike = 1\n[straps]\nspare = "mqtt"\n'


def hall(daemon, tmp_path, *flags):
    (tmp_path / "gym.toml").write_text(GYM)
    files = ("--athlete", tmp_path / "class", "--gym", tmp_path / "gym.toml")
    return daemon(*files, "--room", "hall", "--speed", 10, *flags)


def test_a_class_chosen_on_the_wall_comes_back_after_a_crash_with_its_skips_and_loans(
    daemon, subscribe, mosquitto, tmp_path, data_folder
):
    for id in ("ann", "cy"):
        write_athlete(tmp_path / "class", id, strap="mqtt")
    write_athlete(tmp_path / "class", "bo")
    screen = subscribe(mosquitto.port).be_straps(0.1)
    running = hall(daemon, tmp_path, "--broker", mosquitto.url)
    screen.expect_room(lambda room: not room["together"])
    assert not screen.command_all("choose", workout="paper", together=True)["accepted"]
    assert screen.command_all("choose", workout="10x1", minutes=20, together=True)["accepted"]
    assert not screen.command_all("start")["accepted"]  # nobody is heard
    assert screen.command_all("lend", data={"athlete": "bo", "strap": "spare"})["accepted"]
    assert (
        "bo has" in screen.command_all("lend", data={"athlete": "cy", "strap": "spare"})["reason"]
    )
    screen.bpm.update(ann=100, spare=111)
    screen.expect_room(lambda room: len(room["left_out"]) == 1 and room["clock"]["places"])
    assert not screen.command("start")["accepted"] and not screen.command("choose")["accepted"]
    reply = screen.command_all("start")
    assert reply["reason"] == "Started. Left out: cy (no heart rate is heard)"
    screen.expect(lambda state: state["elapsed_s"] > 10)
    assert screen.command_all("skip")["accepted"]
    screen.expect(lambda state: state["now"]["role"] == "work")
    screen.bpm["cy"] = 90
    late = screen.expect(lambda state: state["phase"] == "running", athlete="cy")
    before = screen.expect_room(lambda room: room["clock"]["elapsed_s"] > late["elapsed_s"] + 12)
    assert late["now"]["role"] == "warmup" and late["total_s"] == before["clock"]["total_s"] < 1200
    running.kill()

    running = hall(daemon, tmp_path, "--broker", mosquitto.url)
    after = screen.expect_room(lambda room: room["phase"] == "paused")
    assert after["together"] and after["straps"] == {"spare": "bo"}
    assert after["clock"]["total_s"] == before["clock"]["total_s"]
    assert after["clock"]["elapsed_s"] > late["elapsed_s"]
    for id in ("ann", "bo", "cy"):
        screen.expect(lambda state: state["phase"] == "paused" and state["hr"], athlete=id)
    assert screen.command_all("resume")["accepted"]
    goal_s = after["clock"]["elapsed_s"] + 10
    screen.expect(lambda state: state["elapsed_s"] > goal_s, athlete="cy")
    assert screen.command_all("stop")["accepted"]
    ended = screen.expect_room(lambda room: room["results"] and not room["straps"]["spare"])
    assert {screen.latest(athlete=id)["elapsed_s"] for id in ("ann", "bo", "cy")} == {
        ended["clock"]["elapsed_s"]
    }
    screen.expect(lambda state: state["hr"] is None, athlete="bo")  # someone else may wear it now
    assert running.stop() == 0

    records = {record.header.athlete: record for record in records_in(data_folder)}
    assert len(records) == len(records_in(data_folder)) == 3
    assert all([s.t_s for s in r.samples] == list(range(len(r.samples))) for r in records.values())
    assert {sample.hr for sample in records["bo"].samples} - {None} == {111}
    assert len(records["cy"].samples) < len(records["ann"].samples) - 10
    validator = jsonschema.Draft202012Validator(schema("class"))
    assert all(
        validator.is_valid(json.loads(p)) for _, p in screen.heard["coach/daemons/hall/class"]
    )


def test_at_their_own_pace_there_are_check_in_alarms_and_results_too(daemon, subscribe, tmp_path):
    for id in ("ann", "bo", "cy"):
        write_athlete(tmp_path / "class", id, name=id.title(), strap="mqtt")
    running = hall(daemon, tmp_path)
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    screen.bpm.update(ann=100, bo=100)
    screen.expect_room(lambda room: len(room["left_out"]) == 1)
    assert screen.command("hide", data={"name": True, "pulse": True})["accepted"]
    assert screen.command_all("choose", workout="beginner")["accepted"]
    assert "Left out: Cy" in screen.command_all("start", heard_only=True)["reason"]
    assert not screen.command_all("choose", workout="4x4")["accepted"]
    screen.bpm["ann"] = 225
    (alarm,) = screen.expect_room(lambda room: any(a["is_halt"] for a in room["alarms"]))["alarms"]
    assert alarm["name"] == "Ann" and "emergency services" in alarm["advice"]
    screen.command_all("acknowledge", alarms=[alarm["id"] - 1])
    screen.command_all("stop")
    ended = screen.expect_room(lambda room: room["results"])
    assert ended["alarms"] and screen.latest(athlete="cy")["phase"] == "waiting"
    alias = screen.latest("info")["alias"]
    assert [(r["name"], r["in_target_s"] is None) for r in ended["results"]] == [
        ("Bo", False),
        (alias, True),
    ]
    report = screen.command_all("report")["data"]["html"]
    assert alias in report and "Ann" not in report and "225" not in report
    screen.command_all("acknowledge")
    screen.expect_room(lambda room: not room["alarms"])
    assert running.stop() == 0

    screen = subscribe(hall(daemon, tmp_path).mqtt_port)
    assert screen.expect(leaf="info")["alias"] == alias
    assert not until(screen.room)["alarms"]  # her halt keeps her out, and is no new emergency


async def test_a_bluetooth_strap_goes_from_one_borrower_to_the_next(
    bluez, daemon, subscribe, tmp_path, data_folder
):
    strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap")
    for id in ("ann", "bo"):
        write_athlete(tmp_path / "class", id)
    (tmp_path / "gym.toml").write_text('[stations]\n[straps]\n1 = "00:00:5E:00:53:A1"\n')
    files = ("--athlete", tmp_path / "class", "--gym", tmp_path / "gym.toml")
    running = daemon(*files, "--room", "hall", "--together")
    screen = await asyncio.to_thread(lambda: subscribe(running.mqtt_port))
    await eventually(screen.room)

    async def accepted(command, **extra):
        return (await asyncio.to_thread(screen.command_all, command, **extra))["accepted"]

    async def wear(id, bpm, until):
        async with asyncio.timeout(40):
            while not until(screen.latest(athlete=id)):
                strap.notify(encode(bpm))
                await asyncio.sleep(0.1)

    for id, bpm in (("ann", 91), ("bo", 102)):
        assert await accepted("lend", data={"athlete": id, "strap": "1"})
        await wear(id, bpm, lambda state: state["hr"])
        assert await accepted("start")
        await wear(id, bpm, lambda state: state["elapsed_s"] >= 2)
        assert await accepted("stop")
        await eventually(lambda: screen.room()["straps"] == {"1": None})
    assert await asyncio.to_thread(running.stop) == 0
    heard = [
        (r.header.athlete, {s.hr for s in r.samples} - {None}) for r in records_in(data_folder)
    ]
    assert heard == [("bo", {102}), ("ann", {91})]


def test_the_demo_shows_a_class_in_step(start, data_folder):
    flags = ("--workout", "tabata", "--minutes", 12, "--speed", 100)
    demo = start("demo", "--class", 12, "--together", *flags, "--mqtt-port", 0, "--http-port", 0)
    assert demo.wait() == 0 and "Class results" in demo.output and "Warning" not in demo.output
    seconds = list(zip(*(record.samples for record in records_in(data_folder)), strict=True))
    in_step = sum(Counter(s.role for s in second).most_common(1)[0][1] for second in seconds)
    assert len(seconds) == 720 and in_step > 0.97 * 12 * 720
    assert max(sum(s.activity == "stationary_bike" for s in second) for second in seconds) == 4


def test_a_crash_keeps_who_had_stopped_and_the_alarms_even_as_the_books_grow(
    daemon, subscribe, mosquitto, coach, tmp_path
):
    for id in ("ann", "bo", "zoe"):
        write_athlete(tmp_path / "class", id, name=id.title(), strap="mqtt")
    screen = subscribe(mosquitto.port).be_straps(0.1)
    screen.bpm.update(ann=100, bo=100, zoe=100)
    flags = ("--broker", mosquitto.url, "--together", "--workout", "10x1")
    running = hall(daemon, tmp_path, *flags)
    screen.expect_room(lambda room: not room["left_out"])
    assert screen.command_all("start")["accepted"]
    screen.bpm["zoe"] = 240
    (alarm,) = screen.expect_room(lambda room: room["alarms"])["alarms"]
    screen.bpm["zoe"] = 100
    screen.expect(lambda state: state["can_confirm"], athlete="zoe")
    assert screen.command("confirm", "zoe")["accepted"] and screen.command("stop", "bo")["accepted"]
    stopped_s = screen.latest()["elapsed_s"]
    screen.expect(lambda state: state["elapsed_s"] > stopped_s + 15)
    running.kill()
    for number in range(58):
        write_athlete(tmp_path / "class", f"member-{number}", strap="mqtt")

    running = hall(daemon, tmp_path, *flags)
    running.said("61 members are on the books")
    room = screen.expect_room(lambda room: room["phase"] == "paused")
    assert [each["id"] for each in room["alarms"]] == [alarm["id"]]
    assert screen.command_all("resume")["accepted"]
    screen.expect(lambda state: state["elapsed_s"] > stopped_s + 30, athlete="zoe")
    assert screen.latest(athlete="bo")["phase"] == "finished"
    screen.command("hide", "zoe", data={"name": True, "pulse": False})
    screen.command_all("stop")
    report = screen.command_all("report")["data"]["html"]
    assert "reads far too high" in report and "Zoe" not in report
    assert running.stop() == 0
    (kept,) = json.loads(coach("classes", "--json")[1])
    assert (kept["athletes"], kept["alarms"]) == (["ann", "bo", "zoe"], 1) and kept["ended_at"]


def test_a_command_is_taken_only_from_its_own_sender_and_with_sound_fields(
    daemon, subscribe, tmp_path
):
    write_athlete(tmp_path / "class", "ann", strap="mqtt")
    screen = subscribe(hall(daemon, tmp_path).mqtt_port)
    screen.expect_room()
    for trainers in ("lend", "save", "remove_person", "acknowledge", "report"):
        reply = screen.command(trainers, data={"athlete": "ann"})
        assert not reply["accepted"] and "Unknown command" in reply["reason"]
    assert "Unknown command" in screen.command_all("rate", felt="right")["reason"]
    assert "`minutes`" in screen.command("choose", minutes="many")["reason"]
    assert "`felt` is missing" in screen.command("rate")["reason"]
    assert "`athlete` is missing" in screen.command_all("lend")["reason"]
    assert screen.command("choose", workout="4x4", felt=None, unheard_of=1)["accepted"]
