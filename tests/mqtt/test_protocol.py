"""The rules of MQTT 3.1.1. Mosquitto is held to the same tests, to show that they are right."""

import asyncio
import contextlib
import socket

import pytest

from bench.rig.processes import Mosquitto
from coach.mqtt.broker import EmbeddedBroker
from tests.mqtt import raw_client as raw
from tests.mqtt.raw_client import RawClient, greeting, packet, publication, text
from tests.needs import program


@pytest.fixture(scope="module", params=["embedded", "mosquitto"])
def port(request, tmp_path_factory):
    if request.param == "mosquitto":
        program("mosquitto")
        mosquitto = Mosquitto(tmp_path_factory.mktemp("mosquitto")).start()
        yield mosquitto.port
        mosquitto.kill()
        return
    with asyncio.Runner() as runner:
        broker = runner.run(EmbeddedBroker(0).__aenter__())
        yield broker.address.port
        runner.run(broker.__aexit__())


@pytest.fixture
def client(port, cleanup):
    def client(*given, **named):
        made = cleanup.enter_context(contextlib.closing(RawClient(port, greeting(*given, **named))))
        assert made.welcome[0] == raw.CONNACK and made.welcome[1][1] == 0
        return made

    return client


@pytest.mark.parametrize("filters", [["u/never"], ["u/a"], ["u/a", "u/b"]])
def test_unsubscribing_gets_one_answer(client, filters):
    screen = client()
    screen.subscribe("u/a", "u/b")
    screen.send(packet(raw.UNSUBSCRIBE, b"\0\7" + b"".join(map(text, filters))))
    assert screen.read() == (raw.UNSUBACK, b"\0\7")
    screen.send(publication(filters[0]))
    assert screen.has_nothing_waiting()


def test_subscribing_again_sends_what_is_retained_again(client):
    screen = client()
    screen.send(publication("again", retain=True))
    assert screen.has_nothing_waiting()
    for _ in range(2):
        screen.subscribe("again")
        assert screen.message() == ("again", b"x", 0, True)
    screen.send(publication("again", b"y", retain=True))
    assert screen.message() == ("again", b"y", 0, False) and screen.has_nothing_waiting()


@pytest.mark.parametrize("sent", [0, 1, 2])
@pytest.mark.parametrize("asked", [0, 1, 2])
def test_qos_is_never_raised(client, sent, asked):
    live, late, sender, topic = client(), client(), client(), f"qos/{sent}/{asked}"
    (granted,) = live.subscribe(topic, qos=asked)
    sender.send(publication(topic, qos=sent, retain=True))
    if sent == 2:
        assert sender.read() == (raw.PUBREC, b"\0\1")
        sender.send(packet(raw.PUBREL, b"\0\1"))
    assert not sent or sender.read() == (raw.PUBACK if sent == 1 else raw.PUBCOMP, b"\0\1")
    assert granted == asked and live.message() == (topic, b"x", min(sent, asked), False)
    late.subscribe(topic, qos=asked)
    assert late.message() == (topic, b"x", min(sent, asked), True)


def test_only_an_empty_message_that_is_retained_erases(client):
    sender, before, after = client(), client(), client()
    sender.send(publication("erase", retain=True), publication("erase", b""))
    assert sender.has_nothing_waiting()
    before.subscribe("erase")
    assert before.message() == ("erase", b"x", 0, True)
    sender.send(publication("erase", b"", retain=True))
    assert before.message() == ("erase", b"", 0, False)
    after.subscribe("erase")
    assert after.has_nothing_waiting()


def test_only_the_same_id_evicts_a_client(client):
    first, other = client("room/1"), client("room_1")
    assert first.has_nothing_waiting()
    second = client("room/1")
    assert first.read() is None and other.has_nothing_waiting()
    second.subscribe("evict")
    other.send(publication("evict"))
    assert second.message()[0] == "evict"


def test_a_new_client_hears_nothing_that_it_did_not_ask_for(client):
    other = client()
    other.subscribe("private")
    other.send(publication("private", retain=True))
    assert other.message() and client().has_nothing_waiting()


def test_what_is_sent_just_before_leaving_arrives_in_order(client):
    screen, sender = client(), client(will="last/will")
    screen.subscribe("last/#")
    sender.send(*(publication("last/words", b"%d" % n) for n in range(50)), packet(raw.DISCONNECT))
    assert [screen.message()[1] for _ in range(50)] == [b"%d" % n for n in range(50)]
    assert sender.read() is None and screen.has_nothing_waiting()


