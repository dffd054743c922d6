"""What a fitness machine says of itself, and what is said to its control point."""

import struct
from enum import IntEnum
from typing import NamedTuple

from devices.machines.ftms import Field, Values, read, uuid

FEATURE = uuid("2ACC")
LEVEL_RANGE = uuid("2AD6")
POWER_RANGE = uuid("2AD8")
CONTROL_POINT = uuid("2AD9")
STATUS = uuid("2ADA")
POWER_TARGET_BIT = 3
ANSWER = 0x80


class Op(IntEnum):
    """The commands that are written to a control point."""

    REQUEST_CONTROL = 0x00
    SET_LEVEL = 0x04
    SET_POWER = 0x05
    START = 0x07


class ResultCode(IntEnum):
    """A control point's answer to a command."""

    DONE = 1
    UNSUPPORTED = 2
    BAD_PARAMETER = 3
    FAILED = 4
    NOT_PERMITTED = 5


class StatusCode(IntEnum):
    """What a machine announces unasked."""

    RESET = 0x01
    STOPPED = 0x02
    SAFETY_KEY = 0x03
    LEVEL_CHANGED = 0x07
    POWER_CHANGED = 0x08
    SIMULATION_CHANGED = 0x12
    CONTROL_LOST = 0xFF


_STATUS_FIELDS: dict[int, tuple[Field, ...]] = {
    StatusCode.POWER_CHANGED: (Field("power_w", signed=True),),
    StatusCode.SIMULATION_CHANGED: (
        Field("wind_m_s", 2, 1000, signed=True),
        Field("grade_pct", 2, 100, signed=True),
        Field("crr", 1, 10_000),
        Field("cw", 1, 100),
    ),
}


class Features(NamedTuple):
    """What a machine says that it can measure and be set to."""

    machine_bits: list[int]
    target_bits: list[int]


class Range(NamedTuple):
    """The targets that a machine takes."""

    least: int
    most: int
    step: int

    def nearest_below(self, value: float) -> int:
        steps = (min(max(value, self.least), self.most) - self.least) // self.step
        return self.least + self.step * int(steps)


def decode_features(packet: bytes) -> Features | None:
    if len(packet) < 8:
        return None
    words = struct.unpack_from("<II", packet)
    return Features(*([bit for bit in range(32) if word >> bit & 1] for word in words))


def decode_range(packet: bytes) -> Range | None:
    if len(packet) < 6:
        return None
    least, most, step = struct.unpack_from("<hhH", packet)
    return Range(max(least, 0), most, max(step, 1)) if most > max(least, 0) else None


def decode_answer(packet: bytes) -> tuple[int, int] | None:
    """The op that is answered, and its result."""
    return (packet[1], packet[2]) if len(packet) >= 3 and packet[0] == ANSWER else None


def decode_status(packet: bytes) -> Values:
    """The op, with the settings that it tells of."""
    if packet[:1] == bytes([StatusCode.LEVEL_CHANGED]):  # in one byte or two
        return {"op": packet[0], "level": int.from_bytes(packet[1:3], "little")}
    return {"op": packet[0]} | read(_STATUS_FIELDS.get(packet[0], ()), packet[1:]) if packet else {}


def decode_training_status(packet: bytes) -> int | None:
    return packet[1] if len(packet) >= 2 else None


def decode_levels(packet: bytes) -> Range | None:
    """In the bike's own units, which are mostly tenths. Newer ones give each a single byte."""
    return decode_range(struct.pack("<3H", *packet) if len(packet) == 3 else packet)


def set_level(level: int, *, in_two_bytes: bool) -> bytes:
    return struct.pack("<Bh" if in_two_bytes else "<BB", Op.SET_LEVEL, level)


def set_power(watts: int) -> bytes:
    return struct.pack("<Bh", Op.SET_POWER, watts)
