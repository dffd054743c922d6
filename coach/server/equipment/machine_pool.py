"""A daemon's machines, and who has each of them now."""

import asyncio
import contextlib
from collections.abc import Iterable, Sequence
from functools import partial

from coach.domain.athlete import Athlete
from coach.domain.catalogue import NO_RADIO
from coach.mqtt.readings import MqttMachine
from coach.server.equipment.assignment import MachineAssignment
from coach.server.equipment.machines import make_machine
from coach.server.equipment.straps import Straps
from coach.server.people.participant import Participant
from coach.server.shared import Shared
from coach.system.stopping import in_background
from devices.machines.ftms import ADVERTISED_BITS, station_of
from devices.machines.gauges import MachineReading
from devices.machines.kinds import Correction
from devices.machines.machine import Machine
from devices.source import PHONE, is_bluetooth, strap_key


class MachinePool:
    """Keeps a daemon's machines connected, and gives each to whoever is to be on it."""

    def __init__(self, shared: Shared, straps: Straps) -> None:
        self._shared = shared
        self._straps = straps
        self._options = shared.options
        self._gym: dict[str, list[Machine]] = {}  # by station, the longest unused first
        self._radios: dict[str, Machine] = {}  # by key, since each takes one connection
        self._running: dict[Machine, contextlib.AsyncExitStack] = {}
        self._owners: dict[str, Machine] = {}  # by athlete
        self._corrections: dict[Machine | str, Correction] = {}  # the gym's, and by athlete
        self._riders: dict[Machine, list[Participant]] = {}

    @property
    def in_use(self) -> set[str]:
        """The keys of the Bluetooth names and addresses."""
        return {*self._radios, *(strap_key(m.device) for m in self._radios.values() if m.device)}

    @property
    def has_any(self) -> bool:
        return bool(self._running)

    async def open(self) -> None:
        """`sim` and `mqtt` on the command line stand for all of a gym's machines."""
        given = None if self._options.machine == PHONE else self._options.machine
        gym = self._options.gym
        if gym is None:
            return
        for station, machines in gym.machines.items():
            for label, name in machines.items():
                name = given if given and not is_bluetooth(given) and name != NO_RADIO else name
                name += f":{station}" * (name == "sim" and station in ADVERTISED_BITS)
                machine = await self._start(name, label, label=label)
                self._gym.setdefault(station, []).append(machine)
                self._corrections[machine] = gym.correction_of(label)
                self._correct(machine)

    async def close(self) -> None:
        """Each bike's load comes off before its link ends."""
        running = self._running
        self._running = {}
        await asyncio.gather(*(stack.aclose() for stack in running.values()))

    def named_for(self, athlete: Athlete) -> str | None:
        given = self._options.machine
        is_their_own = given and (is_bluetooth(given) or given == PHONE or not self._gym)
        name = given if is_their_own else athlete.machine
        return None if name == NO_RADIO else name

    def relays_for(self, athlete: Athlete) -> bool:
        """Whether their pulse is to come from their machine."""
        machine = self.named_for(athlete)
        strap = self._straps.named_for(athlete)
        if machine is None or strap is None:
            return machine is not None and machine.partition(":")[0] != "sim"
        return is_bluetooth(strap) and strap_key(strap) == strap_key(machine)

    async def assignment_for(self, athlete: Athlete) -> MachineAssignment:
        """Raises InputError."""
        name = self.named_for(athlete)
        if name:
            self._give(athlete, await self._start(name, athlete.id, adapter=athlete.adapter))
        may_book = any(not isinstance(m, MqttMachine) for m in self._gym.get("bike", ()))
        return MachineAssignment(
            self._owners.get(athlete.id), control=self._options.control, may_book=may_book
        )

    def adopt(self, participant: Participant, machine: Machine) -> None:
        """Someone with no machine has one from when their phone first connects to it."""
        if participant.assignment.own is None and machine.kind:
            machine.on_reading = partial(self._pass_on, machine)
            running = self._running[machine] = contextlib.AsyncExitStack()
            running.callback(self._riders.pop, machine, None)
            participant.assignment.own = machine
            self._give(participant.athlete, machine)

    def is_simulated_for(self, assignment: MachineAssignment) -> bool:
        return any(
            machine.simulated for machine in (*self._booked, *filter(None, [assignment.own]))
        )

    async def leave(self, athlete: Athlete) -> None:
        machine = self._owners.pop(athlete.id, None)
        self._corrections.pop(athlete.id, None)
        if machine and machine not in (*self._owners.values(), *self._booked):
            self._radios = {key: m for key, m in self._radios.items() if m is not machine}
            running = self._running.pop(machine, None)
            if running:
                await running.aclose()

    def receive(self, topic: str, payload: bytes) -> None:
        for machine in self._running:
            if isinstance(machine, MqttMachine) and machine.topic == topic:
                machine.receive(payload)

    def share_out(self, everyone: Sequence[Participant]) -> None:
        """Each second, before the cues go out."""
        if not self.has_any:
            return
        having: dict[Participant, Machine] = {}
        for station, machines in self._gym.items():
            having |= _booked_at(station, machines, everyone)
        for machine in set(self._owners.values()) - set(having.values()):
            sharers = [p for p in everyone if p.assignment.own is machine and p not in having]
            having |= dict.fromkeys(_on_their_own(machine, sharers), machine)
        for machine in self._running:
            riders = [each for each in everyone if having.get(each) is machine]
            if riders and set(riders).isdisjoint(self._riders.get(machine, ())):
                machine.allow(False)  # one person's load is never another's
            machine.allow(any(rider.assignment.wants_control for rider in riders))
            self._riders[machine] = riders
        for participant in everyone:
            assignment = participant.assignment
            assignment.machine = having.get(participant)
            if assignment.own and assignment.own.kind:
                station = station_of(assignment.own.kind)
                if not assignment.is_suited or assignment.suited_to not in (None, station):
                    assignment.suited_to = station
                    participant.suit(station)

    @property
    def _booked(self) -> Iterable[Machine]:
        return (machine for machines in self._gym.values() for machine in machines)

    def _give(self, athlete: Athlete, machine: Machine) -> None:
        self._owners[athlete.id] = machine
        self._corrections[athlete.id] = athlete.correction
        self._correct(machine)

    def _correct(self, machine: Machine) -> None:
        """It is the machine that errs, so what the gym or any sharer says holds for them all."""
        said = [self._corrections.get(machine, Correction())]
        said += [self._corrections[id] for id, theirs in self._owners.items() if theirs is machine]
        kind = next((each.kind for each in said if each.kind), None)
        scale = next((each.power_scale for each in said if each.power_scale != 1), 1)
        machine.correction = Correction(kind, scale)
        machine.take_for(machine.kind)

    async def _start(
        self, name: str, id: str, *, label: str | None = None, adapter: str | None = None
    ) -> Machine:
        machine = self._radios.get(strap_key(name))
        if machine:
            return machine
        machine = make_machine(name, id, self._straps, label=label, adapter=adapter)
        machine.on_reading = partial(self._pass_on, machine)
        running = self._running[machine] = contextlib.AsyncExitStack()
        running.callback(self._riders.pop, machine, None)
        if isinstance(machine, MqttMachine):
            self._shared.mqtt.subscribe(machine.topic)
            running.callback(self._shared.mqtt.unsubscribe, machine.topic)
        elif is_bluetooth(name) and name != NO_RADIO:
            self._radios[strap_key(name)] = machine
        await running.enter_async_context(in_background(machine.run()))
        return machine

    def _pass_on(self, machine: Machine, reading: MachineReading) -> None:
        for rider in self._riders.get(machine, ()):
            if not rider.has_left:
                rider.measure(machine, reading)


