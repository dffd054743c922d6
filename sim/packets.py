"""Packets as fitness machines send them, faults and all."""

import struct
from collections.abc import Collection
from typing import NamedTuple

from devices.machines.ftms import Kind

NO_ENERGY = b"\xff\xff\xff\xff\xff"


class ConsoleReadout(NamedTuple):
    """What its console shows."""

    watts: float = 0.0
    rpm: float = 0.0
    kmh: float = 0.0
    incline_pct: float = 0.0
    metres: float = 0.0
    bpm: int = 0
    turns: float = 0.0  # of the crank, so far
    seconds: float = 0.0
    level: int | None = None  # of a bike's resistance


def packets(kind: Kind, display: ConsoleReadout, quirks: Collection[str] = ()) -> list[bytes]:
    """One record. The quirks are `split`, `cut`, `padded`, `unflagged_cadence` and
    `short_resistance`."""
    if kind == "power meter":
        return [_power_meter(display)]
    fields = sorted(_fields(kind, display, quirks).items())
    parts = [fields[:1], fields[1:-2], fields[-2:]][::-1] if "split" in quirks else [fields]
    found = []
    for part in parts:
        flags = sum(1 << bit for bit, _ in part) ^ 1
        flags &= ~(1 << 2) if "unflagged_cadence" in quirks else ~0
        flags |= 1 << 13 if "padded" in quirks and kind != "elliptical" else 0
        packet = flags.to_bytes(3 if kind == "elliptical" else 2, "little")
        packet += b"".join(raw for _, raw in part) + b"\x07\x00\x01" * ("padded" in quirks)
        found.append(packet[:20] if "cut" in quirks else packet)
    return found


def _fields(kind: Kind, shown: ConsoleReadout, quirks: Collection[str]) -> dict[int, bytes]:
    speed = _u16(shown.kmh * 100)
    power = struct.pack("<h", round(shown.watts))
    distance = int(shown.metres).to_bytes(3, "little")
    pulse = bytes([shown.bpm])
    if kind == "bike":
        cadence = _u16(shown.rpm * 2)
        mean = {3: cadence} if "unflagged_cadence" in quirks else {}
        size = 1 if "short_resistance" in quirks else 2
        level = {} if shown.level is None else {5: shown.level.to_bytes(size, "little")}
        return (
            {0: speed, 1: speed, 2: cadence, 4: distance, 6: power, 8: NO_ENERGY, 9: pulse}
            | mean
            | level
            | {11: _u16(shown.seconds)}
        )
    if kind == "treadmill":
        incline = struct.pack("<hh", round(shown.incline_pct * 10), 0x7FFF)
        return {
            0: speed,
            2: distance,
            3: incline,
            5: _u16(0),
            7: NO_ENERGY,
            8: pulse,
            10: _u16(shown.seconds),
        }
    if kind == "rower":
        strokes = bytes([round(shown.rpm * 2)]) + _u16(shown.turns)
        pace = _u16(1800 / shown.kmh if shown.kmh >= 1 else 0)
        return {
            0: strokes,
            2: distance,
            3: pace,
            5: power,
            8: NO_ENERGY,
            9: pulse,
            11: _u16(shown.seconds),
        }
    steps = _u16(shown.rpm * 2) * 2
    return {0: speed, 2: distance, 3: steps, 8: power, 10: NO_ENERGY, 11: pulse}


def _power_meter(shown: ConsoleReadout) -> bytes:
    whole = int(shown.turns)
    turned_s = shown.seconds - (shown.turns - whole) * 60 / (shown.rpm or 60)
    return struct.pack("<Hh", 0x20, round(shown.watts)) + _u16(whole) + _u16(turned_s * 1024)


def _u16(value: float) -> bytes:
    return (round(value) % 65536).to_bytes(2, "little")
