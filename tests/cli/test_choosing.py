"""Length, equipment and people by name, in the terminal."""

import json
import shlex
from pathlib import Path

import pytest
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from bench.rig.processes import write_athlete
from bench.rig.stored import BRIEF, SIMULATED, store_session
from coach import Session, load_athlete, load_workout
from coach.domain.athlete import example_athlete
from coach.domain.enrolment import id_for, parse_weight
from coach.planning.inputs import PlanningInputs
from coach.planning.workout_files import shipped_workouts
from coach.server.terminal import class_view

PERSONAL = [name for name in shipped_workouts() if "paper" not in name]


def planned(coach, *flags):
    status, out, errors = coach("plan", "--json", *flags)
    assert status == 0, errors
    return json.loads(out)


@pytest.mark.parametrize("workout", PERSONAL)
def test_any_workout_takes_the_length_and_equipment_given(coach, tmp_path, workout):
    for minutes in (10, 75):
        plan = planned(coach, "--workout", workout, "--minutes", minutes, "--equipment", "bike")
        bouts = plan["bouts"]
        assert sum(bout["duration_s"] for bout in bouts) == 60 * minutes
        assert {bout["station"] for bout in bouts} <= {"bike", None}
        assert (bouts[0]["role"], bouts[-1]["role"]) == ("warmup", "cooldown")
        assert sum(b["duration_s"] for b in bouts if b["role"] == "cooldown") <= 600
        (tmp_path / "p.json").write_text(json.dumps(plan))
        assert coach("check", tmp_path / "p.json")[0] == 0


@pytest.mark.parametrize(
    ("workout", "minutes"), [("beginner", 60), ("intervals", 90), ("zone2", 120)]
)
def test_a_longer_workout_is_solved_and_filled_with_work_at_home(coach, tmp_path, workout, minutes):
    unfit = write_athlete(tmp_path, age=66, fitness="low", hr_rest=76, hr_max=162, hr_ceiling=141)
    for equipment in ("none", "bike"):
        flags = ("--workout", workout, "--minutes", minutes, "--equipment", equipment)
        plan = planned(coach, "--athlete", unfit, *flags)
        work_s = sum(bout["duration_s"] for bout in plan["bouts"] if bout["role"] == "work")
        assert plan["status"] != "fallback" and work_s > 0.4 * 60 * minutes


@pytest.mark.parametrize("workout", ["intervals", "beginner", "zone2", "4x4", "tabata"])
def test_twenty_minutes_on_my_bike_is_on_the_bike_every_day(coach, monkeypatch, workout):
    for day in range(1, 4):
        monkeypatch.setenv("COACH_DAY", f"2027-01-0{day}")
        bouts = planned(coach, "--workout", workout, "--minutes", 20, "--equipment", "Bike")[
            "bouts"
        ]
        work = [bout for bout in bouts if bout["role"] == "work"]
        ridden_s = sum(bout["duration_s"] for bout in work if bout["station"] == "bike")
        assert 2 * ridden_s >= sum(bout["duration_s"] for bout in work)


def test_the_files_equipment_holds_unless_the_flag_replaces_it(coach, tmp_path):
    ann = write_athlete(tmp_path, equipment=[])
    flags = ("--athlete", ann, "--workout", "beginner")
    assert {bout["station"] for bout in planned(coach, *flags)["bouts"]} == {None}
    assert "rower" in {
        b["station"] for b in planned(coach, *flags, "--equipment", "rowing machine")["bouts"]
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--minutes", 5), "from 10 to 120 minutes"),
        (("--equipment", "bike,rowr"), "Did you mean `rower`?"),
        (("--equipment", "none", "--workout", "bike"), "Check the equipment"),
    ],
)
def test_a_length_or_equipment_that_cannot_be_is_explained(coach, flags, words):
    status, _, errors = coach("plan", *flags)
    assert status == 2 and words in errors


