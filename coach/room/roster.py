"""Who is in the class: the athlete files given, and those that come and go in a folder."""

import asyncio
import contextlib
import logging
from pathlib import Path

from coach.mqtt import home_assistant, topics
from coach.planning.brief import Brief
from coach.records.locks import athlete_lock
from coach.records.recorder import Origin, Recorder
from coach.room.options import MAX_ATHLETES
from coach.room.participant import Participant, Shared
from coach.spec.athlete import Athlete, athlete_files, load_athlete
from coach.straps.sources import Straps
from coach.system.errors import CannotError, InputError
from coach.system.stopping import in_background

log = logging.getLogger(__name__)

LOOK_EVERY_S = 2.0
HEARD_LEAVES = ("command", "hr", "info")


class Roster:
    def __init__(self, shared: Shared) -> None:
        self.participants: dict[str, Participant] = {}
        self._shared = shared
        self._options = shared.options
        self._straps = Straps(self._options.strap, self._options.speed)
        self._holdings: dict[str, contextlib.AsyncExitStack] = {}
        self._seen: dict[Path, int] = {}

    async def open(self) -> None:
        """Admit everyone who can be. If that is nobody, the first reason is raised."""
        options = self._options
        for athlete in options.built_in_athletes:
            await self._admit(athlete)
        self._seen = await asyncio.to_thread(self._look)
        if len(self._seen) > MAX_ATHLETES:
            raise InputError(
                f"--athlete: {len(self._seen)} files, and a daemon takes {MAX_ATHLETES}. "
                "Share them between several daemons."
            )
        problems = [error for path in self._seen if (error := await self._try(path))]
        if not self.participants:
            empty = (
                f"{options.athlete_paths[0]}: holds no athlete file. Make one with `coach init`."
            )
            raise problems[0] if problems else InputError(empty)
        for problem in problems:
            log.warning("Left out: %s", problem)

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(LOOK_EVERY_S)
            found = await asyncio.to_thread(self._look)
            present = {Path(p.athlete.source): p for p in self.participants.values()}
            for path in sorted(found.keys() | self._seen.keys()):
                participant = present.get(path)
                if found.get(path) == self._seen.get(path):
                    continue
                if participant and participant.under_way and path in found:
                    continue  # an edit counts from the next session
                if participant and found.get(path) == 0:
                    continue  # a file named by itself may only be out of reach
                if path not in found:
                    await asyncio.sleep(0.5)  # editors save by moving the old file away
                    if path.exists():
                        continue
                if participant:
                    await self._dismiss(participant)
                self._seen.pop(path, None)
                if path in found:
                    self._seen[path] = found[path]
                    if problem := await self._try(path):
                        log.warning("Left out: %s", problem)

    async def close(self) -> None:
        for participant in self.participants.values():
            with participant.shielded():
                participant.sign_off()
        await asyncio.to_thread(self._shared.journal.flush)
        await asyncio.gather(*(holding.aclose() for holding in self._holdings.values()))

    def announce(self, athlete: Athlete) -> None:
        if self._options.home_assistant:
            discovery = home_assistant.discovery(athlete, self._options.daemon_id)
            self._shared.link.publish(*discovery, retain=True)

    def _look(self) -> dict[Path, int]:
        """Each file with when it was changed; 0 if that is not known."""
        files = athlete_files(self._options.athlete_paths)
        found = {path: 0 for path in files if path.resolve() not in self._options.other_files}
        for path in found:
            with contextlib.suppress(OSError):
                found[path] = path.stat().st_mtime_ns
        return found

    async def _try(self, path: Path) -> InputError | CannotError | None:
        try:
            await self._admit(await asyncio.to_thread(load_athlete, path))
        except (InputError, CannotError) as error:
            return error
        return None

    async def _admit(self, athlete: Athlete) -> None:
        shared, options = self._shared, self._options
        if athlete.id in self.participants:
            raise InputError(f"{athlete.source}: another file has the same name. Rename one.")
        if len(self.participants) >= MAX_ATHLETES:
            raise InputError(f"{athlete.source}: the class is full. Use another daemon.")
        briefs = [Brief(athlete, options.workouts[0], options.gym)]
        for workout in options.workouts[1:]:
            with contextlib.suppress(InputError):  # not on offer to this person in this gym
                briefs.append(Brief(athlete, workout, options.gym))

        async with contextlib.AsyncExitStack() as holding:
            holding.callback(self._straps.release, athlete)
            source = await asyncio.to_thread(self._straps.source, athlete, options.workouts[0])
            holding.enter_context(athlete_lock(options.data_folder, athlete.id))
            origin = Origin(source.kind, source.simulated, options.workouts[0].name)
            recorder = Recorder(shared.journal, athlete, origin)
            interrupted = await asyncio.to_thread(recorder.catch_up, briefs * options.resumes)
            # Before the first state goes out, or a command sent in answer to it would be lost.
            heard = [topics.athlete(athlete.id, leaf) for leaf in HEARD_LEAVES]
            shared.link.subscribe(*heard)
            holding.callback(shared.link.unsubscribe, *heard)
            participant = Participant(shared, briefs, source, recorder, interrupted)
            self.participants[athlete.id] = participant
            await holding.enter_async_context(in_background(source.run()))
            self._holdings[athlete.id] = holding.pop_all()
        self.announce(athlete)

    async def _dismiss(self, participant: Participant) -> None:
        id = participant.athlete.id
        if participant.under_way:
            participant.command("stop")
        participant.engine.close()
        del self.participants[id]
        await self._holdings.pop(id).aclose()
        participant.publisher.clear()
        log.info("%s has left.", participant.athlete.display_name)
