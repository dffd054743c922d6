import pytest
from playwright.sync_api import expect, sync_playwright

from tests.needs import program

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
PHONE, TV = {"width": 360, "height": 740}, {"width": 1920, "height": 1080}
expect.set_options(timeout=15_000)


@pytest.fixture
def open_page():
    """Pages in Debian's Chromium. A script error on any of them fails the test."""
    chromium, errors = program("chromium"), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)

        def open_page(url, size=TV, script=""):
            page = browser.new_page(viewport=size)
            page.on("pageerror", lambda error: errors.append(error))
            page.add_init_script(script)
            page.goto(url)
            return page

        yield open_page
        browser.close()
    assert not errors
