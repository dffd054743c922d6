"""The workouts that one person can choose from, and what they have chosen."""

import asyncio
import contextlib
import itertools
import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from coach.classes.message import Choice
from coach.classes.workout.kind import for_a_class
from coach.domain.activity import ACTIVITIES, LABELS, Activity
from coach.domain.athlete import Athlete
from coach.domain.equipment import stations_in
from coach.domain.selection import Selection
from coach.history.past import PastSession
from coach.history.programme.suggestion import Suggestion, suggest_for
from coach.history.programme.terms import Programme
from coach.history.storage import choices
from coach.history.storage.choices import Hidden, OwnWorkout
from coach.history.storage.journal import Journal
from coach.history.storage.programmes import programme_of
from coach.mqtt.messages import Offer
from coach.planning.inputs import PlanningInputs
from coach.planning.sketch import level_of, simplified, suits
from coach.planning.staying import staying_on
from coach.planning.workout import Workout
from coach.planning.workout_files import read_workout
from coach.server.options import DaemonOptions
from coach.system.day import local_date
from coach.system.errors import InputError
from coach.system.text import look_of
from devices.machines.ftms import ADVERTISED_BITS
from devices.source import PHONE

log = logging.getLogger(__name__)

MOST_OWN = 30

Look = Callable[[str], str]  # two names are the same if this gives the same for both


class Stored(NamedTuple):
    """What another program may add to a library."""

    own: dict[str, Workout]
    files: dict[str, OwnWorkout]
    programme: Programme | None


