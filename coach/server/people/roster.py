"""Who is in the class: the athlete files given, and those that come and go in a folder."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator
from pathlib import Path

from coach.domain.athlete import Athlete, athlete_files, load_athlete
from coach.domain.selection import Selection
from coach.history.recorder import RESUME_WITHIN_S, Origin, Recorder
from coach.history.storage.people import athlete_lock
from coach.mqtt import topics
from coach.mqtt.commands import Command
from coach.server.equipment.machine_pool import MachinePool
from coach.server.equipment.machines import RelayedSource
from coach.server.equipment.phones import PhoneLink
from coach.server.equipment.straps import NoStrap, Straps
from coach.server.home_assistant import HomeAssistant
from coach.server.options import MAX_ATHLETES
from coach.server.people.library import WorkoutLibrary
from coach.server.people.participant import LEFT_OVER_S, Participant
from coach.server.shared import Shared
from coach.session.answer import Answer, done, refused
from coach.system.errors import CannotError, InputError
from coach.system.stopping import in_background
from devices.source import PHONE, Source

log = logging.getLogger(__name__)

LOOK_EVERY_S = 2.0
HEARD_LEAVES = ("command", "upload", "hr", "phone", "info")


class Roster:
    """Makes a `Participant` for each athlete file, and follows the files as they change."""

    def __init__(self, shared: Shared) -> None:
        self.participants: dict[str, Participant] = {}
        self._shared = shared
        self._options = shared.options
        self.straps = Straps(self._options.strap, self._options.speed)
        self.straps.pool = self._options.gym.straps if self._options.gym else {}
        self.machines = MachinePool(shared, self.straps)
        self.home_assistant = HomeAssistant(shared)
        self._holdings: dict[str, contextlib.AsyncExitStack] = {}
        self._listening: dict[str, contextlib.AsyncExitStack] = {}
        self._seen: dict[Path, int] = {}
        self._changing = asyncio.Lock()
        self._is_replacing = False  # somebody, with what their file says now

    async def open(self) -> None:
        """Admit everyone who can be. With nobody, and no set-up, the first reason is raised."""
        options = self._options
        self._shared.mqtt.subscribe(*(topics.athlete(label, "hr") for label in self.straps.pool))
        await self.machines.open()
        for athlete in options.built_in_athletes:
            await self._admit(athlete)
        self._seen = await asyncio.to_thread(self._look)
        paths = list(self._seen)
        if len(paths) > MAX_ATHLETES:
            paths = await asyncio.to_thread(self._interrupted_first, paths)
        problems = [error for path in paths if (error := await self._try(path))]
        if not (self.participants or options.sets_up):
            empty = (
                f"{options.athlete_paths[0]}: holds no athlete file. Make one with `coach init`."
            )
            raise problems[0] if problems else InputError(empty)
        for problem in problems:
            log.warning("Left out: %s", problem)
        self.home_assistant.listen()

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(LOOK_EVERY_S)
            for problem in (await self.refresh()).values():
                log.warning("Left out: %s", problem)

    async def refresh(self) -> dict[Path, InputError | CannotError]:
        """Follow the files as they are now. Gives those that had to be left out."""
        async with self._changing:
            found = await asyncio.to_thread(self._look)
            problems = {}
            present = {Path(p.athlete.source): p for p in self.participants.values()}
            for path in sorted(found.keys() | self._seen.keys()):
                participant = present.get(path)
                if not await self._has_changed(path, found.get(path), participant):
                    continue
                self._is_replacing = True
                if participant:
                    await self._dismiss(participant)
                self._seen.pop(path, None)
                if path in found:
                    self._seen[path] = found[path]
                    problem = await self._try(path, participant)
                    if problem:
                        problems[path] = problem
                if participant and participant.athlete.id not in self.participants:
                    self._clear_up_after(participant)
                    log.info("%s has left.", participant.athlete.display_name)
            self._is_replacing = False
            for waiting in [p for p in self.participants.values() if p.strap_with]:
                if not self.straps.other_wearer(waiting.athlete):
                    await self._put_on(waiting)
            return problems

    def is_out_of_date(self) -> bool:
        """Whether a start has to wait for `refresh`, since somebody's file has been changed."""
        idle = (Path(p.athlete.source) for p in self.participants.values() if not p.under_way)
        is_changed = (_changed_at(path) not in (self._seen.get(path), 0) for path in idle)
        return self._is_replacing or any(is_changed)

    async def hand_over(self, participant: Participant, _: Command) -> Answer:
        """A strap that several people share goes to this one."""
        async with self._changing:
            return await self._hand_over(participant)

    async def change_strap(self, participant: Participant, label: str | None) -> None:
        """To one of the gym's, or with None back to their own. Raises InputError."""
        async with self._changing:
            athlete = participant.athlete
            loans = self.straps.loans
            before = loans.pop(athlete.id, None)
            if participant.has_left:
                return
            self.straps.release(athlete)
            loans |= {athlete.id: label} if label else {}
            try:
                source, other = await self._source_for(athlete)
                if label and source.simulated != participant.source.simulated:
                    raise InputError("A simulated strap and a real one cannot be exchanged.")
            except InputError:
                self.straps.release(athlete)
                loans.pop(athlete.id, None)
                loans |= {athlete.id: before} if before and label else {}
                await self._put_on(participant)
                raise
            await self._listen(participant, source, other)

    @contextlib.asynccontextmanager
    async def without(self, participant: Participant) -> AsyncIterator[None]:
        """While their file is moved or deleted. If it is still there afterwards, so are they."""
        try:
            async with self._changing:
                await self._dismiss(participant)
                self._clear_up_after(participant)
                self._seen.pop(Path(participant.athlete.source), None)
                yield
        finally:
            await self.refresh()

    async def close(self) -> None:
        for participant in self.participants.values():
            with participant.shielded():
                participant.sign_off()
        await asyncio.gather(self.machines.close(), asyncio.to_thread(self._shared.journal.flush))
        for stacks in (self._listening, self._holdings):
            await asyncio.gather(*(stack.aclose() for stack in stacks.values()))

    def _clear_up_after(self, participant: Participant) -> None:
        self.home_assistant.withdraw(participant.athlete)
        participant.publisher.clear()
        self.straps.loans.pop(participant.athlete.id, None)
        self.straps.phones.pop(participant.athlete.id, None)

    def _look(self) -> dict[Path, int]:
        """Each file with when it was changed; 0 if that is not known."""
        options = self._options
        files = athlete_files([*options.athlete_paths, options.guest_folder])
        not_there_yet = (options.people_folder, options.guest_folder)
        files = [path for path in files if path not in not_there_yet]
        files = [path for path in files if path.resolve() not in options.other_files]
        return {path: _changed_at(path) for path in files}

    def _interrupted_first(self, paths: list[Path]) -> list[Path]:
        """Blocks. Too many files are refused, unless a workout is waiting to be resumed."""
        since = time.time() - RESUME_WITHIN_S
        waiting = self._shared.journal.read(lambda store: store.interrupted_athletes(since)) or ()
        if not any(path.stem in waiting for path in paths):
            raise InputError(
                f"--athlete: {len(paths)} files, and a daemon takes {MAX_ATHLETES}. "
                "Share them between several daemons."
            )
        return sorted(paths, key=lambda path: (path.stem not in waiting, self._seen[path]))

    async def _try(
        self, path: Path, before: Participant | None = None
    ) -> InputError | CannotError | None:
        try:
            await self._admit(await asyncio.to_thread(load_athlete, path), before)
        except (InputError, CannotError) as error:
            return error
        return None

    async def _admit(self, athlete: Athlete, before: Participant | None = None) -> None:
        """`before` is the same person, as their file was until now."""
        shared = self._shared
        options = self._options
        if athlete.id in self.participants:
            raise InputError(f"{athlete.source}: another file has the same name. Rename one.")
        if len(self.participants) >= MAX_ATHLETES:
            raise InputError(f"{athlete.source}: the class is full. Use another daemon.")
        library = await asyncio.to_thread(WorkoutLibrary, athlete, options, shared.journal)
        if before:
            library.go_on_from(before.library)

        async with contextlib.AsyncExitStack() as holding:
            holding.callback(self.straps.release, athlete)
            source, strap_with = await self._source_for(athlete)
            holding.enter_context(athlete_lock(options.data_folder, athlete.id))
            holding.push_async_callback(self.machines.leave, athlete)
            assignment = await self.machines.assignment_for(athlete)
            is_simulated = source.simulated or self.machines.is_simulated_for(assignment)
            origin = Origin(source.kind, is_simulated, options.workouts[0].name)
            recorder = Recorder(shared.journal, athlete, origin)
            chosen = shared.choice.for_everybody
            may_go_on = chosen and (not chosen.together or shared.is_resuming)
            ways = library.resumable(chosen if may_go_on else None) * options.resumes
            found = await asyncio.to_thread(recorder.catch_up, [inputs for _, inputs in ways])
            resumed = (selection for selection, inputs in ways if found and inputs is found[1])
            follows_trainer = before is None or before.follows_trainer
            selection = next(resumed, None) or self._selection(library, recorder, follows_trainer)
            has_finished = bool(before.summary) if before else athlete.id in shared.finished_ids
            last_record = before.last_record if before else None
            if before is None and (has_finished or not options.starts_itself):
                since = time.time() - LEFT_OVER_S
                last_record = await asyncio.to_thread(recorder.last_record, since)
            # Before the first state goes out, or a command sent in answer to it would be lost.
            heard = [topics.athlete(athlete.id, leaf) for leaf in HEARD_LEAVES]
            shared.mqtt.subscribe(*heard)
            holding.callback(shared.mqtt.unsubscribe, *heard)
            participant = Participant(
                shared,
                library,
                selection,
                source,
                assignment,
                recorder,
                found and found[0],
                last_record,
                has_finished=has_finished,
                phone=self._phone_of(athlete, source),
            )
            participant.follows_trainer = follows_trainer
            participant.has_used_loan = bool(before and before.has_used_loan)
            self.participants[athlete.id] = participant
            await self._listen(participant, source, strap_with)
            self._holdings[athlete.id] = holding.pop_all()
        self.home_assistant.announce(athlete)
        if participant.under_way and strap_with:  # an interrupted workout has the better claim
            await self._hand_over(participant)

    def _selection(
        self, library: WorkoutLibrary, recorder: Recorder, follows_trainer: bool
    ) -> Selection:
        """Raises InputError if there is nothing that they can do."""
        common = self._shared.choice.for_everybody
        if follows_trainer and common and library.can_do(common):
            return common
        own = library.own_choice(recorder.past)
        wish = self._shared.choice.over(own) if follows_trainer else own
        return wish if library.can_do(wish) else own

    async def _source_for(self, athlete: Athlete) -> tuple[Source, str | None]:
        """With the name of whoever has the strap instead. Only people kept here can share one."""
        is_kept = self._options.keeps(athlete)
        if self.machines.relays_for(athlete):
            return RelayedSource(), None
        if self.straps.named_for(athlete) is None:
            if self.straps.pool or self._options.is_guest(athlete):
                return NoStrap("No strap. Ask the trainer to lend you one."), None
            if is_kept:
                return NoStrap("No strap is chosen. Choose one under Settings."), None
        elif is_kept and (holder := self.participants.get(self.straps.other_wearer(athlete) or "")):
            name = holder.wall_name
            return NoStrap(f"{name} has the strap that you share."), name
        return await asyncio.to_thread(self.straps.source, athlete, self._options.workouts[0]), None

    async def _hand_over(self, participant: Participant) -> Answer:
        holder = self.participants.get(self.straps.other_wearer(participant.athlete) or "")
        if holder is None or participant.has_left:
            return refused("Nobody else has your strap")
        if holder.under_way:
            return refused(f"{holder.wall_name} is in the middle of a workout")
        sharers = [
            p
            for p in self.participants.values()
            if p is holder or self.straps.other_wearer(p.athlete) == holder.athlete.id
        ]
        holder.strap_with = participant.wall_name  # at once, so that none starts
        self.straps.release(holder.athlete)
        await self._listening.pop(holder.athlete.id).aclose()
        for sharer in sorted(sharers, key=lambda p: p is not participant):
            await self._put_on(sharer)
        return done("The strap is yours")

    async def _put_on(self, participant: Participant) -> None:
        await self._listen(participant, *await self._source_for(participant.athlete))

    async def _listen(self, participant: Participant, source: Source, other: str | None) -> None:
        listening = self._listening.setdefault(participant.athlete.id, contextlib.AsyncExitStack())
        await listening.aclose()
        participant.wear(source, other)
        athlete = participant.athlete
        participant.borrowed = self.straps.loans.get(athlete.id)
        participant.phone = self._phone_of(athlete, source)
        await listening.enter_async_context(in_background(source.run()))

    def _phone_of(self, athlete: Athlete, source: Source) -> PhoneLink | None:
        has_phone = PHONE in (source.kind, self.machines.named_for(athlete))
        return self.straps.phones[athlete.id] if has_phone else None

    async def _has_changed(self, path: Path, at: int | None, who: Participant | None) -> bool:
        if at == self._seen.get(path):
            return False
        if at is None:
            await asyncio.sleep(0.5)  # editors save by moving the old file away
            return not path.exists()
        # An edit counts from the next session; and a file named by itself may only be out of reach.
        return not (who and (who.under_way or at == 0))

    async def _dismiss(self, participant: Participant) -> None:
        id = participant.athlete.id
        participant.has_left = True
        participant.source.on_reading = lambda _: None  # a phone's outlives them
        if participant.under_way:
            participant.command("stop")
        participant.engine.close()
        del self.participants[id]
        for stacks in (self._listening, self._holdings):
            await stacks.pop(id).aclose()


def _changed_at(path: Path) -> int:
    """0 if it is not known."""
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
