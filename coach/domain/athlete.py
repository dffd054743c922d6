"""A person, and the ceiling that follows from what is known of them."""

import functools
import logging
import math
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from coach.domain.corrections import MachineKind, PowerScale
from coach.domain.parsing import CONFIG, Names, Settings, Text, read_toml, validate
from coach.domain.station_names import StationNames
from coach.system.errors import InputError
from coach.system.text import printable
from devices.machines.kinds import Correction

log = logging.getLogger(__name__)

KG_PER_LB = 0.45359237
# Vigorous work ends at 89% of reserve. A formula misses the maximum by 11 bpm (1 SD).
CEILING_SHARE_MEASURED = 0.85
CEILING_SHARE_ESTIMATED = 0.76
CEILING_SHARE_CAUTIOUS = 0.6  # where vigorous work begins
CEILING_SHARE_MODERATE = 0.59
MAXIMAL_SHARE_OF_MAX = 0.95
MIN_RESERVE_BPM = 30
MIN_HEADROOM_BPM = 20
PEAK_MET_AT_40 = {"low": 7.5, "average": 10.5, "high": 13.5, "athlete": 16.5}
PEAK_LOSS_PER_YEAR = 0.006
UNANSWERED = "needs_health_answers"  # in the file of someone who was imported from a list
ADDED_BY_EDITORS = (".txt", ".text", ".rtf", ".doc", ".docx", ".odt", ".md")

Fitness = Literal["low", "average", "high", "athlete"]
Intensity = Literal["moderate", "vigorous", "maximal"]


