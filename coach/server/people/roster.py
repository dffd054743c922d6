"""Who is in the room, kept in step with the athlete files as they come, change and go."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator
from functools import partial
from pathlib import Path

from coach.classes.past import last_result
from coach.domain.athlete import Athlete, load_athlete
from coach.domain.members import MAX_MEMBERS, Member
from coach.domain.selection import Selection
from coach.history.recorder import Origin, Recorder
from coach.history.storage.people import athlete_lock, room_lock
from coach.mqtt import topics
from coach.mqtt.commands import Command
from coach.server.equipment.machine_pool import MachinePool
from coach.server.equipment.machines import RelayedSource
from coach.server.equipment.phones import PhoneLink
from coach.server.equipment.straps import NoStrap, Straps
from coach.server.home_assistant import HomeAssistant
from coach.server.options import MAX_ATHLETES
from coach.server.people.books import Problems, changed_at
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


class FullError(CannotError):
    """There is no place in the room."""


class Roster:
    """Makes a `Participant` for each person who is here, and follows the files as they change."""

    def __init__(self, shared: Shared) -> None:
        self.participants: dict[str, Participant] = {}
        self.books = shared.books
        self._shared = shared
        self._options = shared.options
        self.straps = Straps(self._options.strap, self._options.speed)
        self.straps.pool = self._options.gym.straps if self._options.gym else {}
        self.machines = MachinePool(shared, self.straps)
        self.home_assistant = HomeAssistant(shared)
        self._holdings: dict[str, contextlib.AsyncExitStack] = {}
        self._listening: dict[str, contextlib.AsyncExitStack] = {}
        self._room_lock = contextlib.ExitStack()
        self._changing = asyncio.Lock()
        self._is_replacing = False  # somebody, with what their file says now

    @property
    def is_full(self) -> bool:
        return len(self.participants) >= MAX_ATHLETES

    async def open(self) -> None:
        """Admit everyone who can be. With nobody, and no set-up, the first reason is raised."""
        options = self._options
        # Before the first state goes out, or a command sent in answer to it would be lost.
        self._shared.mqtt.subscribe(*(topics.athlete("+", leaf) for leaf in HEARD_LEAVES))
        await self.machines.open()
        for athlete in options.built_in_athletes:
            await self._admit(athlete)
        found = await asyncio.to_thread(self.books.look)
        interrupted = await asyncio.to_thread(self._interrupted, list(found))
        paths = sorted(found, key=lambda path: path.stem not in interrupted)
        problems = await self.books.read_in(found, paths, self._shared.between_cues)
        if self.books.is_large:
            self._room_lock.enter_context(room_lock(options.data_folder, options.daemon_id))
        were_here = {*interrupted, *self.straps.loans, *self._shared.finished_ids}
        problems |= await self._admit_all(list(self.books.members.values()), were_here)
        is_awaited = any(map(self.books.is_awaited, self.books.members.values()))
        if not (self.participants or is_awaited or options.sets_up):
            empty = (
                f"{options.athlete_paths[0]}: holds no athlete file. Make one with `coach init`."
            )
            raise next((problems[path] for path in paths if path in problems), InputError(empty))
        for problem in problems.values():
            log.warning("Left out: %s", problem)
        self.home_assistant.listen()

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(LOOK_EVERY_S)
            for problem in (await self.refresh()).values():
                log.warning("Left out: %s", problem)

    async def refresh(self) -> Problems:
        """Follow the files as they are now. Gives those that had to be left out."""
        async with self._changing:
            found = await asyncio.to_thread(self.books.look)
            changed = await self._changed(found)
            problems = await self._follow(changed, found) if changed else {}
            for waiting in [p for p in self.participants.values() if p.strap_with]:
                if not self.straps.other_wearer(waiting.athlete):
                    await self._put_on(waiting)
            return problems

    def is_out_of_date(self) -> bool:
        """Whether a start has to wait for `refresh`, since somebody's file has been changed."""
        idle = (Path(p.athlete.source) for p in self.participants.values() if not p.under_way)
        is_changed = (changed_at(path) not in (self.books.seen.get(path), 0) for path in idle)
        return self._is_replacing or any(is_changed)

    async def check_in(self, member: Member) -> None:
        """Raises InputError, or CannotError if there is no place or another daemon has them."""
        async with self._changing:
            if member.id not in self.participants:
                await self._admit_from(member.path)

    async def check_out(self, participant: Participant) -> None:
        async with self._changing:
            if not (participant.has_left or participant.under_way):
                await self._dismiss(participant)
                self._clear_up_after(participant)
                self._shared.on_plan_wanted()  # so that solvers with nobody left can close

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
    async def without(self, member: Member) -> AsyncIterator[None]:
        """While their file is moved or deleted. If it is still there afterwards, so are they."""
        try:
            async with self._changing:
                participant = self.participants.get(member.id)
                if participant:
                    await self._dismiss(participant)
                    self._clear_up_after(participant)
                self.books.strike(member.path)
                self.books.index()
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
        self._room_lock.close()

    def _clear_up_after(self, participant: Participant) -> None:
        self.home_assistant.withdraw(participant.athlete)
        participant.publisher.clear()
        self.straps.loans.pop(participant.athlete.id, None)
        self.straps.phones.pop(participant.athlete.id, None)

    def _interrupted(self, paths: list[Path]) -> set[str]:
        """Blocks. Too many files are refused, unless a workout is waiting to be resumed."""
        ids = self._shared.journal.read(lambda store: store.interrupted_athletes(0)) or set()
        count = sum(path.parent != self._options.guest_folder for path in paths)
        if count > MAX_MEMBERS and not any(path.stem in ids for path in paths):
            raise InputError(
                f"--athlete: {count:,} files, and a daemon takes {MAX_MEMBERS:,}. "
                "Share them between several daemons."
            )
        return ids

    async def _changed(self, found: dict[Path, int]) -> list[Path]:
        """An edit counts from the next session; a file named by itself may only be out of reach."""
        seen = self.books.seen
        if found == seen:
            return []
        gone = list(seen.keys() - found.keys())
        if gone:
            await asyncio.sleep(0.5)  # editors save by moving the old file away

        def has_to_wait(path: Path) -> bool:
            who = self._participant_at(path)
            return who is not None and (who.under_way or found[path] == 0)

        edited = [path for path, at in found.items() if at != seen.get(path)]
        return [*(p for p in gone if not p.exists()), *(p for p in edited if not has_to_wait(p))]

    async def _follow(self, changed: list[Path], found: dict[Path, int]) -> Problems:
        """Someone whose file has been edited or moved goes on from where they were."""
        was_large = self.books.is_large
        before = {who.athlete.id: who for who in map(self._participant_at, changed) if who}
        self._is_replacing = True
        try:
            for participant in before.values():
                await self._dismiss(participant)
            for path in changed:
                self.books.strike(path)
            problems = await self.books.read_in(found, changed, self._shared.between_cues)
            members = list(filter(None, map(self.books.at, changed)))
            if was_large and not self.books.is_large:
                members = list(self.books.members.values())
            problems |= await self._admit_all(members, {*before, *self.straps.loans}, before)
        finally:
            self._is_replacing = False
        for id in before.keys() - self.participants.keys():
            self._clear_up_after(before[id])
            log.info("%s has left.", before[id].athlete.display_name)
        return problems

    def _participant_at(self, path: Path) -> Participant | None:
        member = self.books.at(path)
        return self.participants.get(member.id) if member else None

    async def _admit_all(
        self, members: list[Member], here: set[str], before: dict[str, Participant] | None = None
    ) -> Problems:
        """Those who are known to be here, and those who need not check in."""
        problems = Problems()
        for member in members:
            is_due = member.id in here or not self.books.is_awaited(member)
            if member.is_unanswered or member.id in self.participants or not is_due:
                continue
            try:
                await self._admit_from(member.path, (before or {}).get(member.id))
            except (InputError, CannotError) as error:
                problems[member.path] = error
        return problems

    async def _admit_from(self, path: Path, before: Participant | None = None) -> None:
        if self.is_full:
            raise FullError(f"{path}: the class is full, with {MAX_ATHLETES}.")
        await self._admit(await asyncio.to_thread(load_athlete, path), before)

    async def _admit(self, athlete: Athlete, before: Participant | None = None) -> None:
        """`before` is the same person, as their file was until now."""
        shared = self._shared
        options = self._options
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
            read_result = partial(last_result, athlete=athlete.id)
            result = None if found else await asyncio.to_thread(shared.journal.read, read_result)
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
            participant.class_result = result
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
        if participant.phone:  # its machine is read before the pool has it
            participant.phone.machine.correction = athlete.correction
        await listening.enter_async_context(in_background(source.run()))

    def _phone_of(self, athlete: Athlete, source: Source) -> PhoneLink | None:
        has_phone = PHONE in (source.kind, self.machines.named_for(athlete))
        return self.straps.phones[athlete.id] if has_phone else None

    async def _dismiss(self, participant: Participant) -> None:
        id = participant.athlete.id
        participant.has_left = True
        participant.source.on_reading = lambda _: None  # a phone's outlives them
        if participant.under_way:
            participant.command("stop")
        participant.write_down()
        participant.engine.close()
        del self.participants[id]
        for stacks in (self._listening, self._holdings):
            await stacks.pop(id).aclose()
