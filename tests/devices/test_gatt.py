import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.gatt import Reading, decode
from sim.strap import encode
from tests.needs import shared


@pytest.mark.parametrize(
    ("packet", "reading"),
    [
        ("0048", Reading(72)),
        ("0448", Reading(72, contact=False)),
        ("0248", Reading(72, contact=None)),
        ("1f2c01 0a00 0004 0002", Reading(300, True, 10, (1024, 512))),
        ("", None),
        ("0148", None),
        ("084801", None),
    ],
)
def test_each_form(packet, reading):
    assert decode(bytes.fromhex(packet)) == reading


def test_the_reference_packets():
    cases = [json.loads(line) for line in shared("hr-packets.jsonl").read_text().splitlines()]
    assert cases
    for case in cases:
        reading = decode(bytes.fromhex(case["hex"]))
        assert (reading and json.loads(json.dumps(asdict(reading)))) == case["expect"], case


@given(st.binary(max_size=30))
def test_any_bytes_give_a_reading_or_none(packet):
    reading = decode(packet)
    assert reading is None or 0 <= reading.bpm <= 65535


@given(st.integers(0, 65535), st.lists(st.integers(0, 65535), max_size=9))
def test_the_simulated_strap_speaks_the_same_format(bpm, beats):
    assert decode(encode(bpm, beats)) == Reading(bpm, True, None, tuple(beats))
