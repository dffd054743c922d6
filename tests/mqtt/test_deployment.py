"""The shipped Mosquitto configuration, on a real Mosquitto."""

import asyncio
import json
import re
import shlex
import socket
import ssl
import subprocess

import aiohttp
import jinja2
import pytest

from bench.rig.processes import Mosquitto, eventually, free_port, until, write_athlete
from coach.mqtt.address import cure_for
from sim.strap import encode
from tests.needs import ROOT, program

ROLES = ("daemon", "gateway", "display")


def as_the_manual_says(folder, change=str):
    """Its first block of commands on certificates, with the passwords given and not asked for."""
    program("openssl"), program("mosquitto_passwd")
    commands = re.search(r"```sh\n(openssl.*?)```", (ROOT / "docs/gym.md").read_text(), re.S)[1]
    commands = change(commands.replace("passwords $user", "-b passwords $user $user-secret"))
    script = ["sh", "-ec", "HOST=127.0.0.1\n" + commands.replace("DNS:", "IP:")]
    subprocess.run(script, cwd=folder, check=True, capture_output=True)


@pytest.fixture
def secured(tmp_path, cleanup, request):
    as_the_manual_says(tmp_path, getattr(request, "param", str))
    (tmp_path / "acl").write_text((ROOT / "deploy/acl").read_text())
    port = free_port()
    config = (
        (ROOT / "deploy/mosquitto.conf").read_text().replace("/etc/mosquitto/coach", str(tmp_path))
    )
    broker = Mosquitto(
        tmp_path, config.replace("listener 8883", f"listener {port} 127.0.0.1"), port
    )
    broker.url, broker.ca_file = f"mqtts://127.0.0.1:{port}", str(tmp_path / "ca.crt")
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
        browser.ws_connect(f"{url}ws") as page,
        asyncio.timeout(40),
    ):

        async def watch(is_done):
            while not is_done():
                strap.notify(encode(99))
                frame = await page.receive_str()
                assert "secret" not in frame
                states.update(
                    {m[0]: m[3] for m in json.loads(frame).get("messages", []) if m[1] == "state"}
                )

        await watch(lambda: len(states) == 2 and states["ann"]["hr"] == 99 and states["bo"]["hr"])
        await page.send_json({"daemon": "east", "command": "start"})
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


def shake_hands(broker, host="127.0.0.1"):
    context = ssl.create_default_context(cafile=broker.ca_file)
    context.verify_flags |= ssl.VERIFY_X509_STRICT  # as from Python 3.13
    with socket.create_connection(("127.0.0.1", broker.port)) as plain:
        return context.wrap_socket(plain, server_hostname=host).unwrap()


def test_the_manuals_certificates_pass_strict_checks_and_a_wrong_host_is_named(secured):
    shake_hands(secured).close()
    with pytest.raises(ssl.SSLCertVerificationError) as refusal:
        shake_hands(secured, "gym-pc")
    assert "host name" in cure_for(refusal.value)


@pytest.mark.parametrize("secured", [lambda c: re.sub(r"-addext keyU\S+", "", c)], indirect=True)
def test_an_authority_without_key_usage_is_not_blamed_on_the_variable(secured):
    with pytest.raises(ssl.SSLCertVerificationError, match="key usage") as refusal:
        shake_hands(secured)
    assert "make it again" in (cure := cure_for(refusal.value)) and "CA_FILE" not in cure


@pytest.mark.parametrize("role", ROLES)
async def test_doctor_tells_each_role_from_its_rights(secured, bluez, start, role):
    doctor = start("doctor", "--broker", secured.url, "--http-port", 0, env=secured.env(role))
    assert await asyncio.to_thread(doctor.wait) == 0, doctor.output
    assert f"passes a {role}'s messages" in doctor.output
    assert ("Solver" in doctor.output) == (role == "daemon")
    assert ("--    Strap" in doctor.output) == (role != "display")


@pytest.mark.parametrize(("user", "role"), [("display", "gateway"), ("gateway", "display")])
def test_doctor_fails_a_user_without_the_roles_rights(secured, start, user, role):
    flags = ("--broker", secured.url, "--http-port", 0, "--role", role)
    doctor = start("doctor", *flags, env=secured.env(user))
    assert doctor.wait() == 1 and f"not as a {role}" in doctor.output


def test_home_assistant_has_a_device_for_just_those_who_are_there(
    secured, daemon, subscribe, tmp_path
):
    files = [write_athlete(tmp_path / "class", id, name=id) for id in ("ann", "bo", "cy")]
    flags = ("--strap", "sim", "--room", "hall", "--home-assistant", "--broker", secured.url)
    login = ("homeassistant", "homeassistant-secret")
    home = subscribe(secured.port, login=login, ca_file=secured.ca_file, version=5)

    def devices():
        last = [sent[-1][1] for topic, sent in list(home.heard.items()) if "/device/" in topic]
        return {
            config["dev"]["name"].split()[-1]: config
            for config in map(json.loads, filter(None, last))
        }

    first = daemon("--athlete", tmp_path / "class", *flags, env=secured.env("daemon"))
    state, config = home.expect(lambda s: s["hr"]), until(lambda: devices().get("ann"))
    render = jinja2.Environment(undefined=jinja2.StrictUndefined).from_string
    sensors = {key: render(each["value_template"]) for key, each in config["cmps"].items()}
    assert sensors["hr"].render(value_json=state) == str(state["hr"])
    assert sensors["cue"].render(value_json=state) == "None"
    assert {sensor.render(value="") for sensor in sensors.values()} == {"None"}
    assert render(config["availability_template"]).render(value="") == "offline"

    until(lambda: len(devices()) == 3)
    files[1].unlink()
    until(lambda: devices().keys() == {"ann", "cy"})
    assert first.stop() == 0
    files[2].unlink()
    daemon("--athlete", tmp_path / "class", *flags, env=secured.env("daemon"))
    until(lambda: devices().keys() == {"ann"})


def test_home_assistant_with_no_broker_is_told_what_to_give(daemon, ann):
    assert daemon("--athlete", ann, "--strap", "sim", "--home-assistant").said("with --broker")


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
