"""Exercises, their efforts, and the stations that a gym has for them."""

import functools
import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator, model_validator

from coach.domain.athlete import is_topic_level
from coach.domain.corrections import MachineKind, PowerScale
from coach.domain.parsing import CONFIG, Names, Settings, Text, read_toml, suggest, validate
from coach.domain.station_names import StationName
from coach.system.errors import InputError
from devices.machines.kinds import Correction
from devices.source import is_bluetooth, strap_key

NO_RADIO = "none"  # in place of the name of a machine that has no Bluetooth
REST_ID = "rest"
REST_MET = 1.3
LEAST_MET = 1.5
MOST_MET = 60.0  # a sprinter's best few seconds
REFERENCE_KG = 75
WIDE_GAP = 1.11
NO_LIMIT_MINUTES = 120
_SHIPPED = CONFIG / "catalogue.toml"

Dial = Literal["watts", "km_h", "incline_pct"]


class Effort(Settings):
    """One pace at which an exercise can be done, with what it costs in MET."""

    name: Text
    met: float = Field(ge=1.5, le=25)
    estimate: bool = False
    hint: Text | None = None
    # What to set. If every effort has one, the coach may ask for any value between them.
    watts: float | None = Field(None, ge=0, le=2000)  # for a person of REFERENCE_KG
    km_h: float | None = Field(None, gt=0, le=60)
    incline_pct: float | None = Field(None, ge=0, le=40)


class Exercise(Settings):
    """An entry of the catalogue: something to do, at one or more efforts."""

    label: Text
    family: Text | None = None  # near-twins share a family, and count as one exercise
    contains: Names = ()  # the exercises that it is made of: who avoids one avoids this too
    station: StationName | None = None
    impact: Literal["low", "high"]
    max_bout_minutes: int = Field(NO_LIMIT_MINUTES, ge=1, le=NO_LIMIT_MINUTES)
    eases_to: Text | None = None  # for warming up and recovering, where it has no light effort
    by_name_only: bool = False  # never planned unless the workout names it
    instruction: Text
    efforts: tuple[Effort, ...] = Field(min_length=1, max_length=20)

    @field_validator("efforts")
    @classmethod
    def _lightest_first(cls, efforts: tuple[Effort, ...]) -> tuple[Effort, ...]:
        ordered = tuple(sorted(efforts, key=lambda effort: effort.met))
        if any(a.met == b.met for a, b in itertools.pairwise(ordered)):
            raise ValueError("two efforts have the same `met`. Change or remove one.")
        return ordered

    @functools.cached_property
    def dial(self) -> Dial | None:
        """The setting that every effort has, if there is one."""
        dials: tuple[Dial, ...] = get_args(Dial)
        return next(
            (d for d in dials if all(getattr(e, d) is not None for e in self.efforts)), None
        )

    @functools.cached_property
    def mets(self) -> tuple[float, ...]:
        return tuple(effort.met for effort in self.efforts)

    @functools.cached_property
    def fine_mets(self) -> tuple[float, ...]:
        """Also those halfway between two that are far apart, unless each has a hint of its own."""
        pairs = () if any(e.hint for e in self.efforts) else itertools.pairwise(self.mets)
        halfway = (round((a + b) / 2, 1) for a, b in pairs if b >= WIDE_GAP * a)
        return tuple(sorted({*self.mets, *halfway}))

    @functools.cached_property
    def finest_mets(self) -> tuple[float, ...]:
        """Every effort that can be told from the next: in watts or speed, each tenth of a MET."""
        if self.dial not in ("watts", "km_h"):
            return self.fine_mets
        tenths = range(math.ceil(10 * self.mets[0]), math.floor(10 * self.mets[-1]))
        return tuple(sorted({*self.mets, *(tenth / 10 for tenth in tenths)}))

    @property
    def takes_any_watts(self) -> bool:
        return self.dial == "watts" and len(self.efforts) > 1

    def setting_at(self, met: float, kg: float) -> float:
        """Watts go on past the listed efforts: down to none at rest, and up in proportion."""
        setting = _between(met, self.mets, self._settings(kg))
        if not self.takes_any_watts:
            return setting
        listed_met = min(max(met, self.mets[0]), self.mets[-1])
        return setting * max(met - REST_MET, 0) / (listed_met - REST_MET)

    def met_at(self, setting: float, kg: float) -> float:
        """Under its lightest effort it runs down to rest. Past its hardest it goes on rising."""
        settings = self._settings(kg)
        met = _between(setting, settings, self.mets)
        listed = min(max(setting, settings[0]), settings[-1])
        return REST_MET + (met - REST_MET) * setting / listed if listed else met

    @functools.cached_property
    def _listed_settings(self) -> tuple[float, ...]:
        assert self.dial
        return tuple(getattr(effort, self.dial) for effort in self.efforts)

    def _settings(self, kg: float) -> tuple[float, ...]:
        return _scaled(self._listed_settings, kg / REFERENCE_KG if self.dial == "watts" else 1)


