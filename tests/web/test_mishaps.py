"""The page under double taps, a dead daemon, its own faults, and eyes that are not the owner's."""

import pytest
from playwright.sync_api import expect

from bench.rig.processes import write_athlete
from coach import load_athlete
from tests.web.conftest import PHONE, TV, press

PLACES = """(bar) => Object.fromEntries([...document.querySelectorAll(`${bar} > *`)]
  .filter((button) => !button.hidden)
  .map((button, index) => [button.id || index, JSON.stringify(button.getBoundingClientRect())]))"""


def tap_twice(page, name):
    box = page.get_by_role("button", name=name, exact=True).bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(150)


def class_of(tmp_path, *names, strap="mqtt"):
    for name in names:
        write_athlete(tmp_path / "class", name.lower(), name=name, strap=strap)
    return ("--athlete", tmp_path / "class", "--room", "hall")


def test_no_screen_looks_live_once_the_daemon_or_its_own_drawing_has_failed(
    daemon, start, mosquitto, open_page, tmp_path
):
    people = class_of(tmp_path, "Ann", "Bo", strap="sim")
    running = daemon(*people, "--together", "--once", "--broker", mosquitto.url)
    url = start("display", "--broker", mosquitto.url, "--http-port", 0).url
    page = open_page(url)
    expect(page.locator("#class-phase")).to_have_text("Warm-up")
    running.kill()
    expect(page.locator("#banner")).to_contain_text("Coach offline")
    expect(page.locator(".tile .rate b")).to_have_text(["––", "––"])

    warning = "This screen is not live"
    expect(page.get_by_text(warning)).to_be_hidden()
    plain = open_page(f"{url}plain")
    expect(plain.locator("#people")).to_contain_text("NO CONNECTION")
    for broken in (page, plain):
        broken.evaluate("""addEventListener("error", (event) => event.preventDefault());
            document.querySelectorAll = document.createElement = null""")
        broken.wait_for_function("(words) => document.body.innerText.includes(words)", arg=warning)


@pytest.mark.parametrize("size", [PHONE, {"width": 412, "height": 1100}, TV])
def test_a_persons_buttons_stay_put_and_a_double_tap_is_one(
    daemon, subscribe, open_page, ann, size
):
    running = daemon("--athlete", ann, "--strap", "mqtt", "--speed", 10)
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    screen.bpm["ann"] = 100
    page = open_page(running.url, size)
    press(page, "Start")
    expect(page.locator("#controls")).to_be_visible()
    places = page.evaluate(PLACES, "#controls")
    page.wait_for_timeout(700)
    tap_twice(page, "Pause")
    expect(page.locator("#exercise")).to_have_text("Paused")
    assert page.evaluate(PLACES, "#controls") == places
    screen.bpm["ann"] = 240
    expect(page.locator("#exercise")).to_have_text("Stop exercising")
    assert page.evaluate(PLACES, "#controls") == places
    assert [reply["command"] for reply in screen.all("reply")] == ["start", "pause"]


@pytest.mark.parametrize("size", [PHONE, TV])
def test_the_trainers_buttons_stay_put(daemon, subscribe, open_page, tmp_path, size):
    running = daemon(*class_of(tmp_path, "Ann", "Bo", strap="sim"), "--together")
    screen = subscribe(running.mqtt_port)
    screen.expect_room(lambda room: not room["left_out"])
    page = open_page(running.url, size)
    expect(page.locator("#class-phase")).to_have_text("Ready")
    seen = [page.evaluate(PLACES, "#trainer")]
    for button, phase in (("Start the class", "Warm-up"), ("Pause everyone", "Paused")):
        tap_twice(page, button)
        expect(page.locator("#class-phase")).to_have_text(phase)
        seen.append(page.evaluate(PLACES, "#trainer"))
    places = {pair for each in seen for pair in each.items()}
    assert len(places) == len(dict(places)) == len({place for _, place in places})
    assert len(screen.heard["coach/daemons/hall/reply"]) == 2