class WorkoutLibrary:
    """The workouts on offer to one person, their own among them, and their last choice."""

    def __init__(self, athlete: Athlete, options: DaemonOptions, journal: Journal) -> None:
        """Blocks."""
        self.athlete = athlete
        self._options = options
        self._journal = journal
        self._shared = {workout.name: workout for workout in options.workouts}
        self.catalogue = options.catalogue
        self.own, self._files, self.programme = self.stored()
        self._last = journal.read(lambda store: choices.last_selection(store, athlete))
        self.hidden = journal.read(lambda store: choices.hidden_by(store, athlete.id)) or Hidden()
        self.picked: Selection | None = None  # since the daemon started, so it outranks the flags
        self._has_machine = bool(options.machine or athlete.machine)
        self._asked = Selection(
            options.workouts[0].name,
            options.minutes,
            options.equipment,
            activity=options.activity,
            as_written=options.as_written,
        )

    def stored(self) -> Stored:
        """Blocks."""
        id = self.athlete.id
        own = {}
        files = {}
        for file in self._journal.read(lambda store: choices.own_workouts(store, id)) or ():
            try:
                workout = read_workout(file.file_name, file.data, self.catalogue)
                own[file.name] = workout.model_copy(update={"name": file.name})
                files[file.name] = file
            except InputError as error:  # it may need a catalogue that was not given today
                log.warning("Not on offer to %s: %s", self.athlete.display_name, error)
        return Stored(own, files, self._journal.read(lambda store: programme_of(store, id)))

    async def read_again(self, chosen: str) -> None:
        """Another program has changed what is stored. The workout that is chosen stays."""
        before = (dict(self._files), self.programme)
        stored = await asyncio.to_thread(self.stored)
        if before != (self._files, self.programme) or self._journal.problem:
            return
        kept = self.own.keys() & {chosen}
        self.own = {name: self.own[name] for name in kept} | stored.own
        self._files = {name: self._files[name] for name in kept} | stored.files
        self.programme = stored.programme

    def suggestion(
        self, past: Sequence[PastSession], equipment: tuple[str, ...] | None
    ) -> Suggestion | None:
        names = [choice.name for choice in self.on_offer(equipment)]
        return suggest_for(self.athlete, self.programme, past, local_date(), names)

    @property
    def stations(self) -> dict[str, str]:
        gym = self._options.gym
        every = stations_in(self._options.workouts[0].catalogue)
        return {id: label for id, label in every.items() if not gym or gym.stations.get(id)}

    def inputs(self, selection: Selection) -> PlanningInputs:
        """Raises InputError."""
        workout = (self.own | self._shared).get(selection.workout)
        if workout is None:
            names = (choice.name for choice in self.on_offer(selection.equipment))
            raise InputError(f"Choose from: {', '.join(names)}")
        athlete = self.athlete.having(selection.equipment)
        workout = workout.lasting(selection.minutes)
        gym = self._options.gym
        if selection.together:
            return PlanningInputs(athlete, for_a_class(workout), gym)
        is_on_their_own = self._has_machine and not selection.activity
        workout = staying_on(selection.activity, workout, athlete, None if is_on_their_own else gym)
        return PlanningInputs(athlete, workout, gym, as_written=selection.as_written)

    def activities(self, selection: Selection) -> dict[Activity, str]:
        """Those that the chosen workout can be kept to, with their labels."""
        ways = [selection._replace(activity=activity) for activity in ACTIVITIES]
        possible = (way.activity for way, _ in self._possible(ways))
        return {activity: LABELS[activity] for activity in possible if activity}

    def has_written_watts(self, name: str) -> bool:
        workout = (self.own | self._shared).get(name)
        return workout is not None and workout.has_written_watts

    def can_do(self, selection: Selection) -> bool:
        return any(self._possible([selection]))

    def hide(self, hidden: Hidden) -> None:
        self.hidden = hidden
        self._journal.write(partial(choices.save_hidden, athlete=self.athlete.id, hidden=hidden))

    @property
    def alias(self) -> str | None:
        return choices.alias_of(self.athlete.id) if self.hidden.name else None

    def on_offer(self, equipment: tuple[str, ...] | None) -> list[Choice]:
        offered = []
        for name, workout in (self.own | self._shared).items():
            with contextlib.suppress(InputError):  # not for this person, with this equipment
                self.inputs(Selection(name, None, equipment))
                offered.append(Choice.of(workout, own=name in self.own))
        return offered

    def described(self, choice: Choice) -> Offer:
        sketch = (self.own | self._shared)[choice.name].sketch(self.athlete)
        if not sketch:
            return Offer(**dict(choice))
        return Offer(
            **dict(choice),
            level=level_of(sketch),
            suits=suits(sketch, self.athlete),
            shape=list(simplified(sketch)),
        )

    def resumable(self, chosen: Selection | None) -> list[tuple[Selection, PlanningInputs]]:
        """What an interrupted session may have been; the narrowest first, as any wider one fits."""
        written = [Selection(name) for name in self.own | self._shared]
        ways = [*filter(None, [chosen, self._last]), self._asked, *written]
        ways += [way._replace(as_written=not way.as_written) for way in ways[: -len(written)]]
        may_have_one = self._has_machine or (self._options.strap or self.athlete.strap) == PHONE
        stations = ADVERTISED_BITS if may_have_one else ()  # which it is, is not known yet
        found = self._possible(
            [*ways, *(w._replace(equipment=(s,)) for w in ways for s in stations)]
        )
        return sorted(found, key=lambda pair: len(pair[1].allowed))

    def go_on_from(self, earlier: "WorkoutLibrary") -> None:
        """The same person's, before their file was changed."""
        self.picked = earlier.picked
        if self.picked and earlier.athlete.equipment != self.athlete.equipment:
            self.picked = self.picked._replace(equipment=self._asked.equipment)

    def own_choice(self, past: Sequence[PastSession]) -> Selection:
        """What they picked; or the flags', the programme's, another day's or the suggestion."""
        if self.picked and self.can_do(self.picked):
            return self.picked
        options = self._options
        asked = self._asked
        wishes: list[Selection] = []
        if not (options.is_workout_given or options.starts_itself):
            given: dict[str, Any] = {
                "minutes": asked.minutes,
                "equipment": asked.equipment,
                "activity": asked.activity,
                "as_written": asked.as_written or None,
            }
            flags = {key: value for key, value in given.items() if value is not None}
            usual = [self._last] if self._last else []
            if self.programme and self.programme.terms.week_of(local_date()):
                setting = self._last or asked
                todays = self._suggested(past, setting.equipment)
                kept: dict[str, Any] = {
                    "equipment": setting.equipment,
                    "activity": setting.activity,
                }
                usual = [*(each._replace(**kept) for each in todays), *todays, *usual]
            elif options.keeps(self.athlete):
                usual += self._suggested(past, asked.equipment)
            wishes = [selection._replace(**flags) for selection in usual]
        return self._first_possible(wishes, or_else=asked)

    def nearest(self, wish: Selection, past: Sequence[PastSession], *, keep: set[str]) -> Selection:
        """What was not asked for just now gives way. Raises InputError."""
        tries = [wish, *[wish._replace(minutes=None)] * ("minutes" not in keep)]
        if "activity" not in keep:
            tries += [each._replace(activity=None) for each in tries]
        if "workout" not in keep and "minutes" not in keep:
            others = [selection.workout for selection in self._suggested(past, wish.equipment)]
            others += [choice.name for choice in self.on_offer(wish.equipment)]
            tries += [
                each._replace(workout=name, as_written=False) for name in others for each in tries
            ]
        return self._first_possible(tries, or_else=wish)

    def remember(self, selection: Selection) -> None:
        self.picked = selection
        self._journal.write(lambda store: choices.save_selection(store, self.athlete, selection))

    def add(
        self, workout: Workout, sent: OwnWorkout, now: Selection, replaces: str | None, look: Look
    ) -> str:
        """Gives its name, which is a new one unless it `replaces` that. Raises InputError."""
        name = self._free_name(workout, replaces, look)
        if len(self.own.keys() - {name, replaces}) >= MOST_OWN:
            raise InputError(f"You have {MOST_OWN} workouts of your own. Delete one first.")
        workout = workout.model_copy(update={"name": name})
        PlanningInputs(self.athlete.having(now.equipment), workout, self._options.gym)
        self._keep(workout, sent)
        return name

    def rename(self, name: str, new_name: str) -> None:
        """Raises InputError."""
        if name not in self.own:
            raise InputError("Only a workout that you added can be renamed.")
        for other in (self.own | self._shared).keys() - {name}:
            if look_of(other) == look_of(new_name):
                raise InputError(f"That looks too like {other}. Choose another name.")
        if new_name != name:
            self._keep(self.own[name].model_copy(update={"name": new_name}), self._files[name])
            self.remove(name)

    def remove(self, name: str) -> None:
        if self.own.pop(name, None) is None:
            raise InputError("Only a workout that you added can be removed.")
        del self._files[name]
        self._journal.write(partial(choices.delete_workout, athlete=self.athlete.id, name=name))

    def _keep(self, workout: Workout, file: OwnWorkout) -> None:
        self.own[workout.name] = workout
        kept = self._files[workout.name] = file._replace(name=workout.name)
        self._journal.write(partial(choices.save_workout, athlete=self.athlete.id, workout=kept))

    def _free_name(self, workout: Workout, replaces: str | None, look: Look) -> str:
        stem = workout.name
        while look(stem) in map(look, self._shared):
            stem += " (mine)"
        others = {look(name): own for name, own in self.own.items() if name != replaces}
        for name in itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2))):
            there = others.get(look(name))
            if there is None:
                break
            if there.settings() == workout.settings() | {"name": there.name}:  # sent again
                return there.name
        return name

    def _suggested(
        self, past: Sequence[PastSession], equipment: tuple[str, ...] | None
    ) -> list[Selection]:
        found = self.suggestion(past, equipment)
        return [Selection(found.workout, found.minutes)] if found and found.workout else []

    def _first_possible(self, selections: Sequence[Selection], or_else: Selection) -> Selection:
        for selection, _ in self._possible(selections):
            return selection
        self.inputs(or_else)  # raises, with the reason
        return or_else

    def _possible(
        self, selections: Sequence[Selection]
    ) -> Iterator[tuple[Selection, PlanningInputs]]:
        for selection in dict.fromkeys(selections):
            with contextlib.suppress(InputError):
                yield selection, self.inputs(selection)
