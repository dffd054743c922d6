"""One athlete's history and files, for whoever asks on that athlete's own topic."""

import asyncio
import base64
import gzip
from typing import Any

from coach.history.progress.trend import trends
from coach.history.progress.week import week_to
from coach.history.storage.database import list_sessions
from coach.mqtt.messages import DOWNLOADS, MAX_MESSAGE_BYTES, Command, File, Outcome
from coach.safety.feeling import Felt
from coach.server.jobs import Job, done
from coach.server.people.participant import Participant
from coach.server.shared import Shared
from coach.system.day import local_date
from coach.system.errors import CannotError, InputError
from coach.system.worker import call_once

PAGE = 30
EXPORT_S = 60
SENT_PLAIN = ("fit", "html")
LISTED = (
    "id",
    "workout",
    "started_at",
    "duration_s",
    "kcal",
    "hr_avg",
    "hr_peak",
    "felt",
    "ending",
    "simulated",
    "halted",
)


async def history(participant: Participant, command: Command, shared: Shared) -> Outcome:
    """The newest sessions, or those after `session` in that order."""
    recorder = participant.recorder
    before = participant.recorder.past
    past = await asyncio.to_thread(recorder.read_past)
    if recorder.past is before:  # or a session has ended meanwhile
        recorder.past = past
    rows = await _sessions(participant, shared)
    first = next((n for n, row in enumerate(rows, 1) if row["id"] == command.session), 0)
    return done(
        "Here it is",
        sessions=[{key: row[key] for key in LISTED} for row in rows[first : first + PAGE]],
        more=len(rows) > first + PAGE,
        week=week_to(local_date(), past),
        trends=trends(past),
    )


async def rate_earlier(
    participant: Participant, session: str, felt: Felt, shared: Shared
) -> Outcome:
    if session not in (row["id"] for row in await _sessions(participant, shared)):
        raise InputError("You have no such workout")
    return done(participant.rate(felt, session).reason)


def exporting(participant: Participant, command: Command, shared: Shared) -> Job:
    """Raises InputError at once if it can. A FIT file takes seconds, so a worker writes it."""
    format = command.format
    record = participant.last_record
    if format not in DOWNLOADS:
        raise InputError(f"`format` is one of: {', '.join(DOWNLOADS)}")
    finished = record if record and record.samples else None
    session = command.session or (finished and finished.header.id)
    if session is None:
        raise InputError("There is no finished workout to export")

    async def send() -> None:
        job: tuple[Any, ...] = ("coach.history.exports:export", finished)
        # The last one is in memory, whatever the state of the disk; but its plans are not.
        in_memory = finished and finished.header.id == session
        if not in_memory or (format == "json" and not shared.journal.problem):
            if session not in (row["id"] for row in await _sessions(participant, shared)):
                raise InputError("You have no such workout")
            job = ("coach.history.exports:export_stored", shared.options.data_folder, session)
        data = await call_once(*job, format, timeout_s=EXPORT_S)
        packs = format not in SENT_PLAIN
        text = base64.b64encode(await asyncio.to_thread(gzip.compress, data) if packs else data)
        if len(text) > MAX_MESSAGE_BYTES - 10_000:
            raise CannotError(f"Too large to send. Use `coach export {session}`")
        file = File(id=command.id, name=f"{session}.{format}", base64=text.decode(), gzip=packs)
        participant.publisher.send("file", file)

    return send


async def _sessions(participant: Participant, shared: Shared) -> list[dict[str, Any]]:
    id = participant.athlete.id
    rows = await asyncio.to_thread(shared.journal.read, lambda store: list_sessions(store.db, id))
    if rows is None:
        raise CannotError("The history cannot be read. The coach's terminal says why")
    return [row for row in rows if row["ending"] != "open" and row["duration_s"]]
