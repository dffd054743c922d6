"""Bluetooth, ANT+, simulated, recorded, MQTT and phone-read straps, by name."""

import contextlib
import zlib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from coach.domain.athlete import Athlete
from coach.domain.parsing import suggest
from coach.domain.recordings import read_recording
from coach.mqtt import topics
from coach.mqtt.readings import MqttSource
from coach.planning.workout import Workout
from coach.server.equipment.ant import AntSource, AntStick
from coach.server.equipment.phones import PhoneLink
from coach.system.errors import InputError
from coach.system.text import is_there
from devices.replay import ReplaySource
from devices.source import PHONE, Source, is_ant, strap_key
from sim.athletes import PEAK_MET, Body, Heart, PaperAthlete, VirtualAthlete
from sim.sensors import LIES, TOPS_OUT_UNDER_BPM, Liar
from sim.strap import FAULT_SECONDS, SimulatedSource, SimulatedStrap

if TYPE_CHECKING:
    from devices.scanner import Scanner

LYING_S = (600, 900)  # when a simulated sensor lies, from when the daemon starts


class NoStrap(Source):
    """For someone who has chosen none yet, or whose strap another person has now."""

    kind = "bluetooth"

    def __init__(self, problem: str) -> None:
        super().__init__()
        self.problem = problem


class Straps:
    """Makes sources. They share the ANT+ stick and each adapter's scanner, but never a strap."""

    def __init__(self, chosen: str | None, speed: float = 1) -> None:
        self.pool: Mapping[str, str] = {}  # the gym's own, by label
        self.loans: dict[str, str] = {}  # the label that each borrower has
        self.phones: dict[str, PhoneLink] = defaultdict(PhoneLink)  # by athlete
        self.ant_stick = AntStick()
        self._chosen = chosen
        self.speed = speed
        self._scanners: dict[str | None, Scanner] = {}
        self._wearers: dict[str, str] = {}

    def scanner(self, adapter: str | None = None) -> "Scanner":
        # Imported here because bleak is slow to load, and many daemons have no radio.
        from devices.scanner import Scanner

        return self._scanners.setdefault(adapter, Scanner(adapter))

    def named_for(self, athlete: Athlete) -> str | None:
        return self._chosen or self.pool.get(self.loans.get(athlete.id, "")) or athlete.strap

    @property
    def lent(self) -> set[str]:
        """The keys of the gym's straps that somebody has."""
        return {strap_key(self.pool[label]) for label in self.loans.values()}

    def borrower(self, label: str) -> str | None:
        return next((id for id, its in self.loans.items() if its == label), None)

    def other_wearer(self, athlete: Athlete) -> str | None:
        """The id of whoever else has this person's strap now."""
        wearer = self._wearers.get(strap_key(self.named_for(athlete)))
        return None if wearer == athlete.id else wearer

    def name(self, athlete: Athlete) -> str:
        strap = self.named_for(athlete)
        if strap is None:
            raise InputError(
                f"{athlete.source}: no strap is named. Add `strap` to the file or give --strap: "
                "a name from `coach scan`, or phone, sim, mqtt or replay:FILE."
            )
        return strap

    def source(self, athlete: Athlete, workout: Workout | None) -> Source:
        """Blocks while a recording is read."""
        strap = self.name(athlete)
        kind, _, detail = strap.partition(":")
        if strap == "mqtt":
            return MqttSource(topics.athlete(self.loans.get(athlete.id, athlete.id), "hr"))
        if strap == PHONE:
            return self.phones[athlete.id].strap
        if kind == "sim":
            return _simulated(athlete, workout, set(filter(None, detail.split(","))))
        if kind == "replay":
            folder = Path() if self._chosen else Path(athlete.source).parent
            path = Path(detail)
            with contextlib.suppress(RuntimeError):  # no such user
                path = path.expanduser()
            beside = is_there(folder / path)
            return ReplaySource(read_recording(folder / path if beside else path).hr_bpm)
        return self._on_the_air(athlete, strap)

    def release(self, athlete: Athlete) -> None:
        self._wearers = {strap: id for strap, id in self._wearers.items() if id != athlete.id}

    def _on_the_air(self, athlete: Athlete, strap: str) -> Source:
        if self.speed != 1:
            raise InputError(f"--speed: a real heart on {strap} cannot be sped up. Leave it out.")
        wearer = self._wearers.setdefault(strap_key(strap), athlete.id)
        if wearer != athlete.id:
            raise InputError(
                f"{athlete.source}: {wearer} already wears {strap}. Name another strap."
            )
        if is_ant(strap):
            return AntSource(strap, self.ant_stick)
        from devices.bluetooth import BluetoothSource

        return BluetoothSource(strap, self.scanner(athlete.adapter), pair=athlete.pair)


def _simulated(athlete: Athlete, workout: Workout | None, options: set[str]) -> Source:
    known = {*PEAK_MET, *FAULT_SECONDS, *LIES, "paper"}
    seeds = [int(option) for option in options if option.isdecimal() and len(option) < 10]
    for option in sorted(options - known - set(map(str, seeds))):
        raise InputError(f"sim: unknown option `{option}`. {suggest(option, known)}")
    seed = min(seeds, default=zlib.crc32(athlete.id.encode()))
    fitness = min(options & PEAK_MET.keys(), default=athlete.fitness)
    heart: Heart = VirtualAthlete(Body.draw(seed, fitness, athlete.hr_rest, athlete.max_bpm))
    if "paper" in options:
        equation = workout and workout.own_heart()
        if not equation:
            raise InputError("sim:paper knows only the paper's activities. Add --workout paper.")
        heart = PaperAthlete(*equation)
    lie = min(options.intersection(LIES), default=None)
    top_bpm = athlete.ceiling_bpm - TOPS_OUT_UNDER_BPM
    liar = Liar(lie, *LYING_S, seed, athlete.hr_rest, top_bpm) if lie else None
    return SimulatedSource(heart, SimulatedStrap(seed, options & FAULT_SECONDS.keys()), liar)
