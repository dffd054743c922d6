"""Plans made of sets, held to the rules as a trainer would state them."""

import itertools
import json
import statistics
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.rig.processes import write_workout
from coach import InputError, load_workout
from coach.domain.athlete import Athlete
from coach.domain.catalogue import Gym, shipped_catalogue
from coach.domain.timeline import by_minute, cues, minute_ends, round_starts, since
from coach.planning.checker import approve
from coach.planning.from_past import continuing
from coach.planning.inputs import PlanningInputs
from coach.planning.kinds.sets.rules import sets_in
from coach.planning.planner import make_plan

PEOPLE = {
    "unfit": Athlete(id="a", age=60, weight_kg=92, hr_rest=78, fitness="low"),
    "average": Athlete(id="b", age=40, weight_kg=75),
    "fit": Athlete(id="c", age=25, weight_kg=68, hr_rest=50, fitness="athlete"),
}
FLOOR_SETS = ("aerobics", "dancing", "jogging_on_the_spot", "hiit_circuit")
SHIPPED = ("intervals", "beginner", "bodyweight", "bike", "zone2")


def plan_for(workout="intervals", who="average", gym=None, minutes=None, day=0, **profile):
    rules = load_workout(workout)
    rules = rules.model_copy(update={"minutes": minutes or rules.minutes})
    return make_plan(
        PlanningInputs(PEOPLE[who].model_copy(update=profile), rules, gym, day).first_request()
    )


def exercises(plan):
    return Counter(step.activity for step in by_minute(plan.bouts) if not step.is_rest)


@pytest.mark.parametrize("who", PEOPLE)
@pytest.mark.parametrize("workout", ["intervals", "bodyweight"])
def test_a_trainer_would_recognise_it(workout, who):
    plan = plan_for(workout, who)
    mets, used = [step.met for step in by_minute(plan.bouts)], exercises(plan)
    work = [bout for bout in cues(plan.bouts) if bout.step.role == "work"]
    assert mets[:5] == sorted(mets[:5]) and mets[0] < mets[4]
    assert max(mets[-5:]) < min(bout.step.met for bout in work)
    assert plan.pulses[3600].bpm < plan.pulses[work[-1].end_s].bpm - 15
    assert all(30 <= bout.duration_s <= 240 for bout in work)
    for before, after in itertools.pairwise(work):
        least_s = 30 if before.step.set == after.step.set else 60
        assert least_s <= after.start_s - before.end_s <= 120
    seconds = Counter(bout.step.activity for bout in work for _ in range(bout.duration_s))
    assert 4 <= len(used) <= 6 and max(seconds.values()) <= 15 * 60
    visits = [name for name, _ in itertools.groupby(bout.step.activity for bout in work)]
    assert len(visits) == len(set(visits))
    assert max(pulse.high for pulse in plan.pulses.values()) <= PEOPLE[who].ceiling_bpm


@pytest.mark.parametrize("workout", SHIPPED)
def test_any_length_keeps_every_rule(workout):
    for minutes in (*range(15, 48), *range(48, 121, 8)):
        plan = plan_for(workout, list(PEOPLE)[minutes % 3], minutes=minutes)
        assert (len(by_minute(plan.bouts)), plan.relaxed, plan.status) == (minutes, (), "optimal")


def test_each_shipped_workout_is_what_it_says():
    catalogue = shipped_catalogue()
    assert len(catalogue) >= 20 and load_workout("paper").activities.keys() <= catalogue.keys()
    assert {catalogue[name].impact for name in exercises(plan_for("beginner", "fit"))} == {"low"}
    assert {step.station for step in by_minute(plan_for("bodyweight", "fit").bouts)} == {None}
    assert list(exercises(plan_for("bike"))) == ["stationary_bike"]
    assert plan_for("zone2").objective >= 40  # minutes in the band


@pytest.mark.parametrize("who", PEOPLE)
@pytest.mark.parametrize("workout", ["intervals", "bike", "bodyweight"])
def test_sets_contrast_and_recoveries_are_active(workout, who):
    bouts = plan_for(workout, who, day=3).bouts
    sets = sets_in(bouts)
    shapes = [(*shape[1:], len(round_starts(bouts, shape))) for shape in sets]
    short, long = (pick(sets, key=lambda shape: shape.work_s) for pick in (min, max))
    assert len(set(shapes)) == len(shapes) and long.work_s >= 2 * short.work_s
    assert (short.work_s < 60) == (who != "unfit")
    assert not any(bout.step.is_rest for bout in bouts)


@pytest.mark.parametrize("who", PEOPLE)
def test_a_beginner_has_short_bouts_that_stay_moderate(who):
    plan = plan_for("beginner", who, day=3)
    assert {shape.work_s for shape in sets_in(plan.bouts)} <= {60, 90, 120}
    assert max(pulse.bpm for pulse in plan.pulses.values()) < PEOPLE[who].at_reserve(0.6)
    assert not any(bout.step.is_rest for bout in plan.bouts)


def test_short_bouts_are_harder_than_long_ones():
    sets = [pair for day in range(4) for pair in sets_in(plan_for(day=day).bouts).items()]
    short = [step.met for shape, step in sets if shape.work_s < 60]
    long = [step.met for shape, step in sets if shape.work_s >= 180]
    assert statistics.fmean(short) > 1.1 * statistics.fmean(long)


def test_the_warm_up_leads_into_the_first_bout_on_its_machine():
    bouts = plan_for(gym=Gym(stations={"rower": 1}), exclude=tuple(FLOOR_SETS)).bouts
    *warm_up, first = bouts[: [bout.step.role for bout in bouts].index("work") + 1]
    assert {bout.step.role for bout in warm_up} == {"warmup"}
    assert warm_up[-1].step.activity == first.step.activity == "rowing"
    assert 0.7 * first.step.met < warm_up[-1].step.met < first.step.met


