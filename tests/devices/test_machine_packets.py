import json
import math
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from devices.machines import ftms, messages
from devices.machines.gauges import Gauges, MachineReading, MachineValues
from devices.machines.kinds import KindFinder
from sim.packets import ConsoleReadout, packets
from tests.needs import shared

KINDS = list(ftms.DATA)
DISPLAY = ConsoleReadout(
    watts=102, rpm=58, kmh=12.5, incline_pct=3, metres=420, bpm=131, seconds=17
)


def decoded(characteristic, packet):
    """In the corpus's own terms."""
    if kind := next(
        (k for k, uuid in ftms.DATA.items() if uuid == ftms.uuid(characteristic)), None
    ):
        values = ftms.decode(kind, packet)
        return values | {"more_data": not values.keys() & {"speed_kmh", "stroke_rate_spm"}}
    match characteristic:
        case "2ACC":
            return messages.decode_features(packet)._asdict()
        case "2AD9":
            return dict(zip(("request_op", "result"), messages.decode_answer(packet), strict=True))
        case "2AD6":
            levels = (tenths / 10 for tenths in messages.decode_levels(packet))
            return dict(zip(("min", "max", "step"), levels, strict=True))
        case "2AD3":
            return {"training_status": messages.decode_training_status(packet)}
        case "2ADA":
            return messages.decode_status(packet)


def test_every_packet_of_a_real_machine_decodes_to_its_expected_values():
    cases = list(map(json.loads, shared("ftms-packets.jsonl").read_text().splitlines()))
    assert len(cases) >= 72
    for case in cases:
        found = decoded(case["characteristic"], bytes.fromhex(case["hex"]))
        expected = case["expected"]
        assert {key: found.get(key) for key in expected} == expected, case


@settings(max_examples=500)
@given(st.sampled_from(KINDS), st.lists(st.binary(max_size=48), min_size=1, max_size=4))
def test_no_bytes_break_a_decoder_or_give_an_impossible_reading(kind, record):
    gauges = Gauges()
    for t_s, packet in enumerate(record):
        gauges.hear(t_s, MachineReading(kind, ftms.decode(kind, packet)))
        for decode in (f for name, f in vars(messages).items() if name.startswith("decode_")):
            decode(packet)
        ftms.advertised_kinds(packet)
    shown = gauges.at(len(record))
    assert all(math.isfinite(value) for value in shown if value is not None)
    assert 0 <= (shown.power_w or 0) <= 2500 and 0 <= (shown.cadence_rpm or 0) <= 250


def shown_after(kind, quirks=(), display=DISPLAY):
    gauges = Gauges()
    for packet in packets(kind, display, quirks):
        gauges.hear(0, MachineReading(kind, ftms.decode(kind, packet)))
    return gauges.at(1)


@pytest.mark.parametrize("quirks", [[], ["split"], ["cut"], ["padded"], ["split", "padded"]])
def test_a_record_is_the_same_split_cut_or_padded(quirks):
    assert shown_after("bike", quirks) == MachineValues(102, 58, 12.5, None, 420)
    assert shown_after("treadmill", quirks) == MachineValues(None, None, 12.5, 3, 420)
    assert shown_after("rower", quirks) == MachineValues(102, 58, 12.5, None, 420)
    assert shown_after("elliptical", quirks) == MachineValues(102, 58, 12.5, None, 420)


def test_cadence_with_its_flag_clear_does_not_shift_the_watts():
    assert shown_after("bike", ["unflagged_cadence"]) == MachineValues(102, 58, 12.5, None, 420)
    assert shown_after("bike", ["unflagged_cadence", "cut"]) == MachineValues(speed_kmh=12.5)


@pytest.mark.parametrize("pace", [b"\x09", b"\x09\x00"])
def test_a_treadmills_pace_may_have_one_byte_or_two(pace):
    assert ftms.decode("treadmill", b"\x20\x01\xe8\x03" + pace + b"\x8c")["hr_bpm"] == 140


def test_fillers_and_half_fields_are_absent_and_not_zero():
    assert ftms.decode("bike", b"\x44\x02\xff\xff\xa0\x00\xff\x7f\xff") == {"cadence_rpm": 80}
    assert ftms.decode("bike", b"\x44\x00\xe8\x03\xa0\x00\x64") == {
        "speed_kmh": 10,
        "cadence_rpm": 80,
    }


