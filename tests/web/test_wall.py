"""A trainer with only the wall."""

import re

from playwright.sync_api import expect

from bench.rig.processes import until, write_athlete
from bench.rig.stored import records_in
from tests.web.conftest import (
    PHONE,
    SPY_ON_SOUND,
    as_an_old_browser,
    fits,
    press,
    serious_faults,
)

SIREN_HZ, COUNT_HZ = 1480, 660


def add_guest(page, name):
    page.get_by_role("link", name="Add a guest").click()
    for label, value in (("Name", name), ("Age", "30"), ("Weight", "70")):
        page.locator("#setup").get_by_label(label, exact=True).fill(value)
    for label in ("Average", "spare"):
        page.locator("#setup").get_by_label(label).check()
    press(page, "Save")
    expect(page.locator("#setup")).to_be_visible()  # not without the health questions
    page.get_by_label("None of these").check()
    press(page, "Save")
    expect(page.locator("#others")).to_contain_text(name)


def said(page, pattern):
    page.wait_for_function("(p) => spoken.some((words) => RegExp(p).test(words))", arg=pattern)


def test_two_classes_in_a_row_with_a_guest_and_an_emergency(
    daemon, subscribe, open_page, tmp_path, data_folder
):
    members = tmp_path / "members"
    for name, strap in (("Ann", "sim"), ("Bo", "sim"), ("Cy", "mqtt")):
        write_athlete(members, name.lower(), name=name, strap=strap)
    (tmp_path / "gym.toml").write_text('[stations]\nbike = 1\n[straps]\nspare = "mqtt"\n')
    flags = ("--gym", tmp_path / "gym.toml", "--speed", 6, "--room", "hall")
    running = daemon("--athlete", members, *flags)
    wall = subscribe(running.mqtt_port, "coach/daemons/hall/class").be_straps(0.1)
    straps = wall.bpm
    page = open_page(running.url, script=as_an_old_browser() + SPY_ON_SOUND)
    names, alarms = page.locator(".tile .name"), page.locator("#alarms")

    press(page, "Together")
    expect(page.locator("#class-phase")).to_have_text("Ready")
    page.get_by_role("combobox", name="Workout").select_option("tabata")
    expect(page.locator("#class-countdown")).to_have_text("26:00")
    page.get_by_role("combobox", name="Length").select_option("10")
    expect(page.locator("#class-countdown")).to_have_text("10:00")
    add_guest(page, "<b>Sam")
    straps["spare"] = 115
    expect(names).to_have_text(["<b>Sam", "Ann", "Bo"])
    expect(page.locator("#places")).to_contain_text("Bike")
    page.locator(".tile", has_text="Bo").click()
    press(page, "Hide their pulse")
    expect(page.locator(".tile .zone")).to_have_text(["Z2", re.compile(r"Z\d"), ""])
    assert not serious_faults(page)

    press(page, "Start the class")
    expect(page.locator("#others")).to_have_text("Left out (no heart rate is heard):Cy")
    said(page, "^Warm-up")
    press(page, "Skip")
    expect(page.locator("#class-round")).to_contain_text("of 8")
    said(page, "^Go. Round")
    press(page, "Easier")
    expect(page.locator("#class-next")).to_contain_text("Easier ×1")
    assert COUNT_HZ in page.evaluate("beeps") and SIREN_HZ not in page.evaluate("beeps")

    straps["spare"] = 230
    expect(alarms).to_contain_text("<b>Sam: stop exercising")
    expect(alarms).to_contain_text("Call emergency services")
    said(page, "Sam: stop exercising")
    assert SIREN_HZ in page.evaluate("beeps") and not serious_faults(page)
    phone = open_page(running.url, PHONE)
    expect(phone.locator("#alarms")).to_be_visible()
    assert fits(phone)
    press(phone, "Acknowledge")
    phone.close()
    expect(alarms).to_be_hidden()
    expect(page.locator(".tile .doing").first).to_have_text("■ STOP EXERCISING")
    expect(page.locator("#class-phase")).to_have_text(re.compile("Work|Recovery"))

    press(page, "Stop everyone")
    press(page, "Yes, stop")
    expect(page.locator("#ranking li")).to_have_count(3)
    expect(page.locator("#ranking li").last).to_have_text("Botook part")
    assert not serious_faults(page)
    with page.expect_download() as download:
        press(page, "Class report")
    report = download.value.path().read_text()
    assert "&lt;b&gt;Sam: The heart rate reads far too high" in report and "<b>" not in report
    del straps["spare"]
    press(page, "Forget")
    press(page, "Yes, forget")
    expect(page.locator("#ranking li")).to_have_count(2)
    assert {record.header.name for record in records_in(data_folder)} == {"Ann", "Bo"}
    assert not any(b"Sam" in p.read_bytes() for p in data_folder.rglob("*") if p.is_file())

    press(page, "Next class")
    page.get_by_role("combobox", name="Workout").select_option("circuit")
    expect(page.locator("#title")).to_have_text("Circuit")
    add_guest(page, "Dee")
    straps.update(spare=101, cy=102)
    expect(names).to_have_text(["Ann", "Bo", "Cy", "Dee"])
    press(page, "Start the class")
    expect(page.locator("#totals")).to_contain_text(re.compile(r"0:[1-5]\d / 10:00"))
    press(page, "Pause everyone")
    expect(page.locator("#class-phase")).to_have_text("Paused")
    press(page, "Stop everyone")
    press(page, "Yes, stop")
    wall.expect_room(lambda room: not room["straps"]["spare"])
    press(page, "Keep as a member")
    (kept,) = until(lambda: list(members.glob("dee-*.toml")))
    expect(page.locator("#toast")).to_have_text("Dee is a member now")
    assert running.stop() == 0
    records = {record.header.athlete: record for record in records_in(data_folder)[:4]}
    assert {record.header.workout for record in records.values()} == {"circuit"}
    assert {sample.hr for sample in records[kept.stem].samples} - {None} == {101}