def test_standing_halts_come_before_passed_ones_and_outlast_the_results(
    daemon, subscribe, open_page, tmp_path
):
    running = daemon(*class_of(tmp_path, "Ann", "Bo", "Cy", "Di"), "--together", "--speed", 10)
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    screen.bpm.update(ann=100, bo=100, cy=100, di=100)
    screen.expect_room(lambda room: not room["left_out"])
    screen.command_all("start")
    screen.bpm["ann"] = 240
    screen.expect(lambda state: state["alert"] == "halt")
    screen.bpm.update(ann=100, bo=240, cy=240, di=240)
    screen.expect(lambda state: state["can_confirm"])
    screen.command("confirm")
    screen.expect_room(lambda room: len(room["alarms"]) == 4)
    page = open_page(running.url)
    expect(page.locator("#alarms strong")).to_have_count(2)
    assert "Ann" not in "".join(page.locator("#alarms strong").all_inner_texts())
    expect(page.locator("#alarms .more")).to_contain_text("Stop exercising too")
    screen.command_all("stop")
    screen.command_all("acknowledge")
    expect(page.locator("#results")).to_be_visible()
    expect(page.locator("#halted button")).to_have_text(["Bo", "Cy", "Di"])


def test_a_hidden_name_stays_hidden_and_a_watch_link_gets_no_record(
    daemon, subscribe, open_page, tmp_path
):
    people = class_of(tmp_path, "Ann", "Bo", strap="sim")
    running = daemon(*people, "--lan", "--listen", "127.0.0.1", "--speed", 10)
    screen = subscribe(running.mqtt_port)
    screen.expect_room()
    guest = {"guest": True, "hides": [True, False]}
    guest["answers"] = {"name": "Secret", "age": 30, "weight_kg": 70}
    id = screen.command_all("save", data=guest)["data"]["athlete"]
    page = open_page(running.url)
    page.locator(".tile", has_text="No. ").click()
    page.get_by_role("link", name="Their screen").click()
    expect(page.locator("#title")).to_contain_text("No. ")
    assert "secret" not in screen.command_all("keep", data={"athlete": id})["reason"].lower()

    screen.command("start")
    screen.expect(lambda state: state["elapsed_s"] > 5)
    screen.command("stop")
    for link, status in (("Control", 200), ("Watch", 403)):
        url = running.said(rf"{link}: +(\S+)")[1].replace("?", "download?athlete=ann&format=json&")
        assert page.request.get(url).status == status


def test_settings_ask_anew_for_a_ceiling_and_history_takes_a_rating_and_remove_removes(
    daemon, subscribe, open_page, data_folder
):
    file = write_athlete(data_folder / "athletes", name="Ann", hr_ceiling=175)
    running = daemon("--strap", "sim", "--speed", 10)
    screen = subscribe(running.mqtt_port)
    screen.expect()
    screen.command("start")
    screen.expect(lambda state: state["elapsed_s"] > 5)
    screen.command("stop")
    screen.command("choose")
    page = open_page(f"{running.url}#history", PHONE)
    page.locator("#sessions").get_by_text("How did it feel?").click()
    press(page, "Too hard")
    expect(page.locator("#sessions")).to_contain_text("felt too hard")

    page.goto(f"{running.url}#settings")
    ceiling = page.get_by_label("Ceiling, bpm")
    expect(ceiling).to_have_value("175")
    page.get_by_label("beta blocker").check()
    expect(ceiling).to_have_value("")
    ceiling.fill("120")
    press(page, "Save")
    expect(page.locator("#toast")).to_contain_text("Your ceiling is 120")
    assert load_athlete(file).medical_caution

    page.get_by_role("link", name="Settings").click()
    press(page, "Remove this person")
    page.get_by_label("Also erase").check()
    press(page, "Yes, remove")
    expect(page.locator("#setup-title")).to_contain_text("Welcome")
    assert not file.exists() and not (data_folder / "removed").exists()
