"""The broadcasts of ANT+ heart-rate straps, as a stick in scan mode passes them on."""

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

from devices.gatt import Reading

HEART_RATE_DEVICE = 120
PAIRING_BIT = 0x80
HAS_CHANNEL_ID = 0x80
PAGE_NUMBER = 0x7F  # the top bit only toggles
BATTERY_PAGE = 7
# Page, a byte of its own, beat time in 1/1024 s, beat count, pulse; then flags and the sender.
_LAYOUT = struct.Struct("<BB2xHBBBHBB")

PASSED_ON_EVERY_S = 0.9  # of four broadcasts a second
LONGEST_BEAT_S = 3.0  # 20 a minute
FORGOTTEN_S = 60.0


class Broadcast(NamedTuple):
    """One packet from one strap."""

    number: int
    bpm: int
    beat_count: int
    beat_ticks: int
    battery_percent: int | None


class Heard(NamedTuple):
    """What a strap says. It has no reading while it repeats a pulse with no new beat behind it."""

    number: int
    reading: Reading | None
    battery_percent: int | None


def decode(packet: bytes) -> Broadcast | None:
    """None unless it is a strap's, with its sender. Newer straps have a number of 20 bits."""
    if len(packet) < _LAYOUT.size:
        return None
    page, level, ticks, count, bpm, flags, number, kind, transmission = _LAYOUT.unpack_from(packet)
    if not flags & HAS_CHANNEL_ID or kind & ~PAIRING_BIT != HEART_RATE_DEVICE:
        return None
    has_battery = page & PAGE_NUMBER == BATTERY_PAGE and level <= 100
    number |= transmission >> 4 << 16
    return Broadcast(number, bpm, count, ticks, level if has_battery else None)


@dataclass
class _Strap:
    last: Broadcast
    heard_s: float
    beat_s: float = -math.inf  # when it last showed a new one
    interval_ticks: int = 0
    new_intervals: tuple[int, ...] = ()
    passed_on_s: float = -math.inf
    passed_on_bpm: int = 0
    battery_percent: int | None = None


class Airwaves:
    """Follows every strap's beats, and thins its broadcasts to one a second. A rise never waits."""

    def __init__(self) -> None:
        self._straps: dict[int, _Strap] = {}

    def hear(self, packet: bytes, t_s: float) -> Heard | None:
        sent = decode(packet)
        if sent is None:
            return None
        strap = self._straps.get(sent.number)
        if strap is None or t_s - strap.heard_s > FORGOTTEN_S:
            self._straps = {n: s for n, s in self._straps.items() if t_s - s.heard_s <= FORGOTTEN_S}
            strap = self._straps[sent.number] = _Strap(sent, t_s)
        _follow(strap, sent, t_s)
        # A strap that has lost the skin goes on sending its last pulse, and 0 means none.
        bpm = sent.bpm if t_s - strap.beat_s <= LONGEST_BEAT_S else 0
        if t_s - strap.passed_on_s < PASSED_ON_EVERY_S and bpm <= strap.passed_on_bpm:
            return None
        reading = Reading(bpm, rr_ticks=strap.new_intervals) if bpm else None
        strap.passed_on_s = t_s
        strap.passed_on_bpm = bpm
        strap.new_intervals = ()
        return Heard(sent.number, reading, strap.battery_percent)


def _follow(strap: _Strap, sent: Broadcast, t_s: float) -> None:
    beats = (sent.beat_count - strap.last.beat_count) % 2**8
    ticks = (sent.beat_ticks - strap.last.beat_ticks) % 2**16
    if beats or ticks:
        strap.beat_s = t_s
    # Optical bands work their beats out from the pulse, so a repeat is no sign of a frozen one.
    if beats == 1 and ticks != strap.interval_ticks:
        strap.interval_ticks = ticks
        strap.new_intervals += (ticks,)
    if sent.battery_percent is not None:
        strap.battery_percent = sent.battery_percent
    strap.last = sent
    strap.heard_s = t_s
