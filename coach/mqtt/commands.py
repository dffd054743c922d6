"""What can be asked of a daemon, as a class for each action.

`coach.server.routes` has the table of who may send each, and what handles it.
"""

from datetime import date
from typing import Any

from pydantic import Field, create_model

from coach.domain.activity import Activity
from coach.history.storage.choices import Hidden
from coach.safety.feeling import Felt
from coach.session.state import Message


class Command(Message):
    """Never retained. One whose id was seen before is ignored."""

    command: str = Field(max_length=40)
    id: str | int | None = Field(None, description="Any unique text; the reply repeats it")


# For one athlete


class Choose(Command):
    """Readies the next session. What is left out stays as it was chosen."""

    workout: str | None = Field(None, description="For `choose`")
    minutes: int | None = Field(None, description="For `choose`; null for the workout's own")
    equipment: list[str] | None = Field(None, description="For `choose`; null for the athlete's")
    activity: Activity | None = Field(None, description="For `choose`: what to stay on")
    as_written: bool | None = Field(None, description="For `choose`; off with another workout")


class Control(Command):
    """Whether the coach sets this person's bike."""

    on: bool = Field(True, description="For `control`")


class Rate(Command):
    """Says how a session felt."""

    felt: Felt = Field(description="For `rate`")
    session: str | None = Field(None, description="For `export` and `rate`; the last if left out")


class Export(Command):
    """Asks for a session as a file."""

    format: str = Field(description="For `export`")
    session: str | None = Field(None, description="For `export` and `rate`; the last if left out")


class Upload(Message):
    """A workout file for one athlete. It is answered on `reply`."""

    id: str | int | None = None
    name: str = Field(max_length=200, description="Its ending says what kind of file it is")
    base64: str
    replaces: str | None = Field(None, description="The name of one's own that it is an edit of")
    by_title: bool = Field(False, description="Name it by its title, and unlike any other")


# For a whole room


class PressForAll(Command):
    """One of a session's buttons, pressed for everybody."""

    heard_only: bool = Field(False, description="For a daemon's `start`; always so on one clock")


class ChooseForAll(Command):
    """Readies the next class. What is left out stays as it was chosen."""

    workout: str | None = Field(None, description="For `choose`")
    minutes: int | None = Field(None, description="For `choose`; null for the workout's own")
    together: bool | None = Field(None, description="For a daemon's `choose`: one clock for all")


class Acknowledge(Command):
    """Says that the trainer has seen these alarms."""

    alarms: list[int] | None = Field(None, description="For `acknowledge`; all, if left out")


# Between the page and a daemon of the same release, and so free to change


class RemoveWorkout(Command):
    """Deletes a workout that this person added."""

    workout: str


class RenameWorkout(Command):
    """Gives another name to a workout that this person added."""

    workout: str
    name: str = Field(max_length=60)


class History(Command):
    """Asks for a page of past sessions: the newest, or those that come after `session`."""

    session: str | None = None


class StartProgramme(Command):
    """Replaces any programme with a new one, from today."""

    goal: str
    weeks: int
    days: list[str] = Field(max_length=7)
    max_minutes: int


class ChangeDay(Command):
    """Moves a session. With no `to` it is skipped, and with no `day` one is put back."""

    day: date | None = None
    to: date | None = None


class ImportPart(Command):
    """A piece of one of the recordings that are to be imported. It goes on the `upload` topic."""

    batch: str = Field(max_length=40)
    file: int = Field(ge=0)
    name: str = Field(max_length=200)
    offset: int = Field(ge=0)
    base64: str


class RunImport(Command):
    """Imports the recordings that have been sent."""

    batch: str


class Hide(Command):
    """Says what a wall may not show of this person."""

    name: bool
    pulse: bool


class SetUp(Command):
    """Asks for a part of the set-up form."""

    athlete: str | None = None  # someone new, if None
    guest: bool = False


class Save(SetUp):
    """Writes the set-up form to an athlete file."""

    answers: dict[str, Any] = Field({})
    health: list[str] = Field([])  # the questions answered with a yes
    ceiling_is_new: bool = False  # typed after those answers
    confirmed: list[str] = Field([])  # the rises, in the words that were shown
    borrows: str | None = None  # for a guest, one of the gym's straps
    hides: Hidden | None = None


class UpdateFile(SetUp):
    """Writes one of the updates that are on offer to an athlete file."""

    key: str
    value: int | str
    confirmed: list[str] = Field([])  # the rises, in the words that were shown


class ExportClass(Command):
    """Asks for a past class as a file."""

    class_id: str = Field(max_length=80)
    format: str


class FindMembers(Command):
    """Asks for those on the books who have these words in their name or strap."""

    words: str = Field("", max_length=200)


class ImportMembers(Command):
    """A piece of a list of members. With the last, the list is imported."""

    name: str = Field(max_length=200)
    batch: str = Field(max_length=40)
    offset: int = Field(ge=0)
    base64: str
    is_last: bool


class AboutPerson(Command):
    """Something that the trainer does about one person, such as keeping a guest."""

    athlete: str


class Lend(AboutPerson):
    """Lends one of the gym's straps, or with none takes it back."""

    strap: str | None = None


class RemovePerson(AboutPerson):
    """Takes someone off the list, and with `erase` deletes their history too."""

    erase: bool = False


PUBLIC = (Choose, ChooseForAll, PressForAll, Acknowledge, Control, Rate, Export)


def any_command() -> type[Command]:
    """The schema of the `command` topic: the fields of every public command, side by side."""
    fields: dict[str, Any] = {}
    for command in PUBLIC:
        for name, field in command.model_fields.items():
            if name in Command.model_fields:
                continue
            if field.is_required():
                optional: Any = field.annotation
                fields[name] = (optional | None, Field(None, description=field.description))
            else:
                fields[name] = (field.annotation, field)
    page_only: Any = Field({}, description="Between the page and the daemon, and may change")
    fields["data"] = (dict[str, Any], page_only)
    return create_model("Command", __base__=Command, __doc__=Command.__doc__, **fields)
