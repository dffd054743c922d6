"""What a person can ask for on the page: an activity, written watts, and maximal work."""

from playwright.sync_api import expect

from bench.rig.processes import write_athlete
from coach import load_athlete
from tests.web.conftest import PHONE, fits, press


def work_in(plan):
    return [bout for bout in plan["bouts"] if bout["role"] == "work"]


def tick(page, words):
    page.locator("label.chip", has_text=words).first.click()


def test_the_chosen_activity_has_all_of_the_work(daemon, subscribe, open_page, ann):
    running = daemon("--athlete", ann, "--strap", "sim")
    screen = subscribe(running.mqtt_port)
    page = open_page(running.url, PHONE)
    expect(page.locator("#as-written-choice")).to_be_hidden()
    press(page, "Row")
    screen.expect(lambda plan: {bout["station"] for bout in work_in(plan)} == {"rower"}, "plan")
    page.reload()
    expect(page.locator("#activities [aria-pressed=true]")).to_have_text("Row")
    assert fits(page)


def test_as_written_gives_the_watts_that_the_limit_on_effort_would_cut(
    daemon, subscribe, open_page, tmp_path
):
    athlete = write_athlete(tmp_path, hr_max=200, hr_ceiling=190, fitness="low")
    workout = tmp_path / "prescribed.txt"
    workout.write_text("- 5m 40w\n- 2m 110w\n- 5m 40w\n")
    running = daemon("--athlete", athlete, "--strap", "sim", "--workout", workout)
    screen = subscribe(running.mqtt_port)
    page = open_page(running.url, PHONE)
    expect(page.locator("#as-written-choice")).to_be_visible()
    expect(page.locator("#sets")).not_to_contain_text("110 W")
    tick(page, "As written")
    screen.expect(lambda info: info["as_written"], "info")
    expect(page.locator("#sets")).to_contain_text("110 W")


def test_maximal_work_is_offered_to_the_healthy_and_has_to_be_confirmed(
    daemon, open_page, data_folder
):
    page = open_page(daemon("--strap", "sim").url, PHONE)
    for label, typed in (("Name", "Ann"), ("Age", "35"), ("Weight", "70")):
        page.locator("#setup").get_by_label(label, exact=True).fill(typed)
    for words in ("Athlete", "None of these"):
        tick(page, words)
    page.locator("#setup summary").last.click()
    offer = page.locator("#maximal-choice")
    expect(offer).to_be_hidden()
    page.get_by_label("Maximum, only if measured").fill("190")
    tick(page, "blood pressure")
    expect(offer).to_be_hidden()
    tick(page, "None of these")
    offer.click()
    press(page, "Save")
    expect(page.get_by_text("Maximal work takes your heart up to 180 bpm")).to_be_visible()
    assert not (data_folder / "athletes/ann.toml").exists()
    press(page, "Yes, raise them")
    expect(page.locator("#suggestion")).to_be_visible()
    assert load_athlete(data_folder / "athletes/ann.toml").ceiling_bpm == 180
