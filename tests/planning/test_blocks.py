"""Workouts whose author fixes the shape."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach import InputError, load_workout
from coach.domain.catalogue import Gym
from coach.domain.timeline import runs_of
from coach.planning.inputs import PlanningInputs
from coach.planning.kinds.blocks.lengths import seconds_in
from coach.planning.planner import make_plan
from coach.safety.effort_limit import EffortLimit
from tests.planning.test_sets import PEOPLE

WRITTEN = {  # rounds, and the seconds of each
    "4x4": (4, 240),
    "10x1": (10, 60),
    "30-30": (16, 30),
    "tabata": (24, 20),
    "circuit": (20, 40),
    "walk-run": (8, 60),
}
ROWING = '[[blocks]]\nrounds = 8\nwork = "40s"\nrecovery = "20s"\nexercise = "rowing"\n'


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "mine.toml").write_text(text)
        return tmp_path / "mine.toml"

    return write


def plan_for(workout, who="average", gym=None):
    return make_plan(PlanningInputs(PEOPLE[who], load_workout(workout), gym).first_request())


def lengths(plan, role="work"):
    return [run[-1].end_s - run[0].start_s for run in runs_of(plan.bouts, role)]


def work(plan):
    return [bout.step for bout in plan.bouts if bout.step.role == "work"]


@pytest.mark.parametrize("stations", [None, {}, {"rower": 1}])
@pytest.mark.parametrize("name", WRITTEN)
def test_each_protocol_is_as_written_for_anyone_with_any_equipment(name, stations):
    rounds, seconds = WRITTEN[name]
    for who, athlete in PEOPLE.items():
        plan = plan_for(name, who, None if stations is None else Gym(stations=stations))
        assert (plan.status, plan.relaxed, lengths(plan)) == ("optimal", (), [seconds] * rounds)
        assert (plan.bouts[0].step.role, plan.bouts[-1].step.role) == ("warmup", "cooldown")
        assert max(pulse.high for pulse in plan.pulses.values()) <= athlete.ceiling_bpm
        assert stations is None or {b.step.station for b in plan.bouts} <= {None, *stations}


def test_a_circuit_changes_exercise_each_round_and_suits_the_person():
    unfit, fit = (
        [step.activity for step in work(plan_for("circuit", who))] for who in ("unfit", "fit")
    )
    assert len(set(unfit)) == len(set(fit)) == 10 and unfit[:10] == unfit[10:]
    assert (unfit[1], fit[1]) == ("wall_push_ups", "push_ups")


def test_a_circuit_goes_back_to_its_harder_exercises_when_a_passing_limit_lifts():
    free = PlanningInputs(PEOPLE["fit"], load_workout("circuit"), None).first_request()
    held = make_plan(replace(free, limit=EffortLimit(held_met=4.5)))
    lifted = make_plan(replace(free, bouts=held.bouts))
    assert work(held)[1].activity == "wall_push_ups"
    assert work(lifted)[1].activity == "push_ups"


def test_walk_run_runs_for_those_who_can():
    done = [{step.label for step in work(plan_for("walk-run", who))} for who in PEOPLE]
    assert done == [{"Walk"}, {"Run"}, {"Run"}]


def test_a_band_above_the_ceiling_is_cut_and_the_preview_says_so():
    assert plan_for("4x4").notes == (
        "Your ceiling of 152 cuts the target of 153–171 bpm to 134–148. "
        "A measured maximum in your settings would raise it.",
    )


def test_each_word_is_harder_than_the_last(write):
    words = ("easy", "moderate", "hard", "Very Hard")
    mets = [work(plan_for(write(f'{ROWING}effort = "{word}"')))[-1].met for word in words]
    assert mets[0] < mets[1] < mets[2] <= mets[3]


@pytest.mark.parametrize(("minutes", "rounds"), [(None, 10), (18, 8), (15, 6), (40, 10)])
def test_rounds_are_chosen_to_fit_the_time(write, minutes, rounds):
    head = f"minutes = {minutes}\n" if minutes else ""
    ramps = "warmup_minutes = 3\ncooldown_minutes = 3\n" if minutes else ""
    block = ROWING.replace("= 8", "= [6, 10]").replace('"20s"', '["50s", "60s"]')
    plan = plan_for(write(head + ramps + block))
    assert (lengths(plan), plan.relaxed) == ([40] * rounds, ())


def test_with_too_little_time_rounds_are_left_out_and_it_says_so(write):
    plan = plan_for(write('extends = "4x4"\nminutes = 20'))
    assert lengths(plan)[:2] == [240, 240] and "rounds" in plan.relaxed
    assert any("Left out" in note for note in plan.notes)


def test_a_bout_longer_than_the_workout_is_cut_to_fit(write):
    plan = plan_for(write('minutes = 15\n[[blocks]]\nwork = "20m"'))
    assert len(lengths(plan)) == 1 and 9 * 60 <= lengths(plan)[0] <= 10 * 60


def test_one_bout_may_fill_most_of_three_hours(write):
    assert lengths(plan_for(write('[[blocks]]\nwork = "2h50m"\neffort = "easy"'))) == [170 * 60]


def test_a_warm_up_and_a_cool_down_are_added_only_if_the_file_has_none(write):
    easy = '[[blocks]]\nwork = "{}"\neffort = "easy"\n'
    added, own = (
        plan_for(write(ROWING)),
        plan_for(write(easy.format("3m") + ROWING + easy.format("1:30"))),
    )
    assert (lengths(added, "warmup"), lengths(added, "cooldown")) == ([300], [300])
    assert (lengths(own, "warmup"), lengths(own, "cooldown")) == ([180], [90])
    bare = load_workout(
        write("warmup_minutes = 0\ncooldown_minutes = 0\n" + ROWING.replace("40s", "10s"))
    )
    assert bare.total_s == 240


def test_floor_work_stands_in_for_a_block_whose_station_is_missing(write):
    plan = plan_for(write(ROWING + ROWING.replace("rowing", "squats")), gym=Gym(stations={}))
    assert lengths(plan) == [40] * 16 and plan.relaxed == ("exercise",)
    assert plan.notes[-1].startswith("Standing in")


@pytest.mark.parametrize("text", ["90s", "1m30s", "1:30", "1m30", "1.5 min", "0:01:30", "1M 30S"])
def test_lengths_as_people_write_them(text):
    assert seconds_in(text) == 90


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"40s"', "40", 'Write it as "40s"'),
        ('"40s"', '"42s"', 'steps of 5 s. Write "40s"'),
        ('"40s"', '"40m"', "the limit is 180"),
        ("= 8", "= [9, 6]", "smaller number first"),
        ('recovery = "20s"', "", "need a `recovery`"),
        ('"rowing"', '"rowng"', "Did you mean `rowing`"),
        ("rounds", "round", "Did you mean `rounds`"),
        ('exercise = "rowing"', 'effort = "hard"\nreserve = [0.7, 0.8]', "Keep one"),
        ('exercise = "rowing"', "reserve = [70, 80]", "less than or equal to 1"),
    ],
)
def test_a_mistake_is_named_with_its_cure(write, old, new, words):
    with pytest.raises(InputError, match=r"mine\.toml") as refusal:
        load_workout(write(ROWING + ROWING.replace(old, new)))
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["tabata", "4x4", "circuit"])
@pytest.mark.parametrize("keep", ["both", "bouts", "minutes", "bare bouts"])
def test_its_plans_check_however_they_are_told(coach, tmp_path, name, keep):
    plan = json.loads(coach("plan", "--json", "--workout", name)[1])
    for key in {"bouts", "minutes"} - {keep.split()[-1]} if keep != "both" else ():
        del plan[key]
    for bout in plan["bouts"] if keep == "bare bouts" else ():
        del bout["set"]
    (tmp_path / "p.json").write_text(json.dumps(plan))
    assert coach("check", tmp_path / "p.json")[0] == 0


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (
            lambda a, b: (
                a.update(duration_s=45),
                b.update(start_s=b["start_s"] + 5, duration_s=15),
            ),
            "work",
        ),
        (lambda a, b: a.update(activity="rest", role="recovery"), "rounds"),
        (lambda a, b: a.update(activity="rest", role="recovery"), "recovery"),
        (lambda a, b: a.update(activity="squats"), "exercise"),
        (lambda a, b: a["set"].update(number=7), "blocks"),
        (lambda a, b: a.update(hr=175), "ceiling"),
    ],
)
def test_the_checker_holds_a_plan_to_its_blocks(coach, write, tmp_path, spoil, rule):
    plan = json.loads(coach("plan", "--json", "--workout", write(ROWING))[1])
    index = [bout["role"] for bout in plan["bouts"]].index("work") + 2
    spoil(*plan["bouts"][index : index + 2])
    (tmp_path / "p.json").write_text(json.dumps(plan | {"minutes": []}))
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 1 and f"  {rule}:" in out


def test_it_goes_on_from_a_past_of_minutes(coach, tmp_path):
    done = ["marching"] * 8 + ["rowing"] * 4 + ["rest"]
    (tmp_path / "past.json").write_text(json.dumps({"done": done, "hr": 130}))
    plan = json.loads(
        coach("plan", "--json", "--workout", "4x4", "--from", tmp_path / "past.json")[1]
    )
    later = [b for b in plan["bouts"] if b["role"] == "work" and b["start_s"] >= 13 * 60]
    assert [minute["activity"] for minute in plan["minutes"][:13]] == done
    assert [(b["activity"], b["duration_s"]) for b in later] == [("rowing", 240)] * 3


def span(least, most):
    return st.lists(st.integers(least, most), min_size=2, max_size=2).map(sorted)


BLOCKS = st.fixed_dictionaries(
    {
        "rounds": span(1, 6),
        "work": st.sampled_from(["5s", "20s", "45s", "2m", "7m"]),
        "recovery": span(1, 24).map(lambda pair: [f"{5 * n}s" for n in pair]),
    },
    optional={
        "exercise": st.sampled_from(["rowing", "burpees", ["running", "ski_erg"], "bird_dogs"]),
        "effort": st.sampled_from(["easy", "moderate", "very hard"]),
        "after": st.sampled_from(["0s", "2m"]),
    },
)


@settings(max_examples=80)
@given(
    st.lists(BLOCKS, min_size=1, max_size=3),
    st.sampled_from([None, 4, 11, 50]),
    st.sampled_from(list(PEOPLE)),
)
def test_any_blocks_get_a_solved_plan_that_the_checker_takes(write, blocks, minutes, who):
    tables = (
        "[[blocks]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in b.items()) for b in blocks
    )
    plan = plan_for(write(f"minutes = {minutes}\n" * bool(minutes) + "".join(tables)), who)
    assert plan.status == "optimal"
    assert minutes or set(plan.relaxed) <= {"exercise", "recovery", "rounds"}
