"""A person's phone as their radio. It passes packets on, and they are decoded and judged here."""

import math
import time
from collections.abc import Callable

from coach.history.late_readings import LateReading
from coach.mqtt.phone import ConnectedMachine, FromPhone, Packet
from coach.mqtt.readings import LATE_S
from coach.system.text import printable
from devices import gatt
from devices.machines import ftms
from devices.machines.kinds import KindFinder
from devices.machines.machine import Machine
from devices.quality import STALE_S, SignalJudge
from devices.source import PHONE, Source

NO_STRAP = "No phone is reading your strap. Tap Connect strap on yours."
NO_MACHINE = "No phone is reading the machine. Tap Connect machine on yours."
UNNAMED_MACHINE = "Your machine"
LONGEST_NAME = 40
MOST_NUMBERS_KEPT = 20_000


class PhoneStrap(Source):
    """The strap that a person's phone reads."""

    kind = PHONE


class PhoneMachine(Machine):
    """It is only ever read: a load set through a phone could not be taken off when that failed."""


class PhoneLink:
    """One person's strap and machine, fed by one phone at a time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.strap = PhoneStrap()
        self.machine = PhoneMachine(UNNAMED_MACHINE)
        self._finder = KindFinder(lambda _: False)
        self._clock = clock
        self._phone: str | None = None
        self._phone_heard_s = -math.inf
        self._strap_heard_s = -math.inf
        self._machine_heard_s = -math.inf
        self._newest = -1
        self._taken: set[int] = set()  # the numbers of the strap's packets
        self._late_judge = SignalJudge()
        self.note_silences()

    @property
    def holder(self) -> str | None:
        """The phone that is being listened to. Another has to wait until it falls silent."""
        return self._phone if self._clock() - self._phone_heard_s < STALE_S else None

    def note_silences(self) -> None:
        """Each second."""
        now_s = self._clock()
        self.strap.problem = NO_STRAP if now_s - self._strap_heard_s > 2 * STALE_S else None
        self.machine.problem = NO_MACHINE if now_s - self._machine_heard_s > STALE_S else None

    def receive(self, message: FromPhone, state_sent_s: float) -> None:
        """`state_sent_s` is when the state that it names went out, on this clock."""
        delay_s = self._delay_s(message, state_sent_s)
        if delay_s > LATE_S or not self._listens_to(message.phone):
            return
        self._connect(message.machine)
        for packet in message.packets:
            if packet.number > self._newest and delay_s + packet.age_ms / 1000 <= LATE_S:
                self._newest = packet.number
                self._pass_on(packet)
        self.note_silences()

    def late_readings(self, message: FromPhone, state_sent_s: float) -> list[LateReading] | None:
        """Those not had before, oldest first. None if this is not the phone to listen to."""
        if not self._listens_to(message.phone):
            return None
        delay_s = self._delay_s(message, state_sent_s)
        found = []
        for packet in message.packets:
            reading = self._new_reading(packet)
            if reading:
                self._newest = max(self._newest, packet.number)
                age_s = delay_s + packet.age_ms / 1000
                is_believed = self._late_judge.judge(self._clock() - age_s, reading).believed
                stands_s = self._late_judge.rhythm.every_s if is_believed else 0
                found.append(LateReading(reading, age_s, stands_s))
        return found

    def _delay_s(self, message: FromPhone, state_sent_s: float) -> float:
        """The longest that it can have been on its way."""
        return max(self._clock() - state_sent_s - message.state_age_ms / 1000, 0)

    def _listens_to(self, phone: str) -> bool:
        if self.holder not in (None, phone):
            return False
        if phone != self._phone:
            self._phone = phone
            self._newest = -1
            self._taken.clear()
            self._late_judge = SignalJudge()
        self._phone_heard_s = self._clock()
        return True

    def _connect(self, machine: ConnectedMachine | None) -> None:
        if machine is None:
            return
        finder = KindFinder(machine.characteristics.__contains__, said=self.machine.correction.kind)
        if finder.offered:
            name = printable(machine.name)[:LONGEST_NAME] or UNNAMED_MACHINE
            if (name, finder.offered) != (self.machine.name, self._finder.offered):
                self._finder = finder
            self.machine.name = name
            self.machine.take_for(self._finder.kind)
            self._machine_heard_s = self._clock()

    def _pass_on(self, packet: Packet) -> None:
        data = bytes.fromhex(packet.hex)
        kind = next(
            (k for k in self._finder.offered if ftms.DATA[k] == packet.characteristic), None
        )
        reading = self._new_reading(packet)
        if reading:
            self._strap_heard_s = self._clock()
            self.strap.on_reading(reading)
        elif packet.characteristic == gatt.BATTERY_LEVEL and data and data[0] <= 100:
            self.strap.battery_percent = data[0]
        elif kind and (values := self._finder.read(kind, data)):
            self.machine.report(kind, values)

    def _new_reading(self, packet: Packet) -> gatt.Reading | None:
        if packet.characteristic != gatt.HEART_RATE_MEASUREMENT or packet.number in self._taken:
            return None
        if len(self._taken) >= MOST_NUMBERS_KEPT:
            self._taken = set(sorted(self._taken)[MOST_NUMBERS_KEPT // 2 :])
        self._taken.add(packet.number)
        return gatt.decode(bytes.fromhex(packet.hex))
