"""Exercises, their efforts, and the stations that a gym has for them."""

import difflib
import functools
import itertools
import logging
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from coach.spec.reading import CONFIG, Settings, Text, read_toml, validate

log = logging.getLogger(__name__)

REST_ID = "rest"
REST_MET = 1.3


class Effort(Settings):
    name: Text
    met: float = Field(ge=1.5, le=25)
    estimate: bool = False
    hint: Text | None = None


class Exercise(Settings):
    label: Text
    family: Text | None = None  # near-twins share a family, and count as one exercise
    station: Text | None = None
    impact: Literal["low", "high"]
    max_bout_minutes: int = Field(120, ge=1, le=120)
    instruction: Text
    efforts: tuple[Effort, ...] = Field(min_length=1, max_length=20)

    @field_validator("efforts")
    @classmethod
    def _lightest_first(cls, efforts: tuple[Effort, ...]) -> tuple[Effort, ...]:
        ordered = tuple(sorted(efforts, key=lambda effort: effort.met))
        if any(a.met == b.met for a, b in itertools.pairwise(ordered)):
            raise ValueError("two efforts have the same `met`. Change or remove one.")
        return ordered


class _CatalogueFile(Settings):
    exercises: dict[Text, Exercise] = Field(max_length=1000)

    @field_validator("exercises")
    @classmethod
    def _rest_is_reserved(cls, exercises: dict[str, Exercise]) -> dict[str, Exercise]:
        if REST_ID in exercises:
            raise ValueError(f"`{REST_ID}` is built in. Give the exercise another id.")
        return exercises


class Gym(Settings):
    stations: dict[Text, Annotated[int, Field(ge=0, le=1000)]]


def load_catalogue(path: Path) -> dict[str, Exercise]:
    return validate(_CatalogueFile, read_toml(path), path).exercises


@functools.cache
def shipped_catalogue() -> dict[str, Exercise]:
    return load_catalogue(CONFIG / "catalogue.toml")


def load_gym(path: str | PathLike[str]) -> Gym:
    """Read a gym file. Raises InputError, a ValueError, if it cannot be used."""
    gym = validate(Gym, read_toml(Path(path)), Path(path))
    # Only a warning, since a catalogue of one's own may have any station.
    absent = {e.station for e in shipped_catalogue().values() if e.station} - gym.stations.keys()
    for name in gym.stations:
        for meant in difflib.get_close_matches(name.lower(), sorted(absent), n=1, cutoff=0.8):
            log.warning("%s: no shipped exercise uses `%s`. Did you mean `%s`?", path, name, meant)
    return gym