class Profile(Settings):
    """What an athlete file holds."""

    name: Text | None = None
    age: int = Field(ge=12, le=105)
    weight_kg: float | None = Field(None, ge=25, le=300)
    weight_lb: float | None = Field(None, ge=55, le=660)
    hr_rest: int = Field(65, ge=28, le=120)
    hr_max: int | None = Field(None, ge=100, le=230)
    hr_ceiling: int | None = Field(None, ge=70, le=230)
    max_met: float | None = Field(None, ge=2, le=25)
    ftp_w: float | None = Field(None, ge=20, le=600)
    fitness: Fitness = "average"
    intensity: Intensity = "vigorous"
    medical_caution: bool = False
    exclude: Names = ()
    equipment: StationNames | None = None  # every station, if unset
    high_impact: bool = True
    strap: Text | None = None
    machine: Text | None = None
    machine_kind: MachineKind | None = None
    power_scale: PowerScale | None = None
    adapter: Text | None = None
    pair: bool = False

    @field_validator("fitness", "intensity", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.strip().lower() if isinstance(value, str) else value

    @field_validator("equipment", mode="before")
    @classmethod
    def _none(cls, value: Any) -> Any:
        return [] if value in ("none", ["none"]) else value

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        if (self.weight_kg is None) == (self.weight_lb is None):
            raise ValueError("give either `weight_kg` or `weight_lb`, as in weight_kg = 75.")
        if self.medical_caution and self.hr_ceiling is None:
            raise ValueError(
                "with `medical_caution`, no ceiling is computed. Ask a clinician for a heart "
                "rate to stay under, and give it as `hr_ceiling`."
            )
        if self.intensity == "maximal" and self.medical_caution:
            raise ValueError('`intensity` cannot be "maximal" with `medical_caution`. Remove it.')
        if self.intensity == "maximal" and self.hr_max is None:
            raise ValueError('`intensity` can be "maximal" only with a measured `hr_max`. Give it.')
        if self.max_bpm - self.hr_rest < MIN_RESERVE_BPM:
            raise ValueError(
                f"`hr_rest` ({self.hr_rest}) is too close to the maximum ({self.max_bpm:.0f}). "
                "Measure it lying down, and check `hr_max`."
            )
        if self.hr_ceiling and self.hr_max and self.hr_ceiling > self.hr_max:
            raise ValueError(
                f"`hr_ceiling` ({self.hr_ceiling}) is above `hr_max` ({self.hr_max}). Lower it."
            )
        if self.ceiling_bpm < self.hr_rest + MIN_HEADROOM_BPM:
            raise ValueError(
                f"`hr_ceiling` ({self.ceiling_bpm}) leaves no room above `hr_rest` "
                f"({self.hr_rest}). Check both: they must be {MIN_HEADROOM_BPM} bpm apart."
            )
        return self

    @property
    def kg(self) -> float:
        return self.weight_kg or (self.weight_lb or 0) * KG_PER_LB

    @property
    def correction(self) -> Correction:
        return Correction(self.machine_kind, self.power_scale or 1)

    @property
    def max_bpm(self) -> float:
        return self.hr_max or 208 - 0.7 * self.age

    @property
    def peak_met(self) -> float:
        """A guess at the hardest work that could be kept up for a few minutes."""
        return PEAK_MET_AT_40[self.fitness] * (1 - PEAK_LOSS_PER_YEAR * (max(self.age, 25) - 40))

    @property
    def needs_care(self) -> bool:
        return self.medical_caution or self.intensity == "moderate"

    @property
    def ceiling_bpm(self) -> int:
        """The one given, unless the pulse would never reach it, which would leave no guard."""
        if self.hr_ceiling and (self.hr_max or self.hr_ceiling < self.max_bpm):
            return self.hr_ceiling
        lowest_bpm = self.hr_rest + MIN_HEADROOM_BPM
        if self.intensity == "moderate":
            return max(self.at_reserve(CEILING_SHARE_MODERATE), lowest_bpm)
        if self.medical_caution:
            return max(self.at_reserve(CEILING_SHARE_CAUTIOUS), lowest_bpm)
        if self.intensity == "maximal":
            return math.floor(MAXIMAL_SHARE_OF_MAX * self.max_bpm)
        return self.at_reserve(CEILING_SHARE_MEASURED if self.hr_max else CEILING_SHARE_ESTIMATED)

    @property
    def warning(self) -> str | None:
        if self.hr_ceiling in (None, self.ceiling_bpm):
            return None
        return (
            f"hr_ceiling = {self.hr_ceiling} is not under the maximum expected at this age "
            f"({self.max_bpm:.0f}), so the ceiling is {self.ceiling_bpm}. Lower it, or give a "
            "measured hr_max."
        )

    def at_reserve(self, share: float) -> int:
        return math.floor(self.hr_rest + share * (self.max_bpm - self.hr_rest))


class Athlete(Profile):
    """A person: their file's profile, with the id that the file's name gives them."""

    id: str
    source: str = ""

    @property
    def display_name(self) -> str:
        return self.name or self.id

    def having(self, equipment: tuple[str, ...] | None) -> Self:
        """With this equipment in place of their own, unless it is None."""
        return self if equipment is None else self.model_copy(update={"equipment": equipment})


def is_topic_level(name: str) -> bool:
    plain = printable(name) == name and not set(name) & set("+#/")
    return plain and bool(name.strip(". ")) and len(name) <= 80


def athlete_id(path: Path) -> str:
    name = path.name[:-5] if path.name.lower().endswith(".toml") else path.name
    if not is_topic_level(name):
        raise InputError(
            f"{printable(str(path))}: the file's name becomes an MQTT topic, so it needs 1 to 80 "
            "characters and no +, # or control character. Rename the file."
        )
    return name


def athlete_files(paths: list[Path]) -> list[Path]:
    """Each file, and the athlete files of each folder."""
    found = []
    for path in paths:
        inside = (p for p in path.glob("*.[tT][oO][mM][lL]") if not p.name.startswith("."))
        found += sorted(inside) if path.is_dir() else [path]
        for other in path.glob("[!.]*.[tT][oO][mM][lL].*"):
            if other.suffix.lower() in ADDED_BY_EDITORS:
                _say_misnamed(other)
    return list(dict.fromkeys(found))


@functools.cache  # once, since folders are looked into every few seconds
def _say_misnamed(path: Path) -> None:
    cure = f"an athlete file ends in .toml. Save it as plain text, named {path.stem}."
    log.warning("%s", printable(f"Left out: {path}: {cure}"))


def load_athlete(path: str | PathLike[str]) -> Athlete:
    """Read an athlete file. Raises InputError, a ValueError, if it cannot be used."""
    file = Path(path)
    table = read_toml(file)
    if table.get(UNANSWERED) is True:
        raise InputError(
            f"{file}: the health questions have not been answered. Answer them on the page, or "
            "write the file again with `coach init --force`."
        )
    profile = validate(Profile, table, file)
    if profile.warning:
        log.warning("%s: %s", printable(str(file)), profile.warning)
    return Athlete(id=athlete_id(file), source=str(file), **profile.model_dump())


def example_athlete() -> Athlete:
    return load_athlete(CONFIG / "examples" / "demo.toml")
