"""The page's list of past classes, and their files."""

import asyncio
from functools import partial

from coach.classes.exports import FORMATS
from coach.classes.past import list_classes
from coach.history.storage.journal import Journal
from coach.mqtt.commands import Command, ExportClass
from coach.session.answer import Answer, done, refused
from coach.system.worker import call_once

MOST_LISTED = 50
EXPORT = "coach.classes.exports:export_stored"
EXPORT_TAKES_S = 60


class PastClasses:
    """Answers the trainer's questions about the classes that are kept."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    async def listed(self, _: Command) -> Answer:
        read = partial(list_classes, limit=MOST_LISTED)
        classes = await asyncio.to_thread(self._journal.read, read)
        if classes is None:
            return refused("The history cannot be read. The coach's terminal says why")
        return done("Here they are", classes=classes)

    async def export(self, command: ExportClass) -> Answer:
        if command.format not in FORMATS:
            return refused(f"Choose from: {', '.join(FORMATS)}")
        await asyncio.to_thread(self._journal.flush)
        asked = (self._journal.folder, command.class_id, command.format)
        data = await call_once(EXPORT, *asked, timeout_s=EXPORT_TAKES_S)
        return done("Here it is", text=data.decode())