def test_each_field_goes_stale_by_itself():
    gauges = Gauges()
    gauges.hear(0, MachineReading("bike", {"power_w": 100}))
    gauges.hear(3, MachineReading("bike", {"speed_kmh": 20}))
    assert [gauges.at(t_s) for t_s in (4, 5, 8)] == [
        MachineValues(100, None, 20),
        MachineValues(speed_kmh=20),
        MachineValues(),
    ]


def test_a_frozen_bike_is_stale_but_a_steady_belt_is_not():
    bike, belt = Gauges(), Gauges()
    for t_s in range(100):
        bike.hear(t_s, MachineReading("bike", {"power_w": 100, "cadence_rpm": 80}))
        belt.hear(t_s, MachineReading("treadmill", {"speed_kmh": 9}))
    assert (bike.at(99), belt.at(99)) == (MachineValues(), MachineValues(speed_kmh=9))


def test_a_speed_left_on_the_console_is_no_work():
    assert shown_after("bike", display=DISPLAY._replace(watts=0, rpm=0)).speed_kmh == 0
    assert shown_after("rower", display=DISPLAY._replace(rpm=0)).power_w == 0


def test_a_power_meters_cadence_survives_both_counters_wrapping_and_ends_when_the_crank_stops():
    gauges, found = Gauges(), []
    for t_s, (turns, ticks) in enumerate([(65535, 65000), (1, 1000), *[(1, 1000)] * 3]):
        packet = struct.pack("<HhHH", 0x20, 150, turns, ticks)
        gauges.hear(t_s, MachineReading("power meter", ftms.decode("power meter", packet)))
        found.append(gauges.at(t_s).cadence_rpm)
    assert found == [None, 80, 80, 80, 0]  # two turns in 1536/1024 s


@pytest.mark.parametrize("quirks", [[], ["cut"], ["split"]])
@pytest.mark.parametrize("size", [[], ["short_resistance"]])
def test_resistance_may_take_one_byte_or_two(quirks, size):
    values = {}
    for packet in packets("bike", DISPLAY._replace(level=12), quirks + size):
        values |= ftms.decode("bike", packet)
    assert (values["resistance"], values["power_w"], values["cadence_rpm"]) == (12, 102, 58)


@pytest.mark.parametrize("service_data", ["012000", "010020", "0120"])
def test_the_advertised_type_may_have_its_bytes_either_way(service_data):
    assert ftms.advertised_kinds(bytes.fromhex(service_data)) == ["bike"]


@pytest.mark.parametrize(
    ("offered", "advertised", "said", "moving", "idle", "kind"),
    [
        ("bike elliptical", "", None, "bike", "", "bike"),
        ("bike elliptical", "", None, "bike", "elliptical", "bike"),
        ("bike elliptical", "bike", None, "elliptical bike", "", "bike"),
        ("bike elliptical", "", "bike", "elliptical bike", "", "bike"),
        ("bike elliptical", "elliptical", None, "bike", "", "bike"),
        ("bike elliptical", "", None, "bike elliptical", "", "elliptical"),
        ("treadmill elliptical", "", None, "treadmill elliptical", "", "elliptical"),
        ("treadmill elliptical", "treadmill", None, "elliptical treadmill", "", "treadmill"),
        ("treadmill bike", "", None, "bike treadmill", "", "treadmill"),
        ("treadmill bike", "", None, "", "bike", "bike"),
        ("rower bike", "", None, "", "", None),
    ],
)
def test_the_kind_is_the_likeliest_that_sends_work(offered, advertised, said, moving, idle, kind):
    uuids = [ftms.DATA[each] for each in offered.split()]
    finder = KindFinder(uuids.__contains__, advertised.split(), said)
    sending = dict.fromkeys(idle.split(), ConsoleReadout()) | dict.fromkeys(moving.split(), DISPLAY)
    with_work = set()
    for _ in range(10):
        for each, display in sending.items():
            if finder.read(each, packets(each, display)[0]).get("speed_kmh"):
                with_work.add(each)
    assert finder.kind == kind and with_work <= {kind}
    assert finder.may_be_a_treadmill == ("treadmill" in offered)
