"""A real browser, against the real daemon and broker."""

import functools
import http.server
import re
import signal
import threading

import pytest
from playwright.sync_api import expect

from bench.rig.processes import free_port, until, write_athlete
from tests.web.conftest import PHONE, SPY_ON_SOUND, TV, fits, press


@pytest.mark.parametrize("size", [PHONE, TV], ids=["phone", "tv"])
def test_a_whole_session_with_every_control(daemon, subscribe, open_page, ann, size):
    running = daemon("--athlete", ann, "--strap", "sim", "--speed", 10)
    screen, page = subscribe(running.mqtt_port), open_page(running.url, size)
    expect(page.locator("#strap-pulse")).to_contain_text("♥")
    page.get_by_role("button", name="bodyweight").click()
    expect(page.locator("#title")).to_have_text("Ann · bodyweight")
    expect(page.locator("#sets")).to_contain_text("×")
    assert fits(page)
    press(page, "Start")
    expect(page.locator("#role")).to_contain_text("Warm-up")
    for name in ("Easier", "Harder", "Skip", "Swap", "Pause", "Resume"):
        press(page, name)
        assert screen.expect(lambda reply, n=name: reply["command"] == n.lower(), "reply")[
            "accepted"
        ]
        if name in ("Easier", "Swap"):
            expect(page.locator("#reason")).to_contain_text(name)

    screen.expect(lambda trace: len(trace["hr"]) > 5, "trace")
    page.reload()
    expect(page.locator("#chart .measured")).to_have_attribute("d", re.compile(r"(L.*){5}"))
    expect(page.locator("#countdown")).to_have_text(re.compile(r"\d:\d\d"))
    assert fits(page)
    press(page, "Stop")
    press(page, "Cancel")
    assert screen.command("easier")["accepted"]
    press(page, "Stop")
    press(page, "Yes, stop")
    expect(page.locator("#figures")).to_contain_text("kcal")
    for link, holds in (("#report", b"Time in zones"), ("#fit", b".FIT")):
        with page.expect_download() as download:
            page.click(link)
        assert holds in download.value.path().read_bytes()
    assert fits(page)
    press(page, "New workout")
    expect(page.locator("#start")).to_be_visible()


def test_each_kind_of_trouble_is_unmistakable_and_the_page_recovers(
    daemon, subscribe, open_page, ann
):
    ports = ("--mqtt-port", free_port(), "--http-port", free_port())
    arguments = ("--athlete", ann, "--strap", "mqtt", "--once", "--speed", 4, *ports)
    running = daemon(*arguments)
    screen, page = subscribe(running.mqtt_port).be_straps(0.1), open_page(running.url, PHONE)
    banner, bpm = page.locator("#banner"), page.locator("#bpm")
    screen.bpm["ann"] = 100
    expect(bpm).to_have_text("100")
    screen.bpm.clear()
    expect(banner).to_contain_text("No signal")
    expect(bpm).to_have_text("––")
    screen.bpm["ann"] = 165
    expect(banner).to_contain_text("Rest now")
    screen.bpm["ann"] = 100
    expect(banner).to_be_hidden()
    running.kill()
    expect(banner).to_contain_text("No connection")
    expect(bpm).to_have_text("––")
    expect(page.locator("#pause")).to_be_disabled()
    daemon(*arguments)
    expect(bpm).to_have_text("100")
    expect(banner).to_be_hidden()


def test_a_display_of_its_own_tells_stale_data_from_a_lost_daemon(
    daemon, start, mosquitto, open_page, ann
):
    running = daemon("--athlete", ann, "--strap", "sim", "--once", "--broker", mosquitto.url)
    page = open_page(start("display", "--broker", mosquitto.url, "--http-port", 0).url)
    expect(page.locator("#role")).to_contain_text("Warm-up")
    running.process.send_signal(signal.SIGSTOP)
    expect(page.locator("#banner")).to_contain_text("No fresh data")
    running.kill()
    expect(page.locator("#banner")).to_contain_text("Coach offline")


def test_after_one_tap_it_beeps_and_speaks(daemon, open_page, ann):
    running = daemon("--athlete", ann, "--strap", "sim", "--speed", 8, "--workout", "paper")
    page = open_page(running.url, PHONE, SPY_ON_SOUND + "delete Navigator.prototype.wakeLock;")
    expect(page.locator("#awake")).to_contain_text("cannot keep the screen awake")
    assert page.evaluate("beeps.length + spoken.length") == 0
    press(page, "Test the sound")
    press(page, "Start")
    until(
        lambda: page.evaluate(
            "spoken.some((words) => words.startsWith('Next: ')) && beeps.lastIndexOf(660) > 3"
        )
    )
    assert page.evaluate("spoken[0]") == "Sound is on."


def test_the_wall_runs_a_class_and_names_stay_text(daemon, open_page, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    write_athlete(tmp_path / "class", "ann", name=name, strap="sim")
    write_athlete(tmp_path / "class", "bo", strap="mqtt")
    page = open_page(daemon("--athlete", tmp_path / "class", "--activity", "walk").url)
    expect(page.locator(".tile .name")).to_have_text([name, "bo"])
    expect(page.locator(".tile .doing")).to_have_text(["Ready", "✕ NO SIGNAL"])
    press(page, "Start everyone")
    expect(page.locator(".tile .doing")).to_have_text(["Walk", "✕ NO SIGNAL"])
    expect(page.locator("#others")).to_have_text("Left out (no heart rate is heard):bo")
    press(page, "Pause everyone")
    expect(page.locator(".tile .doing").first).to_have_text("Paused")
    press(page, "Resume everyone")
    page.locator(".tile").first.click()
    expect(page.locator("#dialog")).to_contain_text("Skip this bout")
    page.get_by_role("link", name="Their screen").click()
    expect(page.locator("#title")).to_contain_text(name)
    press(page, "Everyone")
    press(page, "Stop everyone")
    press(page, "Yes, stop")
    expect(page.locator(".tile .doing")).to_have_text(["Finished", "✕ NO SIGNAL"])


def test_the_browser_is_refused_without_the_token_or_from_another_origin(
    daemon, open_page, other_site, ann
):
    running = daemon("--athlete", ann, "--strap", "sim", "--lan", "--listen", "127.0.0.1")
    expect(open_page(running.url.partition("?")[0]).locator("h1")).to_contain_text("does not open")
    watcher = open_page(running.said(r"Watch: +(\S+)")[1])
    expect(watcher.locator("#strap-pulse")).to_contain_text("♥")
    expect(watcher.locator("#start")).to_be_hidden()
    trainer = open_page(running.url)
    expect(trainer.locator("#show-qr")).to_be_visible()
    press(trainer, "Start")
    expect(trainer.locator("#role")).to_contain_text("Warm-up")
    press(trainer, "Phone link")
    until(lambda: trainer.evaluate("document.getElementById('qr-code').naturalWidth"))

    knock = """(url) => new Promise((done) => {
        const socket = new WebSocket(url.replace("http", "ws").replace("/?", "/ws?"));
        socket.onmessage = () => done("let in");
        socket.onerror = () => done("refused");
    })"""
    assert trainer.evaluate(knock, running.url) == "let in"
    assert open_page(other_site).evaluate(knock, running.url) == "refused"


@pytest.fixture
def other_site(tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