def test_days_differ_and_a_day_repeats():
    days = [
        tuple(step.activity for step in sets_in(plan_for(day=d).bouts).values()) for d in range(7)
    ]
    assert len(set(days)) >= 6 and len(set().union(*days)) >= 7
    assert plan_for(day=2).bouts == plan_for(day=2).bouts


def test_the_fitter_get_more_work_and_calories_follow_weight():
    work = [sum(step.met for step in by_minute(plan_for(who=who).bouts)) for who in PEOPLE]
    assert work == sorted(work)
    assert plan_for(weight_kg=150).objective == pytest.approx(2 * plan_for().objective, abs=0.2)


def test_exclusions_and_the_gym_are_respected():
    plan = plan_for(
        who="fit",
        gym=Gym(stations={"rower": 1, "bike": 0}),
        exclude=("shadow_boxing",),
        high_impact=False,
    )
    assert {step.station for step in by_minute(plan.bouts)} <= {None, "rower"}
    assert "shadow_boxing" not in exercises(plan)
    assert {shipped_catalogue()[name].impact for name in exercises(plan)} == {"low"}
    with pytest.raises(InputError, match="none of its exercises is left"):
        plan_for("bike", gym=Gym(stations={}))


def test_a_users_own_exercise_is_planned_and_checked(coach, tmp_path):
    (tmp_path / "more.toml").write_text(
        '[exercises.sled]\nlabel = "Sled"\nimpact = "low"\ninstruction = "Push."\n'
        'efforts = [{ name = "steady", met = 6.0 }]\n'
    )
    workout = write_workout(
        tmp_path,
        "bike",
        catalogue="more.toml",
        exercises=["sled"],
        max_exercises=2,
        warmup_with=["marching"],
    )
    _, out, _ = coach("plan", "--json", "--workout", workout)
    assert "sled" in {minute["activity"] for minute in json.loads(out)["minutes"]}
    (tmp_path / "p.json").write_text(out)
    assert coach("check", tmp_path / "p.json", "--catalogue", tmp_path / "more.toml")[0] == 0


def test_the_checker_finds_a_missing_recovery(coach, tmp_path):
    plan = json.loads(coach("plan", "--json")[1])
    index = [bout["role"] for bout in plan["bouts"]].index("recovery")
    work, recovery = plan["bouts"][index - 1 : index + 1]
    recovery |= work | {key: recovery[key] for key in ("start_s", "duration_s")}
    (tmp_path / "p.json").write_text(json.dumps(plan))
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 1 and "work_minutes" in out


@settings(max_examples=60)
@given(
    st.sampled_from(SHIPPED),
    st.lists(
        st.tuples(st.sampled_from(["rest", "rest", *shipped_catalogue()]), st.integers(1, 6)),
        max_size=14,
    ),
    st.integers(40, 220),
)
def test_any_past_and_any_heart_rate_get_a_solved_plan_under_the_ceiling(
    tmp_path, workout, runs, hr
):
    rules = load_workout(workout)
    done = [name for name, minutes in runs for _ in range(minutes)][: rules.minutes]
    (tmp_path / "past.json").write_text(json.dumps({"done": done, "hr": hr}))
    request = continuing(
        PlanningInputs(PEOPLE["average"], rules).first_request(), tmp_path / "past.json"
    )
    plan = make_plan(request)
    assert (
        plan.status != "fallback"
        and [step.activity for step in by_minute(plan.bouts)[: len(done)]] == done
    )
    ends = minute_ends(since(plan.bouts, 60 * len(done)))
    coming = [(step, plan.pulses[t_s]) for t_s, step in ends]
    assert all(step.is_rest or pulse.high <= request.ceiling + 1e-6 for step, pulse in coming)


@pytest.mark.parametrize("who", PEOPLE)
def test_whoever_avoids_an_exercise_is_given_nothing_that_is_made_of_it(who):
    catalogue = shipped_catalogue()
    athlete = PEOPLE[who].model_copy(update={"exclude": ("squats", "lunges", "push_ups")})
    for name in PlanningInputs(athlete, load_workout("bodyweight")).allowed:
        words = catalogue[name].instruction.lower().replace("wall push-ups", "")
        assert not any(word in words for word in ("squat", "lunge", "push-up")), name


def test_a_catalogue_is_told_of_a_part_that_does_not_exist(tmp_path):
    (tmp_path / "mine.toml").write_text(
        '[exercises.a]\nlabel = "A"\nimpact = "low"\ninstruction = "Go"\n'
        'contains = ["squat"]\nefforts = [{ name = "slow", met = 4 }]'
    )
    with pytest.raises(InputError, match="Did you mean `squats`"):
        load_workout("intervals", tmp_path / "mine.toml")


@pytest.mark.parametrize("share", [0, 0.05, 0.3])
@pytest.mark.parametrize("who", PEOPLE)
def test_the_share_near_the_ceiling_is_kept_and_not_excused(who, share):
    rules = load_workout().model_copy(
        update={"max_near_ceiling_share": share, "near_ceiling_bpm": 15, "minutes": 30}
    )
    inputs = PlanningInputs(PEOPLE[who], rules)
    plan = make_plan(inputs.first_request())
    for done_s in range(0, 1500, 130):
        request = replace(inputs.first_request(), bouts=plan.bouts, done_s=done_s)
        draft = rules.solve(replace(request, promised_s=done_s))
        assert "max_near_ceiling_share" not in draft.gave_way
        approve(request, draft)
