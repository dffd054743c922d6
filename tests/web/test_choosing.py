"""Choosing, keeping one's own workouts, and being told whenever something did not go as asked."""

import re

import pytest
from playwright.sync_api import expect

from bench.rig.processes import free_port, write_athlete
from tests.web.conftest import fits, press, serious_faults

SMALL = {"width": 320, "height": 568}
FILE_TERMS = re.compile(r"[a-z]_[a-z]|\.toml|`")
ZWO = (
    "<workout_file><name>{}</name><workout>"
    '<SteadyState Duration="600" Power="{}"/></workout></workout_file>'
)


@pytest.fixture
def home(daemon, data_folder, open_page):
    """Someone who is kept in the data folder, on a small phone."""

    def home(*flags, **settings):
        write_athlete(data_folder / "athletes", name="Ann", **settings)
        page = open_page(daemon("--strap", "sim", *flags).url, SMALL)
        expect(page.locator("#strap-pulse")).to_contain_text("♥")
        return page

    return home


def titles(page):
    return page.locator("#workouts h2, .workout button").all_text_contents()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def send_file(page, name, text):
    file = {"name": name, "mimeType": "text/xml", "buffer": text.encode()}
    page.locator("#import-file").set_input_files(file)


@pytest.mark.parametrize(
    ("fitness", "suited", "other"), [("low", "Walk", "Tabata"), ("athlete", "4x4", "Walk")]
)
def test_each_workout_says_what_it_is_and_those_that_suit_come_first(home, fitness, suited, other):
    page = home(fitness=fitness)
    order = titles(page)
    assert order.index(suited) < order.index("Also on offer") < order.index(other)
    card = page.locator(".workout", has=page.get_by_role("button", name="4x4"))
    expect(card).to_contain_text(re.compile(r"Very hard · \d+\smin Four long, hard bouts"))
    heights = re.findall(r"V([\d.]+)h", card.locator("path").get_attribute("d"))
    assert heights.count(min(heights, key=float)) == 4
    card.click(position={"x": 250, "y": 45})
    expect(page.locator("#title")).to_contain_text("4x4")
    assert fits(page) and not serious_faults(page)


def test_ones_own_are_edited_renamed_and_deleted_and_changes_are_never_dropped_unasked(home):
    page = home()
    follow(page, "Build your own")
    page.get_by_label("Rounds").fill("8")
    for leave in (lambda: press(page, "Back"), page.go_back):
        leave()
        expect(page.locator("#dialog")).to_contain_text("Drop your changes?")
        press(page, "Cancel")
        expect(page.get_by_label("Rounds")).to_have_value("8")
    page.get_by_label("Recovery, seconds").fill("0")
    press(page, "Save and see the plan")
    expect(page.locator("#editor-problem")).to_contain_text("Block 1: several rounds need")
    assert not FILE_TERMS.search(page.locator("#editor-problem").text_content())
    page.get_by_label("Recovery, seconds").fill("20")
    press(page, "Save and see the plan")

    follow(page, "Edit")
    expect(page.get_by_label("Rounds")).to_have_value("8")
    page.locator("#workout-name").fill("Eights")
    press(page, "Save and see the plan")
    expect(page.locator("#title")).to_contain_text("Eights")
    assert titles(page)[:3] == ["Your own", "Eights", "Suited to you"]

    for name, answer in (("TABATA ", "looks too like tabata"), ("<i>Hills</i>", None)):
        press(page, "Rename")
        page.get_by_label("New name").fill(name)
        page.keyboard.press("Enter")
        expect(page.locator("#toast" if answer else "#title")).to_contain_text(answer or name)
    follow(page, "Build your own")
    expect(page.get_by_label("Rounds")).to_have_value("6")
    page.get_by_label("Rounds").fill("3")
    press(page, "Back")
    press(page, "Yes, drop them")
    press(page, "Delete")
    press(page, "Yes, delete")
    expect(page.locator("#workouts")).not_to_contain_text("Your own")


def test_imports_go_by_their_titles_and_look_alikes_are_told_apart(home):
    page = home()
    files = (("Sweet spot", 0.8, "Sweet spot"), ("SWEET\u200b  spot", 0.7, "spot 2"))
    for number, (title, power, shown) in enumerate((*files, ("Tabata", 0.6, "Tabata (mine)"))):
        send_file(page, f"8812{number}.zwo", ZWO.format(title, power))
        expect(page.locator("#title")).to_contain_text(shown, timeout=30_000)
    expect(page.locator("#notes")).to_contain_text("FTP")
    expect(page.get_by_role("link", name="Edit", exact=True)).to_be_hidden()
    assert not FILE_TERMS.search(page.locator("body").inner_text())


def test_nothing_fails_silently(home):
    page = home(equipment=["bike", "rower"])
    press(page, "Bike")
    expect(page.locator("#title")).to_contain_text("bike")
    page.get_by_label("Other minutes").fill("500")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_have_text("Bike can last from 10 to 120 whole minutes.")
    page.locator("#adjustments summary").click()
    page.locator("#stations").get_by_label("Bike", exact=True).uncheck()
    expect(page.locator("#toast")).to_contain_text("Bike cannot be done with this equipment")

    follow(page, "Settings")
    fold = page.get_by_text("Heart rates and limits")
    resting = page.get_by_label("Resting heart rate")
    fold.click()
    resting.fill("5")
    fold.click()
    press(page, "Save")
    expect(resting).to_be_focused()
    expect(page.locator("#setup-problem")).to_contain_text("Resting heart rate, bpm: ")
    resting.fill("60")
    page.get_by_label("Ceiling, bpm").fill("200")
    press(page, "Save")
    expect(page.locator("#setup-problem")).to_contain_text("ceiling (200) is above maximum")


def test_a_rider_is_told_when_a_restart_ends_the_control_of_the_bike(daemon, ann, open_page):
    flags = ("--athlete", ann, "--strap", "sim", "--machine", "sim", "--http-port", free_port())
    running = daemon(*flags)
    page = open_page(running.url, SMALL)
    press(page, "Let the coach set the bike")
    press(page, "Start")
    press(page, "Let me set the bike")
    page.wait_for_timeout(700)
    expect(page.locator("#machine-more")).not_to_contain_text("stopped")
    press(page, "Let the coach set the bike")
    expect(page.locator("#machine-control")).to_have_text("Let me set the bike")
    running.kill()
    daemon(*flags)
    expect(page.locator("#machine-more")).to_contain_text("stopped setting", timeout=40_000)
    page.reload()
    expect(page.locator("#machine-more")).to_contain_text("stopped setting")


def test_a_household_is_asked_who_is_training(daemon, data_folder, open_page, subscribe):
    for id, name in (("ann", "Ann"), ("sam", "Sam"), ("sam-2", "sam")):
        write_athlete(data_folder / "athletes", id, name=name, hr_ceiling=157)
    running = daemon("--strap", "sim")
    page = open_page(running.url, SMALL)
    expect(page.locator("#who-list a")).to_have_text(["Ann", "Sam", "sam (2)"])
    assert "157" not in page.locator("body").inner_text() and not serious_faults(page)

    follow(page, "Ann")
    press(page, "Start")
    press(page, "Stop")
    expect(page.locator("#dialog")).to_contain_text("Stop the workout?")
    subscribe(running.mqtt_port).command("stop")
    expect(page.locator("#veil")).to_be_hidden()
    press(page, "Everyone")
    follow(page, "Show everyone at once")
    expect(page.locator(".tile")).to_have_count(3)
