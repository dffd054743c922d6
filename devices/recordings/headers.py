"""What a column's name suggests. How its values behave has the last word."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

SURE, LIKELY, AVERAGED, UNNAMED = range(4)


def _words(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.replace("%", " percent ").casefold())
    return tuple(
        re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    )


_PULSE_NAMES = _words(
    "hrbpm heartratebpm heartrate hr bpm pulsebpm pulse hrcurbpm hrate beatsperminute "
    "heartbeat pulserate herzfrequenz puls hf frequencecardiaque pouls fc frecuenciacardiaca "
    "ritmocardiaco pulso pulsaciones frequenzacardiaca battito frequenciacardiaca hartslag "
    "hjartfrekvens syke tętno tep пульс чсс 心率 心拍数 심박수"
)
_LONG_PULSE_NAMES = tuple(name for name in _PULSE_NAMES if len(name) > 7)
_AVERAGES = _words("avg average mean durchschnitt durchschnittliche moyenne media")
_NOT_THE_PULSE = _words(
    "max maximum maximale min minimum peak high low highest lowest zone zones target planned "
    "predicted rest resting sit reserve percent pct variability hrv rr sd std count confidence "
    "quality status accuracy source cal cals kcal km mi miles time timestamp date id threshold "
    "recovery limit drift resp respiration respiratory breathing cadence stroke step steps ms"
)
_ELAPSED = _words("ts elapsed elapsedtime secs seconds")
_TIMES = _ELAPSED + _words(
    "t time times timestamp datetime date clock timer duration sec second minutes minute ms "
    "millis milliseconds epoch unix utc start offset zeit uhrzeit zeitstempel sekunden dauer datum "
    "temps heure duree horodatage tiempo hora fecha segundos tempo ora tijd tid aika czas cas "
    "время 时间 時間 時刻 시간"
)
_NOT_THE_TIME = _words(
    "pace split pause rest remaining left drive recovery contact stance zone rr ibi hrv per "
    "distance dist km meters metres miles speed watts power cadence number no index id lap "
    "stroke strokes cal calories kcal altitude lat lon latitude longitude steps met mets"
)
UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "ts"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds", "tms", "timems"), 1e-3),
    **dict.fromkeys(("us", "\u03bcs", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "timemin"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
# As in com.maker.health.heart_rate, or stroke.hrBpm.
_NAMESPACE = re.compile(r"(?i)^(?:(?:\w+\.){2,}|(?:stroke|step)s?\.)(?=\w)")
_A_MINUTE = re.compile(r"(?i)(?:\b(?:(count|beats?)|[bs1])\s*)?/\s*min\b")


@dataclass(frozen=True)
class ColumnHeader:
    """The name and unit at the top of a table's column."""

    name: str
    unit: str = ""  # from a row beneath the names

    @cached_property
    def words(self) -> tuple[str, ...]:
        own = _NAMESPACE.sub("", self.name.strip()[:200])
        return _words(_A_MINUTE.sub(lambda unit: " bpm " if unit[1] else " ", own))

    @property
    def key(self) -> str:
        return "".join(self.words)

    @property
    def pulse_rank(self) -> tuple[int, int] | None:
        """Lower is more surely the pulse at that moment."""
        if self.key in _PULSE_NAMES:
            return SURE, _PULSE_NAMES.index(self.key)
        is_named = self._has(_PULSE_NAMES) or any(name in self.key for name in _LONG_PULSE_NAMES)
        if not is_named or self._has(_NOT_THE_PULSE):
            return None
        by_its_unit = "bpm" in self.words and not any(
            n in self.key for n in ("hr", "heart", "puls")
        )
        return AVERAGED if self._has(_AVERAGES) else LIKELY, by_its_unit

    @property
    def time_rank(self) -> int | None:
        """A count from the start comes first, since it stands still in a pause."""
        if self._has(_NOT_THE_TIME) or self.pulse_rank:
            return None
        if self._has(_TIMES) or self.key in UNITS_S or "time" in self.key:
            return SURE if self._has(_ELAPSED) or self.unit_s == 1 else LIKELY
        return UNNAMED

    @property
    def is_of_laps(self) -> bool:
        return self._has(("lap", "laps", "interval", "split", "runde"))

    @property
    def is_met(self) -> bool:
        return self.key in ("met", "mets")

    @property
    def unit_s(self) -> float | None:
        words = (*self.words, *_words(self.unit))
        return next((UNITS_S[word] for word in reversed(words) if word in UNITS_S), None)

    @property
    def two_parts_s(self) -> int | None:
        """What the second part of 18:05 counts, if the name says."""
        said = self.key + "".join(_words(self.unit))
        return 1 if re.search("mss|minsec", said) else 60 if "hmm" in said else None

    def _has(self, words: tuple[str, ...]) -> bool:
        return any(word in words for word in self.words)
