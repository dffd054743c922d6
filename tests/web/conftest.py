import asyncio
import contextlib
import functools
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from bench.rig.phone import WITH_BLUETOOTH
from bench.rig.processes import until
from sim.bluez import FakeBluez, private_bus
from sim.bluez_machines import FakeMachine
from sim.strap import encode
from tests.needs import ROOT, node_module, program

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",  # or it is imitated, at a cost
    "--disable-sync",
    "--no-first-run",
]
PHONE, TV = {"width": 360, "height": 740}, {"width": 1920, "height": 1080}
expect.set_options(timeout=15_000)

# `coach`, without its refusal to speed up a Bluetooth strap: the stand-in's heart keeps up.
HURRIED_COACH = (
    sys.executable,
    "-c",
    """
from coach.server.equipment.straps import Straps
Straps.__init__ = lambda self, chosen, speed, init=Straps.__init__: init(self, chosen)
from coach.cli.app import main
main()
""",
)
SPY_ON_SOUND = """
window.spoken = []; window.beeps = [];
speechSynthesis.speak = (utterance) => utterance.text && spoken.push(utterance.text);
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) {
  beeps.push(this.frequency.value);
  start.call(this, at);
};
"""
COLLIDING_LABELS = """() => {
  const labels = [...document.querySelectorAll("#chart text")];
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const box = (label) => label.getBoundingClientRect();
  const touches = (a) => labels.some((b) => a !== b && meet(box(a), box(b)));
  return labels.length > 2 ? labels.filter(touches).map((label) => label.textContent) : ["none"];
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def serious_faults(page):
    """What axe finds on the screen as it is now."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(node_module("axe-core/axe.min.js").read_text())
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then((all) => all.violations)")
    return [
        (fault["id"], [node["html"][:80] for node in fault["nodes"]])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@functools.cache
def as_an_old_browser():
    """A script that takes away all that Chromium 85 or iOS 15 lacks."""
    node_module("@mdn/browser-compat-data")
    command = [program("node"), ROOT / "scripts/old-browsers.mjs", "--shim"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@contextlib.contextmanager
def straps_playing(pulses, every_s, bike=None):
    """The BlueZ stand-in, in a thread of its own since the browser has this one.

    `pulses` has a function for each strap's name. It gives the bus's address, and the devices.
    """
    program("dbus-daemon")
    ready, done = [], threading.Event()

    async def play(folder):
        async with private_bus(Path(folder)) as address:
            bluez = FakeBluez(address)
            await bluez.start()
            straps = {
                name: bluez.add_strap(f"00:00:5E:00:53:A{number}", name)
                for number, name in enumerate(pulses, 1)
            }
            if bike:
                straps[bike] = FakeMachine(bluez, "00:00:5E:00:53:D1", bike, "bike")
            ready.append(({"DBUS_SYSTEM_BUS_ADDRESS": address}, straps))
            while not done.is_set():
                for name, next_bpm in pulses.items():
                    if bpm := next_bpm():
                        straps[name].notify(encode(bpm))
                if bike:
                    straps[bike].tick()
                await asyncio.sleep(every_s)
            await bluez.stop()

    with tempfile.TemporaryDirectory() as folder:
        thread = threading.Thread(target=lambda: asyncio.run(play(folder)))
        thread.start()
        try:
            yield until(lambda: ready)[0]
        finally:
            done.set()
            thread.join()


@pytest.fixture(scope="package")
def launch():
    """Debian's Chromium. To it a name in .lan is this machine, but no secure one.

    Playwright keeps this thread's event loop meanwhile, so no test in this folder can run one.
    """
    chromium = program("chromium")
    flags = [*OFFLINE, WITH_BLUETOOTH, "--host-resolver-rules=MAP *.lan 127.0.0.1"]
    with sync_playwright() as playwright:
        yield lambda: playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="package")
def shared_browser(launch):
    with contextlib.closing(launch()) as browser:
        yield browser


@pytest.fixture
def browser(launch):
    """One of its own, for a test that emulates Bluetooth, which all of a browser's pages share."""
    with contextlib.closing(launch()) as browser:
        yield browser


@pytest.fixture
def open_page(request):
    """Each page has its own storage. A script error on any of them fails the test."""
    has_its_own = "browser" in request.fixturenames
    browser = request.getfixturevalue("browser" if has_its_own else "shared_browser")
    errors, pages = [], []

    def open_page(url, size=TV, script="", **options):
        page = browser.new_page(viewport=size, locale="en-GB", **options)
        pages.append(page)
        page.on("pageerror", lambda error: errors.append(error))
        page.add_init_script(script)
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not errors
