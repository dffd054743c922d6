"""The page's own voice module, fed the states of whole sessions with no waiting."""

import json
import re
import subprocess

import pytest

from coach import Session, load_workout
from coach.domain.athlete import example_athlete
from sim.athletes import Body, VirtualAthlete
from tests.needs import ROOT, program

SPEAK = """
import { readFileSync } from "node:fs";
import { Voice } from "./coach/web/static/voice.js";
const { states, plan, summary } = JSON.parse(readFileSync(0));
const voice = new Voice();
const calls = [...states, states[states.length - 1]].map((state, t) => {
  const athlete = { id: "a", state, plan, summary: state.now ? null : summary };
  return [t, voice.follow(athlete, state.alert, state.now?.remaining_s, 1000 * t)?.words];
});
console.log(JSON.stringify(calls.filter(([, words]) => words)));
"""
SYLLABLES_A_SECOND = 3.5  # a slow voice, and a count that owes nothing to the page's own


def seconds_for(words):
    syllables = len(re.findall(r"[aeiouy]+", re.sub(r"e\b", "", words.lower())))
    return (syllables + 1.5 * len(re.findall(r"\d", words))) / SYLLABLES_A_SECOND


def heard(workout, commands=(), surge=range(0)):
    session = Session(example_athlete().having(("bike",)), workout)
    heart, states = VirtualAthlete(Body.draw(1, "average", 62, 183)), [session.step(0, 70)]
    while now := states[-1].now:
        bpm = heart.step(now.id, now.met)
        if len(states) in commands:
            session.command(commands[len(states)])
        states.append(session.step(len(states), 158 if len(states) in surge else bpm))
    summary = {"ending": "finished", "duration_s": len(states), "kcal": 81.2, "hr_avg": 121}
    given = {"states": [s.model_dump() for s in states], "plan": session.plan, "summary": summary}
    command = [program("node"), "--input-type=module", "-e", SPEAK]
    ran = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True, cwd=ROOT)
    assert not ran.stderr
    return dict(json.loads(ran.stdout)), states


@pytest.mark.parametrize("exercises", [["stationary_bike"], ["squats", "mountain_climbers"]])
def test_it_keeps_up_with_ten_second_bouts(tmp_path, exercises):
    block = '[[blocks]]\nrounds = {}\nwork = "10s"\nrecovery = "10s"\nexercise = "{}"\n'
    laps, rounds = (1, 12) if len(exercises) == 1 else (6, 1)
    blocks = "".join(block.format(rounds, name) for name in exercises)
    (tmp_path / "w.toml").write_text(
        f"laps = {laps}\nwarmup_minutes = 3\ncooldown_minutes = 3\n{blocks}"
    )
    said, states = heard(load_workout(tmp_path / "w.toml"))
    changes = [t for t in range(1, len(states) - 1) if states[t].now.role != states[t - 1].now.role]
    assert len(changes) > 22 and set(changes) <= said.keys()
    for t in (t for t in said if states[t].now):
        assert seconds_for(said[t]) <= states[t].now.remaining_s - 2, said[t]
    whole = " ".join(said.values())
    calls = (
        "Warm-up",
        "Round 1",
        "Round 5",
        "Halfway",
        "Last round",
        "Cool-down",
        "Workout complete",
    )
    assert [whole.index(call) for call in calls] == sorted(map(whole.index, calls))
    assert whole.count("Halfway") == whole.count("Last round") == 1
    assert whole.endswith("81 calories, average pulse 121. How did it feel?")


def test_less_effort_sounds_like_less():
    said, states = heard(load_workout("4x4").lasting(20), {300: "easier"}, surge=range(400, 420))
    assert re.fullmatch(r"Easier now\. Down to \d+ watts\.", said[300])
    eased = [t for t in range(400, 425) if states[t].now.met < states[t - 1].now.met]
    assert eased and all(said[t].startswith("Ease off.") for t in eased)
    assert any(words == "2 minutes to go." for words in said.values())