def test_a_will_is_sent_for_a_client_that_drops(client):
    screen = client()
    screen.subscribe("will/dropped")
    client(will="will/dropped").close()
    assert screen.message() == ("will/dropped", b"gone", 0, False)


def test_a_will_is_sent_for_a_client_that_falls_silent(client):
    screen, patient = client(), client(keep_alive=0)
    screen.subscribe("will/silent")
    client(keep_alive=1, will="will/silent")
    assert screen.message()[1] == b"gone" and patient.has_nothing_waiting()


def test_filters_match_as_the_standard_says(client):
    topics = ["f", "f/", "f/a", "f/a/b", "/f", "état/f", "$f/a", "F/a"]
    matches = {
        "f/#": ["f", "f/", "f/a", "f/a/b"], "f/+": ["f/", "f/a"], "+/f": ["/f", "état/f"],
        "+/a/#": ["f/a", "f/a/b", "F/a"], "$f/+": ["$f/a"], "f": ["f"],
    }  # fmt: skip
    for wanted, expected in matches.items():
        screen = client()
        screen.subscribe(wanted)
        screen.send(*map(publication, topics))
        assert [screen.message()[0] for _ in expected] == expected
        assert screen.has_nothing_waiting()


def test_a_session_that_is_kept_gets_what_it_missed(client):
    away, sender = client("kept", clean=False), client()
    away.subscribe("kept", qos=1)
    away.send(packet(raw.DISCONNECT))
    assert away.read() is None
    sender.send(publication("kept", b"missed", qos=1))
    assert sender.read()
    back = client("kept", clean=False)
    assert back.welcome == (raw.CONNACK, b"\1\0")
    assert back.message()[1] == b"missed"
    back.send(packet(raw.PUBACK, back.number))
    twin = client("kept", clean=False)
    assert back.read() is None and twin.has_nothing_waiting()
    sender.send(publication("kept", b"later"))
    assert twin.message()[1] == b"later"
    assert client("kept").welcome == (raw.CONNACK, b"\0\0")


def test_a_message_at_qos_2_that_is_sent_twice_arrives_once(client):
    screen, sender, once = client(), client(), publication("once", qos=2)
    screen.subscribe("once", qos=2)
    sender.send(once, bytes([once[0] | 8]) + once[1:])
    assert [sender.read(), sender.read()] == [(raw.PUBREC, b"\0\1")] * 2
    sender.send(packet(raw.PUBREL, b"\0\1"))
    assert sender.read() == (raw.PUBCOMP, b"\0\1") and screen.message()[2] == 2
    screen.send(packet(raw.PUBREC, screen.number))
    assert screen.read() == (raw.PUBREL, screen.number)
    screen.send(packet(raw.PUBCOMP, screen.number))
    assert screen.has_nothing_waiting()


@pytest.mark.parametrize("topic", ["a/#", "a/+", "a/\0"])
def test_what_is_no_topic_reaches_nobody(client, topic):
    screen, sender = client(), client(will="a/will")
    screen.subscribe("a/#")
    sender.send(publication(topic))
    sender.close()
    assert screen.message()[0] == "a/will"
    sender = client()
    sender.send(publication("a/will", b"", retain=True))
    assert screen.message()[1] == b""


def test_a_client_that_publishes_and_hangs_up_at_once_is_heard(client):
    screen = client()
    screen.subscribe("hasty")
    for n in range(20):
        sender = client()
        sender.send(publication("hasty", b"%d" % n))
        sender.close()
        assert screen.message()[1] == b"%d" % n


def test_subscribing_again_changes_the_qos(client):
    screen, sender = client(), client()
    assert screen.subscribe("change", qos=1) + screen.subscribe("change", qos=0) == [1, 0]
    sender.send(publication("change", qos=1))
    assert screen.message()[2] == 0 and screen.has_nothing_waiting()


def test_a_client_that_does_not_even_wait_to_be_let_in_is_heard_and_can_come_back(client, port):
    screen = client()
    screen.subscribe("rash/#")
    for n in range(10):
        with socket.create_connection(("127.0.0.1", port)) as sender:
            words = publication("rash/words", b"%d" % n)
            sender.sendall(greeting("rash") + words + packet(raw.DISCONNECT))
            assert screen.message()[:2] == ("rash/words", b"%d" % n)
    assert client("rash").has_nothing_waiting() and screen.has_nothing_waiting()
