"""Choosing a workout, and adding, renaming or removing one's own."""

import base64
import re
from functools import partial

from coach.domain.parsing import suggest
from coach.domain.selection import Selection
from coach.history.storage.choices import OwnWorkout
from coach.mqtt.commands import Choose, Command, Control, RemoveWorkout, RenameWorkout, Upload
from coach.mqtt.messages import MAX_UPLOAD_BYTES
from coach.server.jobs import Job
from coach.server.people.names import title_of
from coach.server.people.participant import STOP_FIRST, Participant
from coach.session.answer import Answer, done, refused
from coach.system.errors import InputError
from coach.system.text import look_of, printable
from coach.system.worker import call_once

READ_S = 60


def choose(participant: Participant, command: Choose) -> Answer:
    """What the command leaves out stays as it was chosen."""
    library = participant.library
    wish = participant.selection
    given = command.model_fields_set
    if participant.under_way:
        return refused(STOP_FIRST)
    asked = given & {"minutes", "equipment", "activity", "as_written"} | (
        {"workout"} if command.workout else set()
    )
    if command.workout:  # another workout is held to its watts only if that is asked anew
        as_written = wish.as_written and command.workout == wish.workout
        wish = wish._replace(workout=command.workout, as_written=as_written)
    if "activity" in asked:
        wish = wish._replace(activity=command.activity)
    if "as_written" in asked:
        wish = wish._replace(as_written=bool(command.as_written))
    if "minutes" in asked:
        wish = wish._replace(minutes=command.minutes)
    if "equipment" in asked:
        for name in sorted(set(command.equipment or ()) - library.stations.keys()):
            return refused(f"There is no station `{name}`. {suggest(name, library.stations)}")
        own = None if command.equipment is None else tuple(dict.fromkeys(command.equipment))
        wish = wish._replace(equipment=own)
    return _settle(participant, wish, keep=asked) if asked else participant.choose(wish)


def choose_control(participant: Participant, command: Control) -> Answer:
    return participant.choose_control(on=command.on)


def upload(participant: Participant, command: Upload) -> Job:
    return Job(partial(_add_workout, participant, command), is_slow=True)


async def _add_workout(participant: Participant, upload: Upload) -> Answer:
    name = printable(re.split(r"[/\\]", upload.name)[-1])
    try:
        data = base64.b64decode(upload.base64, validate=True)
    except ValueError:
        raise InputError(f"{name}: `base64` is not base64. Encode the file again.") from None
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_UPLOAD_BYTES // 1000} kB.")
    job = ("coach.planning.workout_files:read_and_check", name, data, participant.library.catalogue)
    workout = await call_once(*job, timeout_s=READ_S)
    if participant.under_way or participant.has_left:
        return refused(STOP_FIRST if participant.under_way else "Try that again")
    library = participant.library
    before = set(library.own)
    if upload.by_title:
        workout = workout.model_copy(update={"name": title_of(workout, name)})
    sent = OwnWorkout(workout.name, name, data)
    look = look_of if upload.by_title else str
    added = library.add(workout, sent, participant.selection, upload.replaces, look)
    edited = upload.replaces if upload.replaces in before else None
    if edited and upload.by_title and added != edited:
        library.remove(edited)  # before screens are told, or they would list both
    wish = participant.selection._replace(workout=added, minutes=None, as_written=False)
    _settle(participant, wish, keep={"workout", "minutes"})
    if edited and (upload.by_title or added == edited):
        return done(f"Saved {added}")
    if added in before:
        return done(f"You have {added} already")
    if look(workout.name) in map(look, before):
        return done(f"Added as {added}, since you have a {workout.name} already")
    return done(f"Added {added}")


def rename(participant: Participant, command: RenameWorkout) -> Answer:
    name = " ".join(printable(command.name).split())
    if participant.under_way:
        return refused(STOP_FIRST)
    if not name:
        return refused("Give it a name")
    participant.library.rename(command.workout, name)
    if participant.selection.workout == command.workout:
        _settle(participant, participant.selection._replace(workout=name), keep={"workout"})
    return done(f"Renamed to {name}")


def remove(participant: Participant, command: RemoveWorkout) -> Answer:
    if participant.under_way:
        return refused(STOP_FIRST)
    participant.library.remove(command.workout)
    if participant.selection.workout == command.workout:
        _settle(participant, participant.selection, keep=set())
    return done(f"Deleted {command.workout}")


def for_the_editor(participant: Participant, _: Command) -> Answer:
    """The exercises that this person can name, and the chosen workout if it is their own."""
    inputs = participant.engine.inputs
    own = participant.library.own.get(participant.selection.workout)
    settings = own.settings() if own else None
    # One that is out of reach today stays on the list, or saving would take it out of its block.
    blocks = settings.get("blocks", ()) if settings else ()
    named = {name for block in blocks for name in block.get("exercise") or ()}
    labels = {
        name: exercise.label
        for name, exercise in inputs.workout.catalogue.items()
        if inputs.can_do(name) or name in named
    }
    names = list(participant.library.own)
    return done("Here it is", exercises=labels, workout=settings, own_names=names)


def _settle(participant: Participant, wish: Selection, *, keep: set[str]) -> Answer:
    selection = participant.library.nearest(wish, participant.recorder.past, keep=keep)
    participant.library.remember(selection)
    participant.follows_trainer = False
    return participant.choose(selection)
