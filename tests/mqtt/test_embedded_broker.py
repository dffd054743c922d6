"""Other people's clients on the embedded broker."""

import contextlib
import random
import socket
import subprocess

import psutil
import pytest

from coach.mqtt.broker import EmbeddedBroker
from coach.system import ports
from coach.system.errors import CannotError
from tests.mqtt.raw_client import RawClient, greeting, packet, publication, text
from tests.needs import program


@pytest.fixture
def running(daemon, ann):
    return daemon("--athlete", ann, "--strap", "sim", "--speed", 10)


def publish(port, *flags):
    command = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(port), "-m", "x", *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=20)


def is_unharmed(running, screen):
    seq = screen.expect()["seq"]
    return screen.expect(lambda s: s["seq"] > seq + 5) and "Starting it again" not in running.output


def test_other_versions_are_refused_in_words_and_odd_clients_get_the_state(running):
    for version in ("5", "31"):
        refused = publish(running.mqtt_port, "-t", "a", "-V", version)
        assert refused.returncode and "protocol version" in refused.stderr.lower()
    assert running.said("only MQTT 3.1.1")
    with contextlib.closing(RawClient(running.mqtt_port, greeting("sign/1", 0))) as client:
        assert client.subscribe("$SYS/#", "coach/athletes/+/text") == [0, 0]
        assert client.message()[0] == "coach/athletes/ann/text"


async def test_a_wrong_password_evicts_nobody(monkeypatch, cleanup):
    monkeypatch.setenv("COACH_MQTT_PASSWORD", "sésame")
    async with EmbeddedBroker(0, ports.LOOPBACK) as broker:
        inside, *outside = (
            cleanup.enter_context(
                contextlib.closing(RawClient(broker.address.port, greeting("sign", login=login)))
            )
            for login in (("coach", "sésame"), ("coach", "sesame"), ("other", "sésame"), ())
        )
        assert [(c.welcome[1], c.read()) for c in outside] == [(b"\0\5", None)] * 3
        assert inside.has_nothing_waiting()


async def test_a_client_that_stops_reading_holds_nobody_up_and_costs_little(cleanup):
    async with EmbeddedBroker(0) as broker:
        deaf, screen, large = (
            cleanup.enter_context(contextlib.closing(RawClient(broker.address.port, greeting())))
            for _ in range(3)
        )
        assert deaf.subscribe("big") == screen.subscribe("big")
        for _ in range(100):
            screen.send(publication("big", bytes(10**6)))
            assert screen.message()[0] == "big"
        assert psutil.Process(broker._process.pid).memory_info().rss < 90e6
        with contextlib.suppress(ConnectionError):
            large.send(publication("big", bytes(2**21 + 1)))
        assert large.read() is None and screen.has_nothing_waiting()


def test_no_packet_of_another_client_stops_the_state(running, subscribe):
    screen, rng = subscribe(running.mqtt_port), random.Random(1)
    pieces = ["é", "日", "#", "+", "/", "$", "$share/a/", "a", "\0", "coach/", ""]
    for number in range(400):
        topics = ["".join(rng.choices(pieces, k=rng.randint(0, 3))).encode() for _ in range(5)]
        first = greeting(b"c%d" % number, will=topics[0] * (rng.random() < 0.3))
        client = socket.create_connection(("127.0.0.1", running.mqtt_port), 20)
        with contextlib.suppress(ConnectionError), client:
            client.sendall(first)
            client.recv(4)
            for topic in topics[1:]:
                topic += b"\xff" * (rng.random() < 0.05)
                client.sendall(
                    rng.choice(
                        [
                            packet(rng.choice((0x30, 0x31)), text(topic) + b"x"),
                            packet(rng.choice((0x32, 0x34)), text(topic) + b"\0\1x"),
                            packet(0x82, b"\0\1" + text(topic) + bytes([rng.randrange(3)])),
                            packet(0xA2, b"\0\1" + text(topic)),
                            packet(rng.choice((0x40, 0x50, 0x62, 0x70)), b"\0\1"),
                            packet(rng.randrange(256), rng.randbytes(rng.randrange(5))),
                        ]
                    )
                )
    assert is_unharmed(running, screen), running.output


def test_a_port_is_taken_if_it_answers_even_where_it_could_be_bound(monkeypatch):
    create = socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda to, **_: create(to, reuse_port=True))
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        with ports.listen(ports.LOOPBACK, None, taken, "--port") as moved:
            assert moved.getsockname()[1] != taken
        with pytest.raises(CannotError, match="already in use"):
            ports.listen(ports.LOOPBACK, taken, 0, "--port")
