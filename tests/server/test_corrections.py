"""What the owner of a machine says of it."""

from types import SimpleNamespace

import pytest

from coach import InputError, load_gym
from coach.domain.athlete import example_athlete
from coach.server.equipment.machine_pool import MachinePool
from coach.server.equipment.straps import Straps
from coach.server.setup.changes import rises
from devices.machines.gauges import Gauges

STATIONS = '[stations]\nbike = { "Bike 1" = "sim", "Bike 2" = "sim" }\nrower = 1\n'


def gym(tmp_path, before="", after=""):
    (tmp_path / "gym.toml").write_text(before + STATIONS + after)
    return load_gym(tmp_path / "gym.toml")


def someone(id="ann", **keys):
    return example_athlete().model_copy(update={"id": id} | keys)


def pool(gym=None):
    options = SimpleNamespace(gym=gym, machine=None, control=False)
    mqtt = SimpleNamespace(subscribe=lambda _: None, unsubscribe=lambda _: None)
    return MachinePool(SimpleNamespace(options=options, mqtt=mqtt), Straps(None))


async def test_a_gym_corrects_each_machine_by_its_label_or_all_at_once(tmp_path):
    corrected = gym(tmp_path, "power_scale = 0.8\n", '[machine_kind]\n"Bike 2" = "Cross trainer"')
    machines = pool(corrected)
    await machines.open()
    found = [(each.kind, each.correction.power_scale) for each in machines._gym["bike"]]
    assert found == [("bike", 0.8), ("elliptical", 0.8)]
    await machines.close()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('[power_scale]\n"bike 1" = 0.8', "`Bike 1`"),
        ('[power_scale]\n"Bike 1" = 77', "power_scale"),
    ],
)
def test_a_wrong_label_or_scale_is_refused(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        gym(tmp_path, after=table)


async def test_watts_that_come_through_a_gateway_are_corrected_even_if_worked_out():
    machines, gauges = pool(), Gauges()
    machine = (await machines.assignment_for(someone(machine="mqtt", power_scale=0.5))).own
    machine.on_reading = lambda reading: gauges.hear(0, reading)
    machine.receive(b'{"kind": "bike", "power_w": 140}')
    assert gauges.at(0).power_w == 70
    machine.report("rower", {"pace_s_500m": 125})  # 4 m/s is 179 W
    assert round(gauges.at(0).power_w) == 90
    await machines.close()


def test_a_scale_that_makes_the_bike_heavier_has_to_be_confirmed():
    assert "25% heavier" in " ".join(rises(someone(), someone(power_scale=0.8)))
    assert not list(rises(someone(power_scale=0.8), someone()))
