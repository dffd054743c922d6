"""A person's limits, choices and records stay theirs as files change and daemons restart."""

import base64
import json
import resource
import uuid

import pytest

from bench.rig.processes import until, write_athlete
from bench.rig.stored import records_in
from coach import load_athlete

NEWCOMER = {"name": "Sam", "age": 50, "weight_kg": 80}
ROWING = """name = "Mine"
blocks = [
  {{ rounds = {}, work = "30s", recovery = "30s", exercise = "rowing" }},
  {{ work = "60s", exercise = "marching" }},
]"""


@pytest.fixture
def people(data_folder):
    return data_folder / "athletes"


@pytest.fixture
def hall(daemon, subscribe):
    def hall(*flags, **options):
        running = daemon("--room", "hall", "--strap", "sim", "--speed", 20, *flags, **options)
        screen = subscribe(running.mqtt_port)
        screen.expect_room()
        return running, screen

    return hall


def work_out(screen, athlete="ann"):
    assert screen.command("start", athlete)["accepted"]
    screen.expect(lambda state: state["now"] and state["elapsed_s"] > 5, athlete=athlete)
    assert screen.command("stop", athlete)["accepted"]
    return screen.expect(leaf="summary", athlete=athlete)


def save(screen, athlete=None, health=(), extra=None, **answers):
    data = {"athlete": athlete, "answers": answers, "health": list(health)} | (extra or {})
    return screen.command_all("save", data=data)


def upload(screen, text, **extra):
    id = uuid.uuid4().hex
    message = {"id": id, "name": "a.toml", "base64": base64.b64encode(text.encode()).decode()}
    screen.publish("upload", json.dumps(message | extra))
    return until(lambda: next((r for r in screen.all("reply") if r["id"] == id), None))["reason"]


@pytest.mark.parametrize("for_all", [False, True])
def test_a_ceiling_lowered_during_a_workout_holds_in_the_next(hall, people, for_all):
    write_athlete(people)
    _, screen = hall("--workout", "intervals")
    for ceiling in (150, 140, 130):
        screen.command("start")
        write_athlete(people, hr_ceiling=ceiling)
        screen.command("stop")
        assert (screen.command_all if for_all else screen.command)("start")["accepted"]
        assert screen.expect(lambda state: state["phase"] == "running")["hr_ceiling"] == ceiling


def test_a_ceiling_from_before_a_yes_has_to_be_given_anew(hall, people):
    file = write_athlete(people, hr_ceiling=175)
    _, screen = hall()
    assert "before this answer" in save(screen, "ann", medical_caution=True)["reason"]
    assert not save(screen, "ann", ["diabetes", "active"], hr_ceiling=175)["accepted"]
    assert not load_athlete(file).medical_caution
    assert save(screen, "ann", ["medicine"], {"ceiling_is_new": True}, hr_ceiling=175)["accepted"]
    assert load_athlete(file).medical_caution


def test_the_health_answers_are_graded(hall, people):
    _, screen = hall()
    for health in (["symptoms"], ["medicine"], ["diabetes"], ["kidneys"], ["heart"]):
        assert "clinician" in save(screen, None, health, **NEWCOMER)["reason"]
    for health, ceiling, high_impact in (
        (["blood_pressure"], 147, True),
        (["joints"], 147, False),
        (["kidneys", "active"], 128, True),  # 65 + 0.59 × (173 − 65)
    ):
        id = save(screen, None, health, **NEWCOMER)["data"]["athlete"]
        athlete = load_athlete(people / f"{id}.toml")
        assert (athlete.ceiling_bpm, athlete.high_impact) == (ceiling, high_impact)
    assert save(screen, id, intensity=None)["data"]["rises"]


