"""What a rider needs is in view and large on every phone, in the most crowded states."""

import json

import pytest
from playwright.sync_api import expect

from bench.rig.phone import meanwhile
from coach import load_workout
from tests.web.conftest import PHONE, serious_faults

TELEVISION = (1280, 720)
UPRIGHT = [(320, 568), (390, 664), (360, 740), (412, 915)]
SIZES = [*UPRIGHT, (568, 320), (667, 375), (844, 390), TELEVISION]
THUMB_PX = 43.9
ESSENTIALS = ["exercise", "setting", "countdown", "bpm"]
CATALOGUE = load_workout().catalogue.values()
LONGEST_NAME = max((each.label for each in CATALOGUE), key=len)
LONGEST_INSTRUCTION = max((each.instruction or "" for each in CATALOGUE), key=len)

RIDING = {
    "id": "stationary_bike",
    "label": "Bike, very hard",
    "station": "bike",
    "role": "work",
    "hint": "285 W · 9/10, too hard to talk",
    "target_w": 284,
    "instruction": "Pedal at 80 to 90 rpm. The coach sets the load.",
    "remaining_s": 1200,
    "duration_s": 1440,
    "round": 10,
    "rounds": 12,
}
ON_THE_FLOOR = RIDING | {
    "id": "floor",
    "label": f"{LONGEST_NAME}, moderate",
    "station": None,
    "role": "recovery",
    "hint": "steady to fast · 6/10, a few words at a time",
    "instruction": LONGEST_INSTRUCTION,
}
RUNNING = RIDING | {"label": "Run, hard", "hint": "12.5 km/h (7.8 mph) · 8/10, too hard to talk"}
BIKE = {"power_w": 1012, "cadence_rpm": 88, "speed_kmh": 30, "incline_pct": None, "name": "Bike"}
BIKE |= {"kind": "bike", "controlled": True, "distance_m": 12000}
BELT = BIKE | {"kind": "treadmill", "speed_kmh": 12.4, "controlled": False}
NOTICE = "Lighter for the rest of this bout: your heart rate was heading close to your ceiling"
HELD = RIDING | {"id": "rest", "label": "Rest, easy", "open_ended": True, "until_bpm": 145}
HELD |= {"hint": None, "instruction": "Stand or sit, and breathe."}
AT_CEILING = "You reached your ceiling. Rest until your heart rate is down to 145"
ON_A_PHONE = {"source": "phone", "phone": {"holder": None, "reads_machine": True}}
CASES = {
    "a set bike": ({"now": RIDING, "machine": BIKE, "reason": NOTICE}, {"can_control": True}),
    "a treadmill": ({"now": RUNNING, "machine": BELT}, {}),
    "before another exercise": ({"now": ON_THE_FLOOR}, {}),
    "a notice": ({"now": ON_THE_FLOOR, "reason": NOTICE}, {}),
    "easing off": ({"now": RIDING, "machine": BIKE, "alert": "ease_off", "reason": NOTICE}, {}),
    "at the ceiling": ({"now": HELD, "hr": 161, "alert": "guard", "reason": AT_CEILING}, {}),
    "after a reload": (
        {"now": ON_THE_FLOOR, "hr": None, "alert": "no_signal", "reason": "Staying light for now"},
        ON_A_PHONE,
    ),
}
# For each id: the size of its type, and whether all of its text is on the screen and uncovered.
MEASURED = """(ids) => Object.fromEntries(ids.map((id) => {
  const node = document.getElementById(id);
  const range = document.createRange();
  range.selectNodeContents(node);
  const { left, right, top, bottom, width, height } = range.getBoundingClientRect();
  const [across, down] = [Math.min(width / 10, 4), height / 4];
  const sides = [left + across, right - across];
  const corners = sides.flatMap((x) => [[x, top + down], [x, bottom - down]]);
  const isSeen = corners.every(([x, y]) => {
    const there = document.elementFromPoint(x, y);
    return there && (node.contains(there) || there.contains(node));
  });
  return [id, { px: parseFloat(getComputedStyle(node).fontSize), isSeen: width > 0 && isSeen }];
}))"""
OTHER_TYPE_PX = """(ids) => Math.max(...[...document.querySelectorAll("body *")]
  .filter((node) => node.checkVisibility({ visibilityProperty: true }))
  .filter((node) => [...node.childNodes].some((child) => child.nodeValue?.trim()))
  .filter((node) => !ids.some((id) => node.closest(`#${id}`)))
  .map((node) => parseFloat(getComputedStyle(node).fontSize)))"""

HARD_TO_PRESS = """(least) => [...document.querySelectorAll("button")]
  .filter((button) => button.checkVisibility({ visibilityProperty: true }))
  .filter((button) => {
    const { width, height, right, bottom } = button.getBoundingClientRect();
    return Math.min(width, height) < least || right > innerWidth || bottom > innerHeight;
  })
  .map((button) => button.textContent)"""


@pytest.fixture
def shown(daemon, ann, subscribe, open_page):
    """Changes to a real session's messages, shown as those of another person on the broker."""
    running = daemon("--athlete", ann, "--strap", "sim")
    broker = subscribe(running.mqtt_port)
    broker.expect(lambda state: state["hr"])
    broker.command("start")
    state = broker.expect(lambda state: state["now"])
    info = broker.expect(leaf="info") | {"name": "Bartholomew"}
    page = open_page(f"{running.url}?athlete=bo")

    def show(changes, about, size=PHONE):
        page.set_viewport_size(size)
        now = state["now"] | changes["now"]
        coming = state["now"] | {"label": "Row, very hard", "instruction": LONGEST_INSTRUCTION}
        changed = state | {"hr": 148, "next": coming} | changes | {"now": now}
        broker.publish("info", json.dumps(info | about), "bo", retain=True)
        meanwhile(
            page,
            lambda: (
                broker.publish("state", json.dumps(changed), "bo", retain=True)
                or page.locator("#instruction").text_content() == now["instruction"]
            ),
        )
        page.wait_for_timeout(250)
        return page

    return show


def test_the_cue_the_countdown_and_the_pulse_are_largest_and_always_in_view(shown):
    faults = []
    for name, case in CASES.items():
        for width, height in SIZES:
            page = shown(*case, {"width": width, "height": height})
            needed = [*ESSENTIALS, "instruction", *["next"] * ("alert" not in case[0])]
            found = page.evaluate(MEASURED, needed + ["machine-work"] * ("machine" in case[0]))
            wrong = [f"{id} is hidden" for id, its in found.items() if not its["isSeen"]]
            other_px = page.evaluate(OTHER_TYPE_PX, ESSENTIALS)
            wrong += [f"{id} is small" for id in ESSENTIALS if found[id]["px"] < other_px]
            if (width, height) != TELEVISION:
                wrong += [f"{b} is hard to press" for b in page.evaluate(HARD_TO_PRESS, THUMB_PX)]
            faults += [f"{name}, {width}×{height}: {what}" for what in wrong]
        assert not serious_faults(shown(*case)), name
    assert not faults, "\n".join(faults)


def test_there_is_one_target_and_the_present_instruction_stays_beside_the_next(shown):
    page = shown({"now": RIDING, "machine": BIKE | {"power_w": 283}}, {})
    expect(page.locator("#setting")).to_have_text("285 W")
    expect(page.locator("#machine-work")).to_have_text("283 W ✓")
    page = shown({"now": ON_THE_FLOOR | {"instruction": "Lift your knees."}}, {})
    expect(page.locator("#instruction")).to_be_visible()
    expect(page.locator("#next-how")).to_have_text(f"Next: {LONGEST_INSTRUCTION}")
