import itertools

from playwright.sync_api import expect

from bench.rig.processes import until
from coach import load_athlete
from sim.bluez_machines import LEAST_W
from tests.web.conftest import PHONE, as_an_old_browser, press, straps_playing
from tests.web.test_phone_alone import is_sound, tick

BIKE = "<b>Bike</b> 7A3B"


def test_a_bike_is_chosen_read_and_set_from_a_phone(daemon, open_page, cleanup, data_folder):
    pulse = itertools.cycle([96, 97, 98]).__next__
    env, devices = cleanup.enter_context(straps_playing({"HRM 1234": pulse}, 0.25, BIKE))
    page, bike = open_page(daemon(env=env).url, PHONE, as_an_old_browser()), devices[BIKE]
    for label, typed in (("Name", "Ann"), ("Age", "30"), ("Weight", "140")):
        page.locator("#setup").get_by_label(label, exact=True).fill(typed)
    for words in ("Athlete", "None of these", "HRM", BIKE):
        tick(page, words)
    page.get_by_text("Correct your machine").click()
    page.get_by_label("True watts for each one shown").fill("0.8")
    page.get_by_label("Kind of machine").select_option("Bike")
    assert not bike.connected
    press(page, "Save")

    expect(page.locator("#machine-work")).to_contain_text("72 W", timeout=30_000)
    expect(page.locator("#machine-name")).to_have_text(BIKE)
    expect(page.locator("#equipment-now")).to_have_text("Bike")
    expect(page.locator("#strap-pulse")).to_contain_text("♥")
    ann = load_athlete(data_folder / "athletes/ann.toml")
    assert (ann.machine, ann.correction) == (BIKE, ("bike", 0.8)) and not bike.writes
    press(page, "Let the coach set the bike")
    press(page, "Start")
    until(lambda: (bike.target_w or 0) > LEAST_W)
    expect(page.locator("#machine-work")).to_contain_text("✓")
    expect(page.locator("#machine-name")).to_contain_text("Set by the coach")
    watts, buttons = (page.locator(id).bounding_box() for id in ("#machine-work", "#controls"))
    assert watts["y"] + watts["height"] <= buttons["y"]
    is_sound(page)
    press(page, "Let me set the bike")
    until(lambda: bike.target_w == LEAST_W)
