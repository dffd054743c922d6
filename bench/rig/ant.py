"""The environment in which `coach` finds a stand-in ANT+ stick."""

from pathlib import Path

from sim.ant_stick import FakeAntStick


def environment_for(stick: FakeAntStick) -> dict[str, str]:
    site = Path(__file__).with_name("ant_site")
    return {"PYTHONPATH": str(site), "FAKE_ANT_PORT": str(stick.port)}
