"""The one table of commands: who may send each, what it holds, and what handles it.

Who sent a command is told by its topic. A person's link, or their user on a broker, can write only
to their own. The trainer can write to anyone's, and to the daemon's.
"""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, ParamSpec, TypeVar

from coach.domain.members import Member
from coach.mqtt import commands
from coach.mqtt.commands import Command
from coach.mqtt.phone import FillIn
from coach.server.jobs import Job
from coach.server.past_classes import PastClasses
from coach.server.people import choosing, from_phone
from coach.server.people.imports import Imports
from coach.server.people.participant import Participant
from coach.server.people.past_sessions import PastSessions
from coach.server.people.programmes import Programmes
from coach.server.people.roster import Roster
from coach.server.room import Room
from coach.server.setup.guests import Guests
from coach.server.setup.members import Members
from coach.server.setup.service import SetupService
from coach.session.answer import Answer
from coach.session.engine import BUTTONS
from coach.session.state import Message

C = TypeVar("C", bound=Message)
P = ParamSpec("P")


@dataclass(frozen=True)
class FromAthlete(Generic[C]):
    """A command on one athlete's topic, which is about that athlete alone."""

    name: str
    model: type[C]
    handle: Callable[[Participant, C], Answer | Job]
    in_a_class: bool = True  # whether it is theirs to give while the room is on one clock


@dataclass(frozen=True)
class FromMember(Generic[C]):
    """A command on one athlete's topic, which they can give before they are checked in."""

    name: str
    model: type[C]
    handle: Callable[[Member, C], Answer | Job]


@dataclass(frozen=True)
class FromTrainer(Generic[C]):
    """A command on the daemon's topic, which is about the room."""

    name: str
    model: type[C]
    handle: Callable[[C], Answer | Job]


Route = FromAthlete[Any] | FromMember[Any] | FromTrainer[Any]


def routes(
    room: Room,
    roster: Roster,
    past: PastSessions,
    programmes: Programmes,
    imports: Imports,
    setup: SetupService,
    guests: Guests,
    members: Members,
    classes: PastClasses,
) -> list[Route]:
    return [
        *(FromAthlete(button, Command, room.press) for button in BUTTONS),
        FromAthlete("choose", commands.Choose, choosing.choose, in_a_class=False),
        FromAthlete("upload", commands.Upload, choosing.upload, in_a_class=False),
        FromAthlete("remove", commands.RemoveWorkout, choosing.remove, in_a_class=False),
        FromAthlete("rename", commands.RenameWorkout, choosing.rename, in_a_class=False),
        FromAthlete("editor", Command, choosing.for_the_editor),
        FromAthlete("control", commands.Control, choosing.choose_control),
        FromAthlete("fill_in", FillIn, from_phone.fill_in),
        FromAthlete("wear", Command, _queued(roster.hand_over)),
        FromAthlete("hide", commands.Hide, room.hide),
        FromAthlete("rate", commands.Rate, past.rate),
        FromAthlete("export", commands.Export, past.export),
        FromAthlete("history", commands.History, _queued(past.history)),
        FromAthlete("fitness", Command, _queued(past.fitness)),
        FromAthlete("programme", Command, _slow(programmes.show)),
        FromAthlete("start_programme", commands.StartProgramme, _slow(programmes.start)),
        FromAthlete("change_day", commands.ChangeDay, _slow(programmes.change_day)),
        FromAthlete("end_programme", Command, _slow(programmes.end)),
        FromAthlete("import_part", commands.ImportPart, _queued(imports.receive)),
        FromAthlete("import", commands.RunImport, imports.run),
        FromAthlete("import_progress", Command, imports.progress),
        FromMember(
            "check_in", Command, _queued(lambda member, _: room.front_desk.check_in(member))
        ),
        FromMember("own_form", Command, _queued(setup.own_form)),
        FromMember("own_save", commands.Save, _queued(setup.own_save)),
        *(FromTrainer(button, commands.PressForAll, room.press_for_all) for button in BUTTONS),
        FromTrainer("choose", commands.ChooseForAll, room.choose_for_all),
        FromTrainer("acknowledge", commands.Acknowledge, room.acknowledge),
        FromTrainer("report", Command, room.report),
        FromTrainer("classes", Command, _queued(classes.listed)),
        FromTrainer("export_class", commands.ExportClass, _slow(classes.export)),
        FromTrainer("form", commands.SetUp, _queued(setup.form)),
        FromTrainer("straps", commands.SetUp, _queued(setup.straps)),
        FromTrainer("save", commands.Save, _queued(setup.save)),
        FromTrainer("update_file", commands.UpdateFile, _queued(setup.update_file)),
        FromTrainer("members", commands.FindMembers, members.find),
        FromTrainer("import_members", commands.ImportMembers, members.receive),
        FromTrainer("lend", commands.Lend, _queued(guests.lend)),
        FromTrainer("keep", commands.AboutPerson, _queued(guests.keep)),
        FromTrainer("forget", commands.AboutPerson, _queued(guests.forget)),
        FromTrainer("remove_person", commands.RemovePerson, _queued(guests.remove)),
    ]


def _queued(handle: Callable[P, Awaitable[Answer]], *, is_slow: bool = False) -> Callable[P, Job]:
    def as_a_job(*arguments: P.args, **named: P.kwargs) -> Job:
        return Job(partial(handle, *arguments, **named), is_slow)

    return as_a_job


def _slow(handle: Callable[P, Awaitable[Answer]]) -> Callable[P, Job]:
    return _queued(handle, is_slow=True)
