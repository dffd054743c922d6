"""What a fitness machine says of itself, and what is said to its control point."""

import struct
from enum import IntEnum
from typing import NamedTuple

from devices.machines.ftms import uuid

FEATURE, POWER_RANGE = uuid("2ACC"), uuid("2AD8")
CONTROL_POINT, STATUS = uuid("2AD9"), uuid("2ADA")
POWER_TARGET_BIT = 3
ANSWER = 0x80


class Op(IntEnum):
    REQUEST_CONTROL = 0x00
    SET_POWER = 0x05
    START = 0x07


class Result(IntEnum):
    DONE = 1
    UNSUPPORTED = 2
    BAD_PARAMETER = 3
    FAILED = 4
    NOT_PERMITTED = 5


class Status(IntEnum):
    RESET = 0x01
    STOPPED = 0x02
    SAFETY_KEY = 0x03
    POWER_CHANGED = 0x08
    CONTROL_LOST = 0xFF


class Features(NamedTuple):
    machine_bits: list[int]
    target_bits: list[int]


class Range(NamedTuple):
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


def decode_status(packet: bytes) -> tuple[int, int | None] | None:
    """The op, and the watts if it tells of a new target."""
    if not packet:
        return None
    has_watts = packet[0] == Status.POWER_CHANGED and len(packet) >= 3
    return packet[0], struct.unpack_from("<h", packet, 1)[0] if has_watts else None


def set_power(watts: int) -> bytes:
    return struct.pack("<Bh", Op.SET_POWER, watts)
