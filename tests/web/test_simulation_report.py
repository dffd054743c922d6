"""A simulation's report, in a browser."""

from coach import simulate
from coach.simulation.controllers import Timer
from tests.web.conftest import PHONE, fits, serious_faults

NAME = "=<img src=x onerror=alert(1)>"


def test_the_report_plots_the_typical_and_the_worst_and_keeps_names_as_text(open_page, tmp_path):
    found = simulate("10x1", minutes=14, people=3, controllers={NAME: Timer}, cores=1)
    found.save_report(tmp_path / "runs.html")
    found.save_csv(tmp_path / "runs.csv")
    page = open_page((tmp_path / "runs.html").as_uri(), PHONE)
    assert page.locator("#scores thead th").all_inner_texts() == ["coach", NAME]
    assert not page.locator("img, script, link[href^=http]").count()
    assert page.get_by_role("img", name="The typical person under").count() == 2
    assert page.get_by_role("img", name="The worst person under").count() == 2
    assert page.get_by_role("img", name="Over the ceiling").locator("circle").count() == 6
    assert fits(page) and not serious_faults(page)
    assert f"\n{NAME}" not in (tmp_path / "runs.csv").read_text()
