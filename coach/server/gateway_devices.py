"""Which straps and machines a gateway is to relay."""

import functools
import logging
from pathlib import Path
from typing import NamedTuple

from coach.domain.athlete import athlete_files, is_topic_level, load_athlete
from coach.system.errors import InputError
from devices.bluetooth import BluetoothSource
from devices.link import Patience
from devices.machines.bluetooth import BluetoothMachine
from devices.machines.machine import Machine
from devices.scanner import Scanner
from devices.source import Source, is_bluetooth, strap_key

log = logging.getLogger(__name__)

# A gateway knows of no sessions, so it keeps to a device for as long as one could last.
PATIENCE = Patience(loyalty_s=3 * 3600)


class Devices(NamedTuple):
    straps: dict[str, Source]  # by athlete
    machines: dict[str, Machine]  # by athlete or label
    relaying: set[str]  # the athletes whose pulse comes from their machine


class _Wanted(NamedTuple):
    name: str
    adapter: str | None
    pair: bool = False


def devices_for(
    paths: list[Path], strap_pairs: list[str], machine_pairs: list[str], adapter: str | None
) -> Devices:
    """From athlete files, and from pairs written ID=NAME. One bad file leaves out only itself."""
    straps: dict[str, _Wanted] = {}
    machines: dict[str, _Wanted] = {}
    problems = []
    for path in athlete_files(paths):
        try:
            athlete = load_athlete(path)
            strap, its_adapter = athlete.strap or athlete.machine, athlete.adapter or adapter
            if strap is None or not is_bluetooth(strap):
                raise InputError(f"{path}: `strap` is not a Bluetooth name or address. Give one.")
            straps[athlete.id] = _Wanted(strap, its_adapter, athlete.pair)
            if athlete.machine and is_bluetooth(athlete.machine):
                machines[athlete.id] = _Wanted(athlete.machine, its_adapter)
        except InputError as error:
            problems.append(error)
    for pair in strap_pairs:
        id, _, strap = pair.partition("=")
        if not strap or not is_topic_level(id):
            raise InputError(f"--strap {pair}: write it as ID=STRAP, with the athlete's id.")
        straps[id] = _Wanted(strap, adapter)
    for pair in machine_pairs:
        label, _, name = pair.partition("=")
        if not is_topic_level(label):
            raise InputError(
                f"--machine {pair}: write it as LABEL=NAME, with no /, + or # in LABEL."
            )
        machines[label] = _Wanted(name or label, adapter)
    if not (straps or machines):
        raise problems[0] if problems else InputError("Give --athlete, --strap or --machine.")
    for noun, wanted in (("strap", straps), ("machine", machines)):
        if len({strap_key(each.name) for each in wanted.values()}) < len(wanted):
            raise InputError(f"Two athletes have the same {noun}. Give each their own.")
    for problem in problems:
        log.warning("Left out: %s", problem)
    return _made(straps, machines)


def _made(straps: dict[str, _Wanted], machines: dict[str, _Wanted]) -> Devices:
    scanner = functools.cache(Scanner)
    both = straps.keys() & machines.keys()
    relaying = {id for id in both if strap_key(straps[id].name) == strap_key(machines[id].name)}
    return Devices(
        {
            id: BluetoothSource(name, scanner(adapter), pair=pair, patience=PATIENCE)
            for id, (name, adapter, pair) in straps.items()
            if id not in relaying
        },
        {
            label: BluetoothMachine(label, name, scanner(adapter), PATIENCE)
            for label, (name, adapter, _) in machines.items()
        },
        relaying,
    )
