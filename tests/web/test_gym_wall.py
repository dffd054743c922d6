"""The wall of a gym: its list of members, and more tiles than fit."""

from playwright.sync_api import expect

from bench.rig.processes import write_athlete
from tests.web.conftest import PHONE, fits, press, serious_faults

HERE = 18  # two pages of tiles, once an alarm has taken some of their room
IS_WHOLE = """(id) => {
  const node = document.getElementById(id), box = node.getBoundingClientRect();
  const at = (y) => document.elementFromPoint(box.left + box.width / 2, y);
  return [box.top + 3, box.bottom - 3].every((y) => node.contains(at(y)));
}"""


def test_a_list_is_imported_and_a_full_wall_keeps_its_alarms_and_its_clock(
    daemon, subscribe, open_page, tmp_path
):
    for number in range(61):
        write_athlete(tmp_path / "members", f"m{number}", name=f"Member {number}", strap="mqtt")
    flags = ("--together", "--workout", "circuit", "--room", "hall", "--speed", 3)
    running = daemon("--athlete", tmp_path / "members", *flags)
    screen = subscribe(running.mqtt_port, "coach/daemons/#").be_straps(0.3)
    page = open_page(running.url, {"width": 1280, "height": 720})

    page.get_by_role("link", name="Members").click()
    (tmp_path / "list.csv").write_text("Name;Age;Strap\n<b>Zoë;44;mqtt\nBo;4;\n", encoding="utf-8")
    page.locator("#list-file").set_input_files(tmp_path / "list.csv")
    expect(page.locator("#list-problems")).to_contain_text("list.csv, row 3: Bo: age is 4")
    page.get_by_label("Search by name or strap").fill("zoe")
    expect(page.locator("#member-rows b")).to_have_text(["<b>Zoë"])
    assert not serious_faults(page)
    press(page, "Back")

    phone = open_page(f"{running.url}?athlete=b-zoë", PHONE)
    expect(phone.locator("#setup").get_by_label("Age", exact=True)).to_have_value("44")
    phone.locator("#setup").get_by_label("Weight", exact=True).fill("60")
    for label in ("Average", "None of these"):
        phone.locator("#setup").get_by_label(label).check()
    press(phone, "Save")
    expect(phone.locator("#gist")).to_contain_text("The trainer starts the class")
    assert fits(phone)
    phone.close()

    screen.bpm.update({f"m{number}": 100 for number in range(HERE)})
    expect(page.locator(".tile")).to_have_count(HERE)
    screen.bpm["m0"] = 235
    press(page, "Start the class")
    expect(page.locator("#places dt")).to_have_text(["Squats"])
    screen.bpm["m1"] = 235
    expect(page.locator("#alarms strong")).to_have_count(2)
    assert page.evaluate(IS_WHOLE, "class-countdown")
    page.locator("#pages button").last.click()
    expect(page.locator(".tile", has_text=f"Member {HERE - 1}")).to_be_visible()
    expect(page.locator(".tile[data-alert=halt] .name")).to_have_text(["Member 0", "Member 1"])

    page.locator(".tile[data-athlete=m1]").click()
    confirm = page.get_by_role("button", name="They have checked, and feel well")
    expect(confirm).to_be_disabled()
    screen.bpm["m1"] = 100
    expect(confirm).to_be_enabled()
    press(page, "Close")
    page.get_by_role("link", name="Add a guest").click()
    expect(page.locator("#setup-form")).to_be_visible()
    assert page.evaluate(IS_WHOLE, "class-countdown")
    press(page, "Back")

    screen.command_all("stop")
    page.get_by_role("link", name="Classes").click()
    with page.expect_download() as download:
        press(page, "Spreadsheet")
    assert len(download.value.path().read_text().splitlines()) == 1 + HERE
