"""The page reads an emulated strap and bike, for a real daemon that has no Bluetooth."""

import contextlib
import re
import socket
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from bench.rig.phone import READS_IN_PLACE_OF_NOTIFICATIONS, Network, Radio, Strap, bike, meanwhile
from bench.rig.processes import free_port
from coach import load_athlete
from tests.web.conftest import PHONE, SPY_ON_SOUND, press, serious_faults

SIREN_HZ = 1480
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Version/17.5 Mobile Safari/604.1"
COUNTS_TAPS = """addEventListener("click", ({ isTrusted }) => isTrusted && tapped(), true);"""
AUDIO_SESSION = """
window.sessionTypes = [];
navigator.audioSession = { set type(value) { sessionTypes.push(value); } };
"""


@pytest.fixture
def strap():
    return Strap(bpm=84)


@pytest.fixture
def open_phone(open_page):
    script = READS_IN_PLACE_OF_NOTIFICATIONS + SPY_ON_SOUND + AUDIO_SESSION
    return lambda url, **options: open_page(url, PHONE, script, **options)


def start_with_strap(page, radio, strap):
    radio.choose(page, "Connect strap", strap)
    expect(page.locator("#strap-pulse")).to_have_text(f"♥ {strap.bpm}")
    press(page, "Start")
    expect(page.locator("#bpm")).to_have_text(str(strap.bpm))


def test_a_newcomer_goes_from_the_qr_code_to_a_first_cue_in_14_taps(
    daemon, browser, open_phone, strap, data_folder
):
    running = daemon("--lan", "--listen", "127.0.0.1", "--https-port", 0)
    name = f"{socket.gethostname().partition('.')[0]}.lan".lower()
    radio = Radio(browser, strap)
    page = open_phone("about:blank", ignore_https_errors=True)
    taps = []
    page.expose_function("tapped", lambda: taps.append(1))
    page.add_init_script(COUNTS_TAPS)
    page.goto(running.url.replace("127.0.0.1", name))

    form = page.locator("#setup")
    for label, typed in (("Name", "Ann"), ("Age", "45"), ("Weight", "70")):
        form.get_by_label(label, exact=True).click()
        page.keyboard.type(typed)
    form.get_by_label("Average").click()
    form.get_by_label("None of these").click()
    expect(page.locator("#straps").get_by_label("My phone reads it")).to_be_checked()
    press(page, "Save")
    expect(page.locator("#connect")).to_contain_text("will warn that the connection is not private")
    assert not page.evaluate("isSecureContext") and not serious_faults(page)
    page.get_by_role("link", name="Open the secure page").click()
    expect(page).to_have_url(re.compile("^https://"))
    start_with_strap(page, radio, strap)

    expect(page.locator("#role")).to_contain_text("Warm-up")
    in_the_browser = ["the camera's link", "Advanced", "Proceed", "the strap", "Pair"]
    assert len(taps) == 9 and len(taps) + len(in_the_browser) <= 14
    assert load_athlete(data_folder / "athletes/ann.toml").strap == "phone"
    expect(page.locator("#awake")).to_be_empty()


def test_a_dropped_strap_comes_back_by_itself_and_a_reload_says_what_to_tap(
    daemon, ann, browser, open_phone, strap
):
    radio = Radio(browser, strap)
    page = open_phone(daemon("--athlete", ann, "--strap", "phone").url)
    start_with_strap(page, radio, strap)

    strap.is_in_range = False
    expect(page.locator("#banner")).to_contain_text("Reconnecting to the strap", timeout=30_000)
    strap.bpm = 90
    strap.is_in_range = True
    expect(page.locator("#bpm")).to_have_text("90")
    assert strap.connections >= 2

    page.reload()
    expect(page.locator("#banner")).to_contain_text("Tap Connect strap", timeout=30_000)
    radio.switch_on()
    radio.choose(page, "Connect strap", strap)
    strap.bpm = 170
    expect(page.locator("#banner-title")).to_contain_text("Rest now")
    expect(page.locator("#connect")).to_be_hidden()