@pytest.mark.parametrize(
    ("typed", "weight"),
    [
        ("72,5 KG", ("weight_kg", 72.5)),
        ("150", ("weight_kg", 150)),
        ("150 pounds", ("weight_lb", 150)),
        ("150lbs.", ("weight_lb", 150)),
        ("11 stone", ("weight_lb", 154)),
        ("11st 4lb", ("weight_lb", 158)),
        ("11 st 4", ("weight_lb", 158)),
        ("11 4", None),
    ],
)
def test_weights_as_people_type_them(typed, weight):
    assert parse_weight(typed) == weight


@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("सुनीता देवी", "सुनीता-देवी"),
        ("สมศักดิ์", "สมศักดิ์"),
        ("Zoe\u0308 O'Neil", "zoë-o-neil"),
        ("Con", "con-2"),
        ("❤️", "athlete"),
    ],
)
def test_ids_keep_their_vowels_and_are_safe_file_names(name, id):
    assert id_for(name) == id


def test_init_echoes_and_suggests_a_command_that_works(coach, start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    typed = "Ann\n40\n11 st 4\n\n\n\nn\nn\nn\nbkie\nbike and mat\n"
    status, out, _ = coach("init", "my file", typed=typed)
    assert status == 0 and "Understood: 71.7 kg (158 lb; 11 st 4 lb)" in out and "`bike`?" in out
    assert load_athlete("my file.toml").equipment == ("bike", "mat")
    _, *command = shlex.split(out.rpartition("Then: ")[2])
    running = start(
        *command, "--minutes", 10, "--once", "--speed", 2000, "--http-port", 0, "--mqtt-port", 0
    )
    assert running.wait() == 0 and "Time                 10:00" in running.output


def test_a_person_is_found_by_file_or_by_id(coach, daemon, tmp_path, data_folder, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_athlete(Path(), "ann", name="Here", strap="sim")
    for id in ("ann", "bo"):
        write_athlete(data_folder / "athletes", id, name="Kept")
    for given, name in (("ann", "Here"), ("ann.toml", "Here"), ("bo", "Kept")):
        assert f"for {name}," in coach("plan", "--athlete", given, "--workout", "4x4")[1]
    assert "cy: no such file" in coach("plan", "--athlete", "cy")[2]
    assert daemon("ann.toml").said(r"ann: Ready \| \d+ bpm|ann: Ready")


def test_history_and_the_class_read_well_at_80_columns(coach, data_folder, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    person = BRIEF.athlete.model_copy(update={"id": "山田-" + "long" * 10})
    ids = [
        store_session(data_folder, 30, SIMULATED, PlanningInputs(person, BRIEF.workout)).header.id
    ]
    ids += [store_session(data_folder, 30).header.id]
    out = coach("history")[1]
    assert max(map(cell_len, out.splitlines())) <= 80
    assert all(words in out for words in (*ids, "stopped, simulated", "the last 7 days"))

    state = Session(example_athlete(), load_workout("4x4")).step(0, 172)
    rows = [("Maximiliana von Hohenzollern", state, Text(state.reason)), ("Bo", state, Text())]
    console = Console(width=80)
    with console.capture() as shown:
        console.print(class_view(rows, 80))
    assert shown.get().count("until 145    172 bpm      160    0:00") == 2
    assert f"Hohenzollern: {state.reason}" in shown.get()


@pytest.mark.parametrize(
    ("later_answers", "intensity", "high_impact"),
    [("", "vigorous", True), ("n n n y", "vigorous", True), ("y n y n y", "moderate", False)],
)
def test_init_grades_the_answers_that_follow_the_first_three(
    coach, tmp_path, later_answers, intensity, high_impact
):
    typed = "".join(f"{answer}\n" for answer in f"n n n {later_answers}".split())
    assert coach("init", tmp_path / "sam", "--age", 50, "--weight-kg", 80, typed=typed)[0] == 0
    athlete = load_athlete(tmp_path / "sam.toml")
    assert (athlete.intensity, athlete.high_impact) == (intensity, high_impact)
    assert not athlete.medical_caution


def test_init_gives_a_namesake_another_id(coach, data_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    id = store_session(data_folder, 5).header.athlete
    flags = ("--age", 50, "--weight-kg", 80, "--no-medical")
    assert f"Wrote {id}-2.toml" in coach("init", "--name", id, *flags)[1]
    assert "history and link" in coach("init", id, *flags)[1]