def _on_their_own(machine: Machine, sharers: list[Participant]) -> list[Participant]:
    """Whoever began first has it. While nobody is under way, all of them see it."""
    under_way = [each for each in sharers if each.under_way]
    rider = max(under_way, key=lambda each: each.assignment.machine is machine, default=None)
    for each in sharers:
        each.assignment.taken_by = (
            rider.athlete.display_name if rider and rider is not each else None
        )
    return [rider] if rider else sharers


def _booked_at(
    station: str, machines: list[Machine], everyone: Sequence[Participant]
) -> dict[Participant, Machine]:
    """Those who are cued there come before those who are about to be, and nobody is moved."""
    claims = {each: claim for each in everyone if (claim := _claim(each, station))}
    ranked = sorted(
        claims, key=lambda each: (-claims[each], each.assignment.machine not in machines)
    )
    chosen = ranked[: len(machines)]
    having = {each: m for each in chosen if (m := each.assignment.machine) and m in machines}
    for each in chosen:
        if each not in having:
            free = [machine for machine in machines if machine not in having.values()]
            last = each.assignment.last_booked
            having[each] = each.assignment.last_booked = last if last and last in free else free[0]
    machines.sort(key=lambda machine: machine in having.values())
    return having


def _claim(participant: Participant, station: str) -> int:
    if participant.engine.phase != "running":
        return 0
    cued = participant.engine.cued
    following = participant.state.next
    if cued.station:
        return 2 * (cued.station == station)
    is_between = cued.is_break or cued.role == "warmup"
    return int(is_between and following is not None and following.station == station)
