"""A simulated chest strap: real 0x2A37 bytes, and the faults of real straps on request."""

import random
import struct
from collections.abc import Collection

from devices import gatt
from devices.source import Activity, Source
from sim.athletes import Heart
from sim.sensors import Liar

FAULT_SECONDS = {
    "gaps": (3, 45),
    "zeros": (2, 8),
    "spikes": (1, 1),
    "freezes": (10, 60),
    "rubbish": (1, 6),
}


def encode(bpm: int, rr_ticks: Collection[int] = ()) -> bytes:
    flags = gatt.CONTACT_SUPPORTED | gatt.CONTACT | (gatt.HAS_RR if rr_ticks else 0)
    rate = "H" if bpm > 255 else "B"
    flags |= gatt.WIDE_RATE if rate == "H" else 0
    return struct.pack(f"<B{rate}{len(rr_ticks)}H", flags, bpm, *rr_ticks)


class SimulatedStrap:
    """Turns a true pulse into packets, with whichever faults were asked for."""

    def __init__(self, seed: int = 0, faults: Collection[str] = (), every_s: float = 180) -> None:
        self._rng = random.Random(f"strap {seed}")
        self._faults = sorted(faults)
        self._every_s = every_s
        self._fault = ""
        self._fault_left_s = 0
        self._last: bytes | None = None

    def inject(self, fault: str, seconds: int) -> None:
        self._fault = fault
        self._fault_left_s = seconds

    def packet(self, bpm: float) -> bytes | None:
        """This second's notification, if there is one."""
        rng = self._rng
        if self._faults and not self._fault_left_s and rng.random() < 1 / self._every_s:
            fault = rng.choice(self._faults)
            self.inject(fault, rng.randint(*FAULT_SECONDS[fault]))
        if not self._fault_left_s:
            self._last = encode(round(bpm), [round(60 * 1024 / bpm + rng.gauss(0, 6))])
            return self._last
        self._fault_left_s -= 1
        match self._fault:
            case "zeros":
                return encode(0)
            case "spikes":
                return encode(max(1, round(bpm + rng.choice((-1, 1)) * rng.uniform(30, 80))))
            case "freezes":
                return self._last
            case "rubbish":
                return rng.randbytes(rng.randint(0, 6))
        return None

    def reading(self, bpm: float) -> gatt.Reading | None:
        packet = self.packet(bpm)
        return None if packet is None else gatt.decode(packet)


class SimulatedSource(Source):
    """A virtual athlete who wears a simulated strap."""

    kind = "sim"
    simulated = True

    def __init__(self, heart: Heart, strap: SimulatedStrap, liar: Liar | None = None) -> None:
        super().__init__()
        self._heart = heart
        self._strap = strap
        self._liar = liar

    def on_second(self, activity: Activity) -> None:
        bpm = self._heart.step(activity.id, activity.met)
        reading = self._strap.reading(self._liar.reads(bpm) if self._liar else bpm)
        if reading is not None:
            self.on_reading(reading)
