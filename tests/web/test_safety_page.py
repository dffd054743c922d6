"""What a real browser shows and says when safety steps in."""

import json
import time

import pytest
from playwright.sync_api import expect

from bench.rig.processes import until, write_athlete
from coach.domain.recordings import read_recording
from tests.needs import shared
from tests.web.conftest import HURRIED_COACH, PHONE, SPY_ON_SOUND, fits, press, straps_playing

SPEED = 40


def as_last_published(screen):
    return screen.latest()["elapsed_s"]


def counted_on(screen):
    """States come 40 s apart at this speed: too coarse for a test of when things happen."""
    heard_at, payload = screen.heard["coach/athletes/ann/state"][-1]
    state = json.loads(payload)
    since_s = (time.monotonic() - heard_at) * SPEED if state["now"] else 0
    return state["elapsed_s"] + int(since_s)


@pytest.fixture
def played(daemon, subscribe, open_page, cleanup, tmp_path):
    """A recording, second for second with the session, through bleak to a subscriber and a page."""

    def played(name, from_s, session_s=as_last_published):
        rates, screens = read_recording(shared(f"recordings/{name}")).hr_bpm[from_s:], []

        rates = [bpm and round(bpm) for bpm in rates]

        def next_bpm():
            if not screens or not screens[0].latest():
                return None
            return rates[min(session_s(screens[0]), len(rates) - 1)]

        env, _ = cleanup.enter_context(straps_playing({"Strap A1": next_bpm}, 1 / SPEED))
        athlete = write_athlete(tmp_path, hr_max=200, hr_ceiling=185, strap="Strap A1")
        running = daemon(
            *("--athlete", athlete, "--speed", SPEED, "--workout", "beginner"),
            env=env,
            command=HURRIED_COACH,
        )
        screens.append(subscribe(running.mqtt_port))
        page = open_page(running.url, PHONE)
        screens[0].expect(lambda state: state["hr"])
        press(page, "Start")
        return rates, screens[0], page

    return played


def test_a_real_recording_reaches_the_page_and_is_believed(played):
    rates, screen, page = played("bike_virtual_blocks.csv", 0)
    screen.expect(lambda state: state["elapsed_s"] > 500)
    expect(page.locator("#role")).to_contain_text("Work")
    assert 100 < int(page.locator("#bpm").inner_text()) < 160
    states = [state for state in screen.all("state") if state["hr"] and state["elapsed_s"] > 30]
    assert states and not any(state["concern"] for state in states)
    # The strap learns the session's second from its state, which at this speed is up to 40 s old.
    assert all(s["hr"] in rates[max(s["elapsed_s"] - 90, 0) : s["elapsed_s"] + 1] for s in states)


def test_the_real_strap_that_reads_low_is_doubted_on_the_page(played):
    rates, screen, page = played("faulty/strap_reads_low.csv", 1200, counted_on)
    expect(page.locator("#banner")).to_contain_text("heck the strap", timeout=30_000)
    expect(page.locator("#verdict")).to_contain_text("In doubt")
    first = next(state for state in screen.all("state") if state["concern"])
    under_60_s = next(t_s for t_s, bpm in enumerate(rates) if bpm and bpm < 60)
    assert under_60_s - 60 < first["elapsed_s"] < under_60_s + 60
    assert first["alert"] == "no_signal" and first["now"]["met"] <= 3


def test_a_held_rest_announces_no_work_and_a_halt_is_confirmed_with_a_tap(
    daemon, subscribe, open_page, ann
):
    running = daemon("--athlete", ann, "--strap", "mqtt", "--speed", 10)
    screen = subscribe(running.mqtt_port).be_straps(0.1)
    page, screen.bpm["ann"] = open_page(running.url, PHONE, SPY_ON_SOUND), 100
    press(page, "Test the sound")
    press(page, "Start")
    screen.bpm["ann"] = 165
    expect(page.locator("#next")).to_contain_text("Rest until it is safe")
    expect(page.locator("#countdown")).to_have_text("until 145")
    until(lambda: "Rest until 145" in page.evaluate("spoken.join()"))
    assert fits(page)
    page.evaluate("spoken.length = 0")
    screen.bpm["ann"] = 155
    stopped_s = screen.latest()["elapsed_s"]
    screen.expect(lambda state: state["elapsed_s"] > stopped_s + 130)
    assert page.evaluate("spoken") == []

    screen.bpm["ann"] = 225
    expect(page.locator("#banner")).to_contain_text("strap or your heart")
    expect(page.locator("#well")).to_be_hidden()
    screen.bpm["ann"] = 100
    expect(page.locator("#well")).to_be_visible()
    until(lambda: "Confirm only if you feel well" in page.evaluate("spoken.join()"))
    assert fits(page)
    press(page, "I have checked, and I feel well")
    expect(page.locator("#banner")).to_be_hidden()


def test_a_ceiling_that_cannot_be_right_is_warned_of_in_the_terminal_and_on_the_page(
    daemon, open_page, tmp_path
):
    (tmp_path / "ann.toml").write_text("age = 40\nweight_kg = 75\nhr_ceiling = 225")
    running = daemon("--athlete", tmp_path / "ann.toml", "--strap", "sim")
    running.said("Warning: .*hr_ceiling = 225")
    page = open_page(running.url, PHONE)
    expect(page.locator("#warning")).to_contain_text("A ceiling of 225")
    expect(page.locator("#strap-detail")).to_contain_text("Your ceiling is 152")


def test_with_no_safe_work_the_page_says_why_and_offers_to_end(
    daemon, subscribe, open_page, tmp_path
):
    athlete = write_athlete(tmp_path, fitness="low", hr_ceiling=135)
    running = daemon("--athlete", athlete, "--strap", "mqtt", "--speed", 20)
    screen = subscribe(running.mqtt_port).be_straps(0.05)
    page, screen.bpm["ann"] = open_page(running.url, PHONE), 122
    screen.expect(lambda state: state["hr"])
    for command in ("start", *["skip"] * 4, *["easier"] * 5):
        screen.command(command)
    expect(page.locator("#reason")).to_contain_text("No exercise would keep you under")
    expect(page.locator("#countdown")).to_have_text("for now")
    assert fits(page)
    press(page, "End the workout")
    press(page, "Yes, stop")
    expect(page.locator("#result-title")).to_have_text("Workout stopped")
