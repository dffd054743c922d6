"""Fitness machines for the BlueZ stand-in, with the faults that real ones are reported to have."""

import asyncio
import struct
import time
from collections.abc import Collection

from dbus_fast import DBusError

from devices.machines import ftms, messages
from sim.bluez import Characteristic, FakeBluez, FakeDevice
from sim.packets import ConsoleReadout, packets
from sim.riders import watts_of_level

QUIRKS = (
    *("split", "cut", "padded", "unflagged_cadence", "short_resistance"),  # of its packets
    *("no_service_data", "no_feature", "short_reads", "frozen_speed"),
    *("zeros_until_started", "silent_until_started", "ignores_target", "slow_grant", "no_answers"),
    *("no_power_target", "grinds", "slow_answers", "needs_pairing", "swapped_type"),
    *("levels_only", "long_levels", "lists_bike", "lists_elliptical", "lists_treadmill"),
)
LEAST_W = 25
MOST_W = 600
STEP_W = 5
LEVELS = range(10, 241, 10)  # in tenths
SLOW_GRANT_S = 1.0
SLOW_ANSWER_S = 2.0
ANSWER_S = 0.02
DONE = 1
UNSUPPORTED = 2
BAD_PARAMETER = 3
FAILED = 4
NOT_PERMITTED = 5
GRINDS_UNDER_RPM = 50


