"""Sessions that are held to their file, and what is said of each cut."""

import json

import pytest

from bench.rig.processes import write_athlete
from coach import InputError, Session, load_athlete, load_workout
from coach.session.log import Event
from sim.athletes import Body, VirtualAthlete

PRESCRIPTION = "- 3m 25w\n\n3x\n- 3m 70w\n- 1m 30w\n\n- 2m 20w\n"
PATIENT = {"age": 66, "fitness": "low", "hr_rest": 58, "hr_max": None, "medical_caution": True}
SLOW_PULSE = Body(hr_rest=58, hr_max=125, peak_met=8.5, seed=2)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "rehab.txt").write_text(PRESCRIPTION)
    return tmp_path / "rehab.txt"


def ride(file, *, as_written, sensor=round, **changes):
    """The watts of each second, and the cuts that went into the record."""
    profile = {"hr_ceiling": 118, "equipment": ("bike",)} | PATIENT | changes
    athlete = load_athlete(write_athlete(file.parent)).model_copy(update=profile)
    session = Session(athlete, load_workout(file), as_written=as_written)
    heart = VirtualAthlete(SLOW_PULSE)
    state = session.step(0, 64)
    watts = []
    while state.now:
        watts.append(state.now.target_w or 0)
        state = session.step(len(watts), sensor(heart.step(state.now.id, state.now.met)))
    _, log, _ = session.so_far()
    return watts, [entry.text for entry in log if isinstance(entry, Event) and entry.kind == "cut"]


def test_a_prescription_well_under_the_ceiling_is_given_to_the_watt_and_the_second(file):
    watts, cuts = ride(file, as_written=True)
    assert watts == [25] * 180 + ([70] * 180 + [30] * 60) * 3 + [20] * 120 and not cuts


def test_otherwise_the_limit_cuts_it_and_each_cut_is_named_with_what_lifts_it(file):
    watts, cuts = ride(file, as_written=False)
    hard = [cut for cut in cuts if cut.startswith("Cut from 70 W to ")]
    assert max(watts) < 70 and len(hard) >= 3
    assert all("limit on effort" in cut and "As written" in cut for cut in hard)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_met": 4}, "hardest effort in your settings"),
        ({"hr_ceiling": 92}, "under your ceiling"),
        ({"sensor": lambda bpm: round(bpm / 2)}, "heart rate reads right"),
    ],
)
def test_max_met_the_ceiling_and_a_doubted_sensor_still_cut_it(file, changes, cause):
    watts, cuts = ride(file, as_written=True, **changes)
    assert sum(watts[180:]) < 0.9 * (3 * (70 * 180 + 30 * 60) + 20 * 120)
    assert any(cause in cut for cut in cuts)


def test_the_plan_command_takes_it_and_no_file_can_ask_for_it(coach, file, tmp_path):
    athlete = write_athlete(tmp_path, age=66, fitness="low", hr_ceiling=160, medical_caution=True)
    flags = ("plan", "--json", "--workout", file, "--athlete", athlete, "--equipment", "bike")
    usual, held = (json.loads(coach(*flags, *more)[1]) for more in ((), ("--as-written",)))
    assert max(bout["target_w"] for bout in usual["bouts"]) < 70
    assert max(bout["target_w"] for bout in held["bouts"]) == 70
    assert "As written" in " ".join(usual["notes"])
    is_cut = min(bout["target_w"] for bout in held["bouts"] if bout["role"] == "work") < 69
    assert [note.split(" cuts")[0] for note in held["notes"]] == ["Your ceiling"] * is_cut
    (tmp_path / "w.toml").write_text('as_written = true\n[[blocks]]\nwork = "9m"\nwatts = 70')
    with pytest.raises(InputError, match="as_written"):
        load_workout(tmp_path / "w.toml")