def test_without_the_network_the_phone_guards_and_the_record_gets_what_it_heard(
    daemon, ann, browser, open_phone, strap, subscribe, cleanup, coach, tmp_path
):
    running = daemon("--athlete", ann, "--strap", "phone")
    network = cleanup.enter_context(contextlib.closing(Network(urlsplit(running.url).port)))
    screen = subscribe(running.mqtt_port)
    radio = Radio(browser, strap)
    page = open_phone(f"http://127.0.0.1:{network.port}/")
    start_with_strap(page, radio, strap)

    network.go_down()
    strap.bpm = 95
    expect(page.locator("#exercise")).to_have_text("Go easy")
    expect(page.locator("#bpm")).to_have_text("95")
    assert SIREN_HZ not in page.evaluate("beeps")
    strap.bpm = 165
    expect(page.locator("#banner-title")).to_contain_text("Rest now")
    expect(page.locator("#countdown")).to_have_text("until 145")
    meanwhile(page, lambda: page.evaluate("beeps").count(SIREN_HZ) >= 10)  # with the sound off
    assert "playback" in page.evaluate("sessionTypes") and not serious_faults(page)
    strap.bpm = 100
    expect(page.locator("#exercise")).to_have_text("Go easy")

    network.come_back()
    expect(page.locator("#role")).to_contain_text("Warm-up", timeout=30_000)
    expect(page.locator("#bpm")).to_have_text("100")
    page.wait_for_timeout(2500)
    assert screen.command("stop")["accepted"]
    summary = screen.expect(leaf="summary")
    assert summary["hr_peak"] == 165
    assert summary["guard_stops"] == 0  # it was kept, and not taken as fresh
    assert running.stop() == 0
    assert coach("export", summary["id"], "--out", tmp_path / "it.json")[0] == 0
    assert "added afterwards" in (tmp_path / "it.json").read_text()


def test_with_the_daemon_killed_the_pulse_still_shows_and_the_strap_goes_on_afterwards(
    daemon, ann, browser, open_phone, strap
):
    arguments = ("--athlete", ann, "--strap", "phone", "--http-port", free_port())
    running = daemon(*arguments)
    radio = Radio(browser, strap)
    page = open_phone(running.url)
    start_with_strap(page, radio, strap)
    expect(page.locator("#totals")).to_contain_text("0:03")
    press(page, "Stop")

    running.kill()
    strap.bpm = 91
    expect(page.locator("#exercise")).to_have_text("Go easy")
    expect(page.locator("#bpm")).to_have_text("91")
    press(page, "Cancel")
    daemon(*arguments)
    expect(page.locator("#exercise")).to_have_text("Paused", timeout=40_000)
    press(page, "Resume")
    expect(page.locator("#role")).to_contain_text("Warm-up")
    expect(page.locator("#bpm")).to_have_text("91")
    assert strap.connections == 1


def test_a_bike_is_read_through_the_phone_and_never_set(daemon, ann, browser, open_phone, strap):
    machine = bike("<b>Bike</b> 7A3B")
    radio = Radio(browser, strap, machine)
    page = open_phone(daemon("--athlete", ann, "--strap", "phone", "--control").url)
    radio.choose(page, "Connect machine", machine)
    expect(page.locator("#machine-name")).to_have_text(machine.name)
    expect(page.locator("#equipment-now")).to_have_text("Bike")
    start_with_strap(page, radio, strap)
    expect(page.locator("#machine-work")).to_contain_text("120 W")
    expect(page.locator("#machine-control")).to_be_hidden()
    assert not radio.writes

    page.reload()
    expect(page.get_by_role("button", name="Connect machine")).to_be_visible(timeout=30_000)


def test_a_second_phone_is_told_of_the_first(daemon, ann, browser, open_phone, strap):
    url = daemon("--athlete", ann, "--strap", "phone").url
    first = open_phone(url)
    Radio(browser, strap).choose(first, "Connect strap", strap)
    second = open_phone(url)
    expect(second.locator("#connect")).to_contain_text("Another phone is reading your strap")
    expect(second.get_by_role("button", name="Connect strap")).to_be_hidden()
    press(first, "Disconnect")
    expect(second.get_by_role("button", name="Connect strap")).to_be_visible()


def test_a_browser_with_no_bluetooth_is_told_what_will_do(daemon, ann, open_page):
    url = daemon("--athlete", ann, "--strap", "phone").url
    without = "delete Navigator.prototype.bluetooth"
    for options, words in (({}, "Chrome"), ({"user_agent": IPHONE, "has_touch": True}, "Bluefy")):
        page = open_page(url, PHONE, without, **options)
        expect(page.locator("#connect")).to_contain_text(words)
        expect(page.locator("#connect")).to_contain_text("the coach's computer")
        expect(page.get_by_role("button", name="Connect strap")).to_be_hidden()