@pytest.mark.parametrize("how", ["by hand", "keeping", "erasing"])
def test_a_newcomer_never_gets_the_id_of_someone_removed(hall, people, data_folder, how):
    running, screen = hall()
    assert save(screen, **NEWCOMER)["data"]["athlete"] == "sam"
    work_out(screen, "sam")
    if how == "by hand":
        (people / "sam.toml").unlink()
    else:
        data = {"athlete": "sam", "erase": how == "erasing"}
        assert screen.command_all("remove_person", data=data)["accepted"]
    until(lambda: screen.latest(athlete="sam") is None)
    running.stop()
    assert len(records_in(data_folder)) == (how != "erasing")
    assert (data_folder / "removed/sam.toml").exists() == (how == "keeping")

    _, screen = hall()
    assert save(screen, **NEWCOMER)["data"]["athlete"] == "sam-2"
    assert screen.command("history", "sam-2")["data"]["sessions"] == []


def test_a_summary_and_its_rating_outlast_a_saved_file_and_a_restart(hall, people, data_folder):
    write_athlete(people)
    running, screen = hall("--workout", "intervals")
    screen.command("start")
    screen.expect(lambda state: state["elapsed_s"] > 5)
    write_athlete(people, hr_ceiling=150)
    screen.command("stop")
    first = screen.expect(leaf="summary")["id"]
    assert screen.expect(lambda state: state["hr_ceiling"] == 150)["phase"] == "finished"
    assert screen.command("rate", felt="hard")["accepted"]
    running.stop()

    running, screen = hall()
    assert screen.expect(leaf="summary")["felt"] == "hard"
    screen.command("start")
    assert screen.latest("summary") is None
    screen.command("stop")
    assert screen.command("rate", felt="too_hard", session=first)["accepted"]
    assert not screen.command("rate", felt="hard", session="nobody's")["accepted"]
    running.stop()
    assert [record.felt for record in records_in(data_folder)] == [None, "too_hard"]


def test_a_workout_under_a_name_in_use_leaves_the_earlier_one(hall, people):
    write_athlete(people)
    _, screen = hall()
    assert upload(screen, ROWING.format(4)) == "Added Mine"
    assert upload(screen, ROWING.format(4)) == "You have Mine already"
    assert upload(screen, ROWING.format(6)).startswith("Added as Mine 2")
    assert upload(screen, ROWING.format(8), replaces="Mine") == "Saved Mine"
    screen.command("choose", equipment=[])
    for name, rounds in (("Mine", 8), ("Mine 2", 6)):
        screen.command("choose", workout=name)
        editor = screen.command("editor")["data"]
        assert editor["workout"]["blocks"][0]["rounds"][0] == rounds
        assert "rowing" in editor["exercises"] and editor["own_names"] == ["Mine", "Mine 2"]

    renamed = ROWING.format(5).replace("Mine", "Fives")
    assert upload(screen, renamed, replaces="Mine", by_title=True) == "Saved Fives"
    screen.expect(lambda info: info["workout"] == "Fives", leaf="info")
    for info in screen.all("info"):  # no screen ever lists it under both names
        assert not {"Mine", "Fives"} <= {workout["name"] for workout in info["workouts"]}


def test_each_has_their_own_choice_back_after_the_trainers(hall, people):
    for id in ("ann", "bo"):
        write_athlete(people, id)
    _, screen = hall()

    def choice():
        info = screen.latest("info")
        return info["workout"], info["minutes"]

    screen.command("choose", workout="zone2", minutes=25)
    screen.command_all("choose", together=True)
    assert choice() == ("intervals", None)
    screen.command_all("choose", together=False)
    assert choice() == ("zone2", 25)
    screen.command_all("choose", workout="10x1")
    assert choice() == ("10x1", None)
    screen.command("choose", workout="tabata")
    assert save(screen, "ann", age=41)["accepted"]
    assert choice() == ("tabata", None)
    screen.command_all("choose", workout="4x4")
    screen.command_all("choose", workout="")
    assert choice() == ("tabata", None)


def test_a_workout_that_can_be_kept_nowhere_is_named_at_exit(daemon, subscribe, mosquitto, ann):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    flags = ("--strap", "sim", "--speed", 20, "--broker", mosquitto.url)
    running = daemon("--athlete", ann, *flags, preexec_fn=no_room)
    screen = subscribe(mosquitto.port)
    screen.expect()
    ids = [work_out(screen)["id"] for _ in range(2)]
    assert running.stop() == 1
    assert all(id in running.said("could not be saved anywhere.*")[0] for id in ids)
