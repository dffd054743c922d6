"""One person's place at a machine."""

from coach.domain.catalogue import REST_ID, REST_MET
from coach.session.answer import Answer, done, refused
from coach.session.engine import Engine
from coach.session.machine.meter import MachineInUse
from coach.session.state import State
from devices.machines.machine import Machine
from devices.source import Activity

AWAITED_S = 12  # by a session that starts itself, so that it is planned for the machine


class MachineAssignment:
    """The machine that one person has now, and whether they want the coach to set it."""

    def __init__(self, own: Machine | None, *, control: bool, may_book: bool) -> None:
        self.own = own
        self.machine: Machine | None = None  # the one that they have now
        self.last_booked: Machine | None = None
        self.taken_by: str | None = None  # whoever is on the machine that this person shares
        self.wants_control = control
        self.is_left_loaded = False  # their workout is over, so no cue can say so
        self.is_suited = False  # their equipment has been matched to their machine, or chosen
        self.suited_to: str | None = None  # the station, which a machine's first work may change
        self._may_book = may_book
        self._waited_s = 0

    @property
    def can_control(self) -> bool:
        return self._may_book or bool(self.own and self.own.can_be_set)

    @property
    def may_set_a_real_bike(self) -> bool:
        machine = self.machine or self.own
        return bool(self.wants_control and machine and not machine.simulated)

    @property
    def is_awaited(self) -> bool:
        return bool(self.own and self.own.kind is None and self._waited_s < AWAITED_S)

    @property
    def problem(self) -> str | None:
        if self.taken_by and not self.machine:
            return f"{self.taken_by} is on the machine that you share."
        return self.machine.problem if self.machine else None

    def second(self, engine: Engine, told: Activity) -> Activity:
        """Gives what a simulated heart is to feel."""
        self._waited_s += 1
        if self.machine is None:
            return told
        if self.machine.simulated:
            return self.machine.on_second(told)
        doing = engine.doing
        return Activity(doing.activity, doing.met, told.elapsed_s)

    def keep_in_step(self, engine: Engine) -> None:
        machine = self.machine
        self.is_left_loaded = bool(
            machine and machine.control_state.is_stuck and not engine.under_way
        )
        if machine is None:
            engine.use(None)
        else:
            engine.use(
                MachineInUse(
                    machine.name, machine.kind, machine.control_state, machine is not self.own
                )
            )
            machine.aim(engine.load)

    def choose_control(self, engine: Engine, *, on: bool) -> Answer:
        if on and not self.can_control:
            return refused("There is no bike here that the coach can set")
        self.wants_control = on
        if self.machine:
            self.machine.allow(on)
            self.machine.ask_again()
        engine.try_the_bike_again()
        return done("The coach sets the bike" if on else "You set the bike")


def as_shown(state: State, kg: float) -> Activity:
    """What a simulated person reads from the screen."""
    now = state.now
    if state.phase != "running" or now is None:
        return Activity(REST_ID, REST_MET, None, kg=kg)
    is_set = bool(state.machine and state.machine.controlled)
    setting = now.station, now.target_w, now.target_kmh
    return Activity(now.id, now.met, state.elapsed_s, *setting, kg, is_set)
