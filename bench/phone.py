"""From a strap's packet on the page to the guard's cue on that page: python -m bench.phone"""

import os
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from bench.report import table
from bench.rig.phone import READS_IN_PLACE_OF_NOTIFICATIONS, WITH_BLUETOOTH, Radio, Strap, meanwhile
from bench.rig.processes import Running, find_program, write_athlete

CEILING_BPM = 160
STOPS = 20
# It notes the first packet at the ceiling, and the frame after the banner that answers it.
STOPWATCH = f"""
window.stopsMs = [];
let heardAt = null;
const listen = EventTarget.prototype.addEventListener;
BluetoothRemoteGATTCharacteristic.prototype.addEventListener = function (type, hear) {{
  listen.call(this, type, (event) => {{
    const isHigh = event.target.value.getUint8(1) >= {CEILING_BPM};
    if (isHigh && document.body.dataset.alert !== "guard") heardAt ??= performance.now();
    hear(event);
  }});
}};
new MutationObserver(() => {{
  if (heardAt === null || document.body.dataset.alert !== "guard") return;
  const since = heardAt;
  heardAt = null;
  requestAnimationFrame(() => stopsMs.push(performance.now() - since));
}}).observe(document, {{ subtree: true, attributeFilter: ["data-alert"] }});
"""


def stops_ms(url: str) -> list[float]:
    with sync_playwright() as playwright:
        chromium = find_program("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=[WITH_BLUETOOTH])
        strap = Strap(bpm=CEILING_BPM - 10)
        radio = Radio(browser, strap)
        page = browser.new_page(viewport={"width": 390, "height": 664}, ignore_https_errors=True)
        page.add_init_script(READS_IN_PLACE_OF_NOTIFICATIONS + STOPWATCH)
        page.goto(url)
        radio.choose(page, "Connect strap", strap)
        page.get_by_role("button", name="Start", exact=True).click()
        body = page.locator("body")
        for _ in range(STOPS):
            strap.bpm = CEILING_BPM - 8  # by steps, since a jump has to be confirmed
            meanwhile(page, lambda: page.locator("#bpm").text_content() == str(strap.bpm))
            page.wait_for_timeout(1500)
            strap.bpm = CEILING_BPM + 1
            expect(body).to_have_attribute("data-alert", "guard")
            strap.bpm = CEILING_BPM - 17
            expect(body).not_to_have_attribute("data-alert", "guard", timeout=20_000)
        return page.evaluate("stopsMs")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["COACH_DATA_DIR"] = folder
        athlete = write_athlete(Path(folder), hr_ceiling=CEILING_BPM)
        ports = ("--mqtt-port", 0, "--http-port", 0, "--https-port", 0)
        daemon = Running("run", "--athlete", athlete, "--strap", "phone", *ports)
        try:
            found = stops_ms(daemon.said(r"Secure: +(\S+)")[1])
        finally:
            daemon.stop()
    row = (len(found), f"{statistics.median(found):.0f}", f"{max(found):.0f}")
    table(("Guard stops", "Median ms", "Slowest ms"), [row])


if __name__ == "__main__":
    main()
