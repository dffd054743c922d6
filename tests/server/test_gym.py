"""A gym with more members than places: checking in, and the classes that are kept."""

import asyncio
import json
import sys

import pytest

from bench.rig.ant import environment_for
from bench.rig.processes import eventually, until, write_athlete
from bench.rig.stored import records_in
from sim.ant_stick import FakeAntStick
from sim.strap import encode

WITH_THREE_PLACES = (
    sys.executable,
    "-c",
    "from coach.server import options; options.MAX_ATHLETES = 3; "
    "from coach.cli.app import main; main()",
)


def books_in(folder, **straps):
    for number in range(70):
        write_athlete(folder / "members", f"member-{number}", strap="mqtt")
    for id, strap in straps.items():
        write_athlete(folder / "members", id, name=id.title(), strap=strap)
    (folder / "gym.toml").write_text('[stations]\nbike = 1\n[straps]\nspare = "ant:9"\n')
    return ("--athlete", folder / "members", "--gym", folder / "gym.toml", "--room", "hall")


def test_a_class_is_checked_in_turns_one_away_and_outlasts_a_lone_workout(
    daemon, subscribe, coach, tmp_path, data_folder
):
    flags = books_in(tmp_path, ann="mqtt", bo="mqtt", cy="mqtt", di="mqtt")
    (tmp_path / "members" / "new.toml").write_text('strap = "mqtt"\nneeds_health_answers = true')
    running = daemon(*flags, "--workout", "steady", "--speed", 20, command=WITH_THREE_PLACES)
    screen = subscribe(running.mqtt_port).be_straps(0.05)
    assert screen.expect_room()["absent"] == 75 and screen.latest() is None
    screen.bpm.update(ann=100, bo=100, cy=100, new=100)
    screen.expect_room(lambda room: room["absent"] == 72 and len(room["left_out"]) == 1)
    assert "health questions" in screen.command("start", "new")["reason"]
    assert screen.command_all("start")["accepted"]

    screen.bpm["di"] = 100
    until(lambda: b"class is full" in (screen.heard["coach/athletes/di/text"] or [(0, b"")])[-1][1])
    screen.expect_room(lambda room: "di" in [each["athlete"] for each in room["left_out"]])
    screen.bpm["bo"] = 240
    screen.expect_room(lambda room: room["alarms"])
    screen.command_all("stop")
    messages = [json.loads(payload) for _, payload in screen.heard["coach/daemons/hall/class"]]
    first = next(each for each in messages if each["phase"] == "finished")
    assert {each["athlete"] for each in first["results"]} == {"ann", "bo", "cy"}
    own = screen.expect(lambda info: info["class_result"], "info", "cy")["class_result"]

    del screen.bpm["cy"]
    screen.expect(athlete="di")
    assert screen.latest(athlete="cy") is None
    assert screen.command("start", "di")["accepted"]
    screen.expect(lambda state: state["elapsed_s"] > 5, athlete="di")
    assert screen.command("stop", "di")["accepted"]
    assert screen.expect_room(lambda room: room["results"])["results"] == first["results"]
    assert "Bo: The heart rate reads" in screen.command_all("report")["data"]["html"]

    del screen.bpm["ann"], screen.bpm["di"]
    until(lambda: screen.latest() is None)
    assert screen.command("check_in", "cy")["accepted"]
    again = screen.expect(lambda info: info["class_result"], "info", "cy")["class_result"]
    assert again == own | {"started_at": pytest.approx(own["started_at"], abs=1)}
    answers = {"age": 50, "weight_kg": 80, "hr_ceiling": 120}
    saved = {"answers": answers, "health": ["medicine"], "ceiling_is_new": True}
    assert screen.command("own_save", "new", data=saved)["accepted"]
    assert screen.expect(athlete="new")["hr_ceiling"] == 120
    assert not screen.command("own_save", "new", data=saved)["accepted"]
    assert running.stop() == 0

    (kept,) = json.loads(coach("classes", "--json")[1])
    assert (kept["id"], kept["workout"], kept["alarms"]) == (own["id"], "steady", 1)
    assert kept["athletes"] == ["ann", "bo", "cy"] and len(records_in(data_folder)) == 4
    for format in ("json", "csv", "html"):
        assert coach("export", kept["id"], "--out", tmp_path / f"class.{format}")[0] == 0
        assert "reads far too high" in (tmp_path / f"class.{format}").read_text()
    exported = json.loads((tmp_path / "class.json").read_text())["results"]
    figures = ("athlete", "duration_s", "in_target_s")
    assert [[row[key] for key in figures] for row in exported] == [
        [row[key] for key in figures] for row in first["results"]
    ]
    assert coach("export", kept["id"], "--out", tmp_path / "class.fit")[0] == 2
    coach("forget", "bo", "--yes")
    (kept,) = json.loads(coach("classes", "--json")[1])
    assert (kept["athletes"], kept["alarms"]) == (["ann", "cy"], 0)


async def test_members_are_heard_by_either_radio_or_a_gateway_and_a_guest_keeps_a_loan(
    daemon, start, subscribe, ant_stick, bluez, tmp_path
):
    straps = {"ann": "ant:1", "bo": "Strap B2", "cy": "ant:3", "twin": "ant:3", "di": "mqtt"}
    running = daemon(*books_in(tmp_path, **straps), "--together")
    port = await asyncio.to_thread(lambda: running.mqtt_port)
    screen = await asyncio.to_thread(subscribe, port)

    async def pulse_of(id):
        return await eventually(lambda: (screen.latest(athlete=id) or {}).get("hr"))

    async def ask(name, **data):
        return await asyncio.to_thread(screen.command_all, name, data=data)

    for number, bpm in ((1, 81), (3, 83), (9, 89), (77, 77)):
        ant_stick.wear(number, bpm)
    strap = bluez.add_strap("00:00:5E:00:53:B2", "Strap B2")
    async with FakeAntStick() as far_off:
        far_off.wear(4, 84)
        relayed = ("--broker", f"mqtt://127.0.0.1:{port}", "--strap", "di=ant:4")
        start("gateway", *relayed, env=environment_for(far_off))
        assert (await pulse_of("ann"), await pulse_of("di")) == (81, 84)
    await eventually(strap.subscribed.is_set)
    await eventually(lambda: strap.notify(encode(82)) or screen.latest(athlete="bo")["hr"] == 82)
    reasons = {each["athlete"]: each["reason"] for each in screen.room()["left_out"]}
    assert reasons["cy"] == reasons["twin"] == "shares a strap"

    answers = {"name": "Ann", "age": 30, "weight_kg": 60}
    blank = await ask("save", guest=True, answers=answers | {"name": " \u200b"})
    assert not blank["accepted"] and "name" in blank["reason"]
    guest = (await ask("save", guest=True, answers=answers, borrows="spare"))["data"]["athlete"]
    assert await pulse_of(guest) == 89
    assert screen.latest("info", guest)["numbered_name"] == "Ann (2)"
    assert "still has spare" in (await ask("keep", athlete=guest))["reason"]
    assert await pulse_of(guest) == 89
    while not (offered := (await ask("straps"))["data"]["straps"]):
        await asyncio.sleep(0.3)
    assert [each["strap"] for each in offered] == ["ant:77"]
    assert (await ask("remove_person", athlete="member-7"))["accepted"]
    assert (await ask("members", words="member-7"))["data"]["found"] == 0