@functools.lru_cache(maxsize=256)
def _scaled(settings: tuple[float, ...], scale: float) -> tuple[float, ...]:
    return tuple(scale * setting for setting in settings)


def _between(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight from point to point, and level beyond them. The gateway must not need NumPy."""
    for (x0, y0), (x1, y1) in itertools.pairwise(zip(xs, ys, strict=True)):
        if x0 < x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return ys[0] if x <= xs[0] else ys[-1]


class _CatalogueFile(Settings):
    exercises: dict[Text, Exercise] = Field(max_length=1000)

    @field_validator("exercises")
    @classmethod
    def _rest_is_reserved(cls, exercises: dict[str, Exercise]) -> dict[str, Exercise]:
        if REST_ID in exercises:
            raise ValueError(f"`{REST_ID}` is built in. Give the exercise another id.")
        return exercises


class Gym(Settings):
    """What a gym file holds: how many of each station there are, and the straps to lend."""

    stations: dict[StationName, Annotated[int, Field(ge=0, le=1000)]]
    straps: dict[Text, Text] = Field({}, max_length=200)  # to lend, by what is written on each
    # By station, and by what is written on each. The file has them in place of a station's count.
    machines: dict[StationName, dict[Text, Text]] = {}  # noqa: RUF012  (pydantic copies it)
    machine_kind: dict[Text, MachineKind] = {}  # noqa: RUF012  (by what is written on each)
    power_scale: dict[Text, PowerScale] = {}  # noqa: RUF012

    def correction_of(self, label: str) -> Correction:
        return Correction(self.machine_kind.get(label), self.power_scale.get(label, 1))

    @model_validator(mode="before")
    @classmethod
    def _counts_its_machines(cls, table: Any) -> Any:
        if not (isinstance(table, dict) and isinstance(stations := table.get("stations"), dict)):
            return table
        if "machines" in table:
            raise ValueError('name machines under [stations], as in bike = ["KICKR 1A2B"].')
        named = {key: own for key, own in stations.items() if isinstance(own, list | dict)}
        machines = {
            station: own if isinstance(own, dict) else {str(name): name for name in own}
            for station, own in named.items()
        }
        labels = [label for own in machines.values() for label in own]
        for key in ("machine_kind", "power_scale"):
            if not isinstance(table.get(key, {}), dict):  # one value is for all of them
                table = table | {key: dict.fromkeys(labels, table[key])}
            for label in (label for label in table.get(key, {}) if label not in labels):
                raise ValueError(
                    f"`{key}`: no machine is called `{label}`. {suggest(label, labels)}"
                )
        counts = {station: len(own) for station, own in named.items()}
        return table | {"stations": stations | counts, "machines": machines}

    @model_validator(mode="after")
    def _has_each_machine_once(self) -> "Gym":
        pairs = [pair for machines in self.machines.values() for pair in machines.items()]
        labels = [label for label, _ in pairs]
        radios = [strap_key(name) for _, name in pairs if is_bluetooth(name) and name != NO_RADIO]
        twice = [name for names in (labels, radios) for name in names if names.count(name) > 1]
        twice += [key for key, own in self.machines.items() if len(own) != self.stations[key]]
        for name in twice:
            raise ValueError(f"`{name}`: a machine is named twice. Give each its own name.")
        for label in (label for label in labels if not is_topic_level(label)):
            raise ValueError(
                f'`{label}` needs a label with no /, + or #, as in {{ "Bike 1" = ... }}.'
            )
        return self

    @field_validator("straps")
    @classmethod
    def _can_be_told_apart(cls, straps: dict[str, str]) -> dict[str, str]:
        for label in (label for label in straps if not is_topic_level(label)):
            raise ValueError(f"`{label}` can become an MQTT topic. Take out any /, + or #.")
        return straps


def load_catalogue(path: Path) -> dict[str, Exercise]:
    exercises = validate(_CatalogueFile, read_toml(path), path).exercises
    known = exercises if path == _SHIPPED else exercises | shipped_catalogue()
    for name, exercise in exercises.items():
        for part in sorted(set(exercise.contains) - known.keys()):
            raise InputError(
                f"{path}: `{name}` contains the unknown exercise `{part}`. {suggest(part, known)}"
            )
    return exercises


@functools.cache
def shipped_catalogue() -> dict[str, Exercise]:
    return load_catalogue(_SHIPPED)
