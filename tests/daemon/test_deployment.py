"""The shipped Mosquitto configuration, on a real Mosquitto."""

import asyncio
import json
import shlex
import subprocess

import aiohttp
import pytest

from bench.rig.processes import Mosquitto, eventually, free_port, write_athlete
from sim.strap import encode
from tests.needs import ROOT, program

ROLES = ("daemon", "gateway", "display")


@pytest.fixture
def secured(tmp_path, cleanup):
    certificate = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker"
    certificate += " -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", tmp_path / "server.key", "-out", tmp_path / "server.crt"]
    subprocess.run(
        [program("openssl"), *certificate.split(), *files], check=True, capture_output=True
    )
    (tmp_path / "passwords").touch(0o600)
    for role in ROLES:
        subprocess.run(
            [program("mosquitto_passwd"), "-b", tmp_path / "passwords", role, f"{role}-secret"],
            check=True,
        )
    (tmp_path / "acl").write_text((ROOT / "deploy/acl").read_text())
    port = free_port()
    config = (
        (ROOT / "deploy/mosquitto.conf").read_text().replace("/etc/mosquitto/coach", str(tmp_path))
    )
    broker = Mosquitto(
        tmp_path, config.replace("listener 8883", f"listener {port} 127.0.0.1"), port
    )
    broker.url, broker.ca_file = f"mqtts://127.0.0.1:{port}", str(tmp_path / "server.crt")
    broker.env = lambda role: {
        "COACH_MQTT_USERNAME": role,
        "COACH_MQTT_PASSWORD": f"{role}-secret",
        "COACH_MQTT_CA_FILE": broker.ca_file,
    }
    cleanup.callback(broker.kill)
    return broker.start()


async def test_two_rooms_a_gateway_and_one_display_work_over_tls(
    secured, bluez, daemon, start, tmp_path
):
    strap = bluez.add_strap("00:00:5E:00:53:A1", "Strap")
    for room, id, source in (("east", "ann", "mqtt"), ("west", "bo", "sim")):
        athlete = write_athlete(tmp_path, id, strap=source)
        daemon(
            "--athlete", athlete, "--room", room, "--broker", secured.url, env=secured.env("daemon")
        )
    start("gateway", "--strap", "ann=Strap", "--broker", secured.url, env=secured.env("gateway"))
    display = start(
        "display", "--broker", secured.url, "--http-port", 0, env=secured.env("display")
    )
    url, states = await asyncio.to_thread(lambda: display.url), {}
    async with (
        aiohttp.ClientSession() as browser,
        browser.ws_connect(f"{url}ws") as socket,
        asyncio.timeout(40),
    ):

        async def watch(until):
            while not until():
                strap.notify(encode(99))
                frame = await socket.receive_str()
                assert "secret" not in frame
                states.update(
                    {m[0]: m[3] for m in json.loads(frame).get("messages", []) if m[1] == "state"}
                )

        await watch(lambda: len(states) == 2 and states["ann"]["hr"] == 99 and states["bo"]["hr"])
        await socket.send_json({"daemon": "east", "command": "start"})
        await watch(lambda: states["ann"]["elapsed_s"])
    assert states["bo"]["phase"] == "waiting"


async def test_each_role_can_do_only_its_own_part(secured, subscribe):
    clients = {
        role: subscribe(secured.port, login=(role, f"{role}-secret"), ca_file=secured.ca_file)
        for role in ROLES
    }
    for role, client in clients.items():
        for leaf in ("hr", "command", "state"):
            client.client.publish(
                f"coach/athletes/ann/{leaf}", f'"{role}"', qos=1
            ).wait_for_publish()
    clients["daemon"].publish("info", '"last"')
    await eventually(lambda: clients["display"].latest("info"))
    senders = {leaf: clients["display"].all(leaf) for leaf in ("hr", "command", "state")}
    assert senders == {"hr": ["gateway"], "command": ["display"], "state": ["daemon"]}
    assert not clients["gateway"].heard
    assert subscribe(secured.port, ca_file=secured.ca_file).refused


@pytest.mark.parametrize(
    ("wrong", "words"),
    [({"COACH_MQTT_PASSWORD": "no"}, "refused us"), ({"COACH_MQTT_CA_FILE": ""}, "not trusted")],
)
def test_a_wrong_password_or_certificate_is_explained(secured, start, wrong, words):
    assert start(
        "display", "--broker", secured.url, "--http-port", 0, env=secured.env("display") | wrong
    ).said(words)


def test_the_embedded_broker_needs_its_password_when_opened(daemon, subscribe, ann):
    opened = ("--mqtt-lan", "--listen", "127.0.0.1")
    port = daemon(
        "--athlete", ann, "--strap", "sim", *opened, env={"COACH_MQTT_PASSWORD": 'a"b'}
    ).mqtt_port
    assert subscribe(port, login=("coach", 'a"b')).expect()["phase"] == "waiting"
    for login in ([], ["-u", "coach", "-P", "wrong"]):
        stranger = [
            program("mosquitto_sub"),
            "-h",
            "127.0.0.1",
            "-p",
            str(port),
            "-t",
            "#",
            "-C",
            "1",
            "-W",
            "2",
        ]
        assert subprocess.run([*stranger, *login], capture_output=True, timeout=20).stdout == b""


@pytest.mark.parametrize("unit", sorted(path.name for path in (ROOT / "deploy").glob("*.service")))
def test_each_systemd_unit_uses_flags_that_exist(coach, unit):
    text = (ROOT / "deploy" / unit).read_text().replace("\\\n", " ")
    _, command, *words = shlex.split(
        next(line for line in text.splitlines() if line.startswith("ExecStart="))
    )
    flags = [word for word in words if word.startswith("--")]
    assert flags and all(f"  {flag} " in coach(command, "--help")[1] for flag in flags)
