"""What a daemon was asked to do."""

import hashlib
import socket
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from coach.domain.activity import Activity
from coach.domain.athlete import Athlete
from coach.domain.catalogue import Gym
from coach.domain.enrolment import people_folder
from coach.mqtt.address import Address
from coach.planning.workout import Workout
from coach.web.options import DisplayOptions

MAX_ATHLETES = 100  # in the room at once


@dataclass(frozen=True)
class DaemonOptions:
    """The command line of `coach run` or `coach demo`, once its files have been read."""

    workouts: list[Workout]  # the one asked for, and then the others that a display may choose
    data_folder: Path
    display: DisplayOptions
    catalogue: Path | None = None  # exercises of one's own, which an upload may name too
    together: bool = False
    minutes: int | None = None
    equipment: tuple[str, ...] | None = None
    activity: Activity | None = None
    as_written: bool = False
    is_workout_given: bool = True  # if not, each person has what they chose last
    athlete_paths: list[Path] = field(default_factory=list)
    built_in_athletes: list[Athlete] = field(default_factory=list)
    other_files: frozenset[Path] = frozenset()  # a gym or workout file may lie among the athletes
    gym: Gym | None = None
    strap: str | None = None
    machine: str | None = None
    control: bool = False
    broker: Address | None = None
    mqtt_port: int | None = None
    mqtt_host: str | None = None
    speed: float = 1.0
    starts_itself: bool = False
    resumes: bool = True
    exits_when_done: bool = False
    room: str | None = None
    home_assistant: bool = False
    opens_browser: bool = False
    check_workout: bool = False

    @cached_property
    def people_folder(self) -> Path:
        return people_folder(self.data_folder)

    @cached_property
    def sets_up(self) -> bool:
        """Whether it coaches the people kept in the data folder, so that the page can add one."""
        return self.people_folder.resolve() in map(Path.resolve, self.athlete_paths)

    def keeps(self, athlete: Athlete) -> bool:
        """Whether their file is in the data folder, and so is the page's to change."""
        return Path(athlete.source).parent.resolve() == self.people_folder.resolve()

    @cached_property
    def member_folders(self) -> list[Path]:
        """Those whose files the trainer may change. Someone new goes into the first."""
        kept = [self.people_folder] * self.sets_up
        return [*kept, *(path for path in self.athlete_paths if path.is_dir())]

    def manages(self, path: Path) -> bool:
        """Whether the trainer may change this athlete file, and remove it."""
        folders = (*self.member_folders, self.people_folder, self.guest_folder)
        return path.parent in folders or path.parent.resolve() == self.people_folder.resolve()

    @cached_property
    def guest_folder(self) -> Path:
        return self.data_folder / "guests" / self.daemon_id

    def is_guest(self, athlete: Athlete) -> bool:
        return Path(athlete.source).parent == self.guest_folder

    @cached_property
    def daemon_id(self) -> str:
        """The same for the same command, so that a restart takes over its own retained status."""
        athletes = [*map(Path.resolve, self.athlete_paths), *(a.id for a in self.built_in_athletes)]
        identity = repr((socket.gethostname(), self.data_folder.resolve(), athletes))
        return self.room or hashlib.sha256(identity.encode()).hexdigest()[:10]