class FakeMachine(FakeDevice):
    """Its load stays as it was when a link drops."""

    def __init__(
        self,
        bluez: FakeBluez,
        address: str,
        name: str,
        kind: ftms.Kind,
        quirks: Collection[str] = (),
    ) -> None:
        assert set(quirks) <= set(QUIRKS), quirks
        super().__init__(bluez, address, name)
        self.kind = kind
        self.quirks = set(quirks)
        self.display = ConsoleReadout(watts=90, rpm=26 if kind == "rower" else 80, kmh=12)
        self.target_w: int | None = None
        self.level = LEVELS[4]
        self.writes: list[tuple[float, bytes]] = []  # each with when it came
        self.overlaps = 0  # commands that came before the last was answered
        self.late_s: list[float] = []  # how long each of the next answers takes
        self.fails = 0  # how many of the next commands fail
        self.is_controlled = self.is_started = self._is_busy = False
        self._lay_out()

    def tick(self) -> None:
        """A second passes, and a record is sent."""
        shown = self.display
        quirks = self.quirks
        if "grinds" in quirks and shown.rpm < GRINDS_UNDER_RPM and (self.target_w or 0) > LEAST_W:
            shown = shown._replace(rpm=max(shown.rpm - 8, 0))
        moved = {"metres": shown.metres + shown.kmh / 3.6, "turns": shown.turns + shown.rpm / 60}
        shown = self.display = shown._replace(seconds=shown.seconds + 1, **moved)  # type: ignore[arg-type]
        if self.target_w is not None and "ignores_target" not in quirks:
            shown = shown._replace(watts=self.target_w)
        if "levels_only" in quirks:
            share = LEVELS.index(self.level) / (len(LEVELS) - 1)
            shown = shown._replace(watts=watts_of_level(share), level=self.level // 10)
        if not shown.rpm and self.kind != "treadmill":
            shown = shown._replace(watts=0, kmh=shown.kmh * ("frozen_speed" in quirks))
        if not self.is_started and "zeros_until_started" in quirks:
            shown = ConsoleReadout()
        if self.is_started or "silent_until_started" not in quirks:
            for packet in packets(self.kind, shown, quirks):
                self.send(ftms.DATA[self.kind], packet)

    def use_the_console(self, status: bytes = b"\xff") -> None:
        self.is_controlled = False
        self.send(messages.STATUS, status)

    def forget_link(self) -> None:
        super().forget_link()
        self.is_controlled = self.is_started = self._is_busy = False

    def written(self, characteristic: str, value: bytes) -> None:
        if "needs_pairing" in self.quirks and not self.is_paired:
            raise DBusError("org.bluez.Error.NotPermitted", "Not paired")
        self.writes.append((time.monotonic(), value))
        if messages.CONTROL_POINT not in self.notifying:
            raise DBusError("org.bluez.Error.Failed", "Operation failed with ATT error: 0xfd")
        if self._is_busy:
            self.overlaps += 1
            raise DBusError("org.bluez.Error.Failed", "Operation failed with ATT error: 0xfe")
        self._is_busy = True
        asyncio.get_running_loop().call_later(self._answer_s(value), self._answer, value)

    def _answer_s(self, command: bytes) -> float:
        if self.late_s:
            return self.late_s.pop(0)
        if "slow_answers" in self.quirks:
            return SLOW_ANSWER_S
        return SLOW_GRANT_S if command[0] == 0x00 and "slow_grant" in self.quirks else ANSWER_S

    def _answer(self, command: bytes) -> None:
        if self._is_busy:
            result = self._carry_out(command)
            self._is_busy = False
            if "no_answers" not in self.quirks:
                self.send(messages.CONTROL_POINT, bytes([0x80, command[0], result]))

    def _carry_out(self, command: bytes) -> int:
        if self.fails:
            self.fails -= 1
            return FAILED
        self.is_controlled |= command[0] == 0x00
        if not self.is_controlled:
            return NOT_PERMITTED
        self.is_started |= command[0] == 0x07
        if command[0] == 0x04 and "levels_only" in self.quirks:
            return self._set_level(command[1:])
        if command[0] != 0x05:
            return DONE if command[0] in (0x00, 0x07) else UNSUPPORTED
        if self.kind != "bike" or self.quirks & {"no_power_target", "levels_only"}:
            return UNSUPPORTED
        (watts,) = struct.unpack("<h", command[1:])
        if not LEAST_W <= watts <= MOST_W:
            return BAD_PARAMETER
        self.target_w = watts
        self.send(messages.STATUS, b"\x08" + command[1:])
        return DONE

    def _set_level(self, value: bytes) -> int:
        level = int.from_bytes(value, "little")
        if len(value) != 1 + ("long_levels" in self.quirks) or level not in LEVELS:
            return BAD_PARAMETER
        self.level = level
        self.send(messages.STATUS, b"\x07" + value)
        return DONE

    def _lay_out(self) -> None:
        is_meter = self.kind == "power meter"
        quirks = self.quirks
        service = ftms.CYCLING_POWER_SERVICE if is_meter else ftms.FITNESS_MACHINE_SERVICE
        self.advertised = [service]
        self.characteristics = {ftms.DATA[self.kind]: Characteristic(service, ("notify",))}
        if is_meter:
            return
        for kind, data in ftms.DATA.items():
            if f"lists_{kind}" in quirks:  # and never sends it
                self.characteristics[data] = Characteristic(service, ("notify",))
        if "no_service_data" not in quirks:
            layout = ">BH" if "swapped_type" in quirks else "<BH"
            bit = ftms.ADVERTISED_BITS[self.kind]
            self.service_data = {service: struct.pack(layout, 1, 1 << bit)}
        targets = 0b100 if quirks & {"no_power_target", "levels_only"} else 0b1100
        read = {
            messages.FEATURE: struct.pack("<II", 0x4086, targets),
            messages.POWER_RANGE: struct.pack("<hhH", LEAST_W, MOST_W, STEP_W),
        }
        if "levels_only" in quirks:
            read[messages.LEVEL_RANGE] = struct.pack("<hhH", LEVELS[0], LEVELS[-1], LEVELS.step)
        for uuid, value in () if "no_feature" in quirks else read.items():
            value = value[:3] if "short_reads" in quirks else value
            self.characteristics[uuid] = Characteristic(service, ("read",), value)
        self.characteristics[messages.CONTROL_POINT] = Characteristic(
            service, ("write", "indicate")
        )
        self.characteristics[messages.STATUS] = Characteristic(service, ("notify",))
