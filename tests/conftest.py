import contextlib
import io
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from bench.rig.processes import Mosquitto, Running, write_athlete
from bench.rig.subscriber import Subscriber
from tests.needs import program

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test touches the user's data, desktop or Bluetooth."""
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER", "COACH_MQTT_PASSWORD", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COACH_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("COACH_DAY", "2027-01-04")
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tempfile.gettempdir()}/no-such-bus")
    return tmp_path / "data"


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def ann(tmp_path):
    return write_athlete(tmp_path / "athletes", name="Ann")


@pytest.fixture
def start(cleanup):
    def start(*arguments, **options):
        running = Running(*arguments, **options)
        cleanup.callback(running.kill)
        return running

    return start


@pytest.fixture
def daemon(start):
    """`coach run` on free ports."""
    return lambda *given, **options: start(
        "run", "--mqtt-port", 0, "--http-port", 0, *given, **options
    )


@pytest.fixture
def subscribe(cleanup):
    return lambda *given, **named: cleanup.enter_context(
        contextlib.closing(Subscriber(*given, **named))
    )


@pytest.fixture
def mosquitto(tmp_path, cleanup):
    program("mosquitto")
    broker = Mosquitto(tmp_path)
    cleanup.callback(broker.kill)
    return broker.start()


@pytest.fixture
def coach(capsys, monkeypatch):
    """Run a command in this process: its exit status, output and errors."""
    from coach.cli.app import main

    def run(*arguments, typed=""):
        monkeypatch.setattr("sys.argv", ["coach", *map(str, arguments)])
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as ending:
            main()
        return (ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
async def bluez(monkeypatch, request):
    from sim.bluez import FakeBluez, private_bus

    program("dbus-daemon")
    with tempfile.TemporaryDirectory() as folder:  # short, as a socket's path must be
        async with private_bus(Path(folder)) as address:
            monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
            stand_in = FakeBluez(address, adapters=getattr(request, "param", 1))
            await stand_in.start()
            yield stand_in
            await stand_in.stop()


@pytest.fixture
async def ant_stick(monkeypatch):
    from bench.rig.ant import environment_for
    from sim.ant_stick import FakeAntStick

    async with FakeAntStick() as stick:
        for name, value in environment_for(stick).items():
            monkeypatch.setenv(name, value)
        yield stick
