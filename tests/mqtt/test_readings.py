import json

from hypothesis import given
from hypothesis import strategies as st

from coach.mqtt.readings import MqttSource


def heard(*arrivals):
    """Each arrival is the daemon's time, and a payload or (boot, seq, the sender's time)."""
    now, readings = [0], []
    source = MqttSource("hr", lambda: now[0])
    source.on_reading = lambda reading: readings.append(reading.bpm)
    for number, (now[0], sent) in enumerate(arrivals):
        if isinstance(sent, tuple):
            sent = json.dumps(
                {"bpm": number, "boot": sent[0], "seq": sent[1], "t_ms": 1000 * sent[2]}
            )
        source.receive(sent)
    return readings


def test_json_and_bare_numbers_are_readings_and_nothing_else_is():
    payloads = [
        b'{"bpm": 142}',
        b" 143.5\n",
        b"true",
        b'"150"',
        b"NaN",
        b'{"bpm": null}',
        b"[1]",
        b"-1",
    ]
    assert heard(*enumerate(payloads)) == [142, 143.5]


def test_repeated_and_out_of_order_readings_are_dropped():
    assert heard(
        (0, ("a", 1, 50)),
        (1, ("a", 3, 51)),
        (1, ("a", 3, 51)),
        (1, ("a", 2, 50.5)),
        (2, ("a", 4, 52)),
    ) == [0, 1, 4]


def test_a_backlog_is_dropped_whatever_the_senders_clock_reads():
    for origin in (0, -5e6, 9e8):
        backlog = [(10, ("a", n, origin + n)) for n in range(1, 11)]
        assert heard((0, ("a", 0, origin)), *backlog) == [0, 8, 9, 10]


def test_a_restarted_gateway_is_heard_and_its_old_self_is_not():
    assert heard((0, ("a", 90, 90)), (1, ("b", 1, 0)), (1, ("a", 91, 91)), (2, ("b", 2, 1))) == [
        0,
        1,
        3,
    ]


def test_a_bare_number_does_not_unseat_a_gateway():
    assert heard((0, ("a", 1, 0)), (0, b"99"), (1, ("a", 2, 1))) == [0, 99, 2]


def test_a_slow_clock_loses_nothing_and_one_that_jumped_is_trusted_again():
    assert len(heard(*((n, ("a", n, n * 0.9997)) for n in range(0, 20_000, 2)))) == 10_000
    assert heard((0, ("a", 0, 0)), *((600 + n, ("a", n, n)) for n in range(1, 30)))[:2] == [0, 22]


@given(
    st.binary(max_size=60)
    | st.dictionaries(
        st.sampled_from(["bpm", "rr", "seq", "t_ms", "boot"]),
        st.floats() | st.integers() | st.text(),
    ).map(json.dumps)
)
def test_any_payload_is_a_reading_or_ignored(payload):
    assert all(0 <= bpm <= 65535 for bpm in heard((0, payload), (30, payload), (60, payload)))
