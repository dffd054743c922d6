"""The Bluetooth Heart Rate Measurement characteristic (0x2A37)."""

import struct
from dataclasses import dataclass

# Scan filters match only the full 128-bit form.
HEART_RATE_SERVICE = "0000180d-0000-1000-8000-00805f9b34fb"
HEART_RATE_MEASUREMENT = "00002a37-0000-1000-8000-00805f9b34fb"
BATTERY_SERVICE = "0000180f-0000-1000-8000-00805f9b34fb"
BATTERY_LEVEL = "00002a19-0000-1000-8000-00805f9b34fb"

WIDE_RATE = 1
CONTACT = 2
CONTACT_SUPPORTED = 4
HAS_ENERGY = 8
HAS_RR = 16


@dataclass(frozen=True, slots=True)
class Reading:
    """What a strap said, unjudged. RR values stay raw: 1/1024 s, but ms from some bands."""

    bpm: float
    contact: bool | None = None
    energy_kj: int | None = None
    rr_ticks: tuple[int, ...] = ()


def decode(packet: bytes) -> Reading | None:
    """The packet's reading, or None if it is malformed. A stray last RR byte is ignored."""
    if not packet:
        return None
    flags = packet[0]
    layout = "<x" + ("H" if flags & WIDE_RATE else "B") + ("H" if flags & HAS_ENERGY else "")
    size = struct.calcsize(layout)
    if len(packet) < size:
        return None
    bpm, *energy = struct.unpack_from(layout, packet)
    beats = (len(packet) - size) // 2 if flags & HAS_RR else 0
    return Reading(
        bpm=bpm,
        contact=bool(flags & CONTACT) if flags & CONTACT_SUPPORTED else None,
        energy_kj=energy[0] if energy else None,
        rr_ticks=struct.unpack_from(f"<{beats}H", packet, size),
    )
