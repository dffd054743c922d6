"""Other people's clients on the embedded broker."""

import contextlib
import random
import socket
import subprocess

import pytest

from bench.rig.processes import is_gone, until
from coach.system import ports
from coach.system.errors import CannotError
from tests.needs import program


@pytest.fixture
def running(daemon, ann):
    return daemon("--athlete", ann, "--strap", "sim", "--speed", 10)


def text(words):
    return len(words).to_bytes(2, "big") + words


def packet(kind, body):
    return bytes([kind, len(body)]) + body


def greeting(id=b"other", keep_alive=60, will=b""):
    flags = bytes([4, 0x06 if will else 0x02]) + keep_alive.to_bytes(2, "big")
    return packet(0x10, text(b"MQTT") + flags + text(id) + (will and text(will) + text(b"gone")))


def connected(port, first):
    client = socket.create_connection(("127.0.0.1", port), 20)
    client.sendall(first)
    assert client.recv(4) == b"\x20\x02\x00\x00"
    return client


def publish(port, *flags):
    command = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(port), "-m", "x", *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=20)


def is_unharmed(running, screen):
    seq = screen.expect()["seq"]
    return screen.expect(lambda s: s["seq"] > seq + 5) and "Starting it again" not in running.output


def test_a_topic_that_would_panic_it_is_answered_named_and_harmless(running, subscribe):
    screen, port = subscribe(running.mqtt_port), running.mqtt_port
    for flags in ([], ["-q", "1"], ["-q", "2", "-r"]):
        assert publish(port, "-t", "état/x", *flags).returncode == 0
    connected(port, greeting(will="état/x".encode())).close()
    assert publish(port, "-t", "a/état").returncode == 0
    assert until(lambda: screen.heard["a/état"]) and running.said("first letter is not ASCII")
    assert is_unharmed(running, screen) and is_unharmed(running, subscribe(port))


@pytest.mark.parametrize("version", ["5", "31"])
def test_another_version_of_mqtt_is_refused_in_words(running, version):
    refused = publish(running.mqtt_port, "-t", "a", "-V", version)
    assert refused.returncode and "protocol version" in refused.stderr.lower()
    assert running.said("only MQTT 3.1.1")


def test_clients_that_rumqttd_would_hang_up_on_get_the_state(running):
    with connected(running.mqtt_port, greeting(b"sign/1", keep_alive=0)) as client:
        filters = text(b"$SYS/#") + b"\0" + text(b"coach/athletes/+/text") + b"\0"
        client.sendall(packet(0x82, b"\0\1" + filters))
        heard = b""
        while b"ann/text" not in heard:
            heard += (more := client.recv(1000))
            assert more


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


def test_a_panic_that_gets_past_the_doorman_has_it_replaced(running, subscribe):
    port, (broker,) = running.mqtt_port, running.children("broker")
    listening = (c.laddr.port for c in broker.net_connections() if c.status == "LISTEN")
    subscribe(port).expect()
    publish(next(inner for inner in listening if inner != port), "-t", "état/x")
    until(lambda: is_gone(broker))
    assert running.said("broker has panicked") and subscribe(port).expect()


def test_a_port_is_taken_if_it_answers_even_where_it_could_be_bound(monkeypatch):
    create = socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda to, **_: create(to, reuse_port=True))
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        with ports.listen(ports.LOOPBACK, None, taken, "--port") as moved:
            assert moved.getsockname()[1] != taken
        with pytest.raises(CannotError, match="already in use"):
            ports.listen(ports.LOOPBACK, taken, 0, "--port")
