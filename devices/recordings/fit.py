"""The pulse and power in a FIT file: a watch's records, and the beats that a strap stored."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from devices.recordings.rows import LIMIT_ROWS, MOST_WATTS, Remarks, Row

MAGIC = b".FIT"
EPOCH_S = 631_065_600
FIRST_DATE_S = 0x10000000  # a smaller time counts from when the device was switched on
MESSAGES = ("record", "hr", "file_id", "sport", "session")
ACTIVITY_FILE = 4
SPORTS = {
    0: "",
    1: "running",
    2: "cycling",
    5: "swimming",
    11: "walking",
    15: "rowing",
    17: "hiking",
}
TICKS_PER_S = 1024
STRAP_SPEAKS_FOR_S = 2  # on either side of a beat

Fields = dict[str, Any]


def is_fit(data: bytes) -> bool:
    return data[8:12] == MAGIC


def fit_rows(data: bytes, remarks: Remarks) -> list[Row]:
    if is_fit(data) and not any(data[4:8]):  # the device died before it wrote the length
        data = data[:4] + len(data).to_bytes(4, "little") + data[8:]
    if _has_too_many_messages(data):
        raise remarks.too_many("records")
    records: list[Row] = []
    strap = _Strap()
    try:
        for name, fields in _messages(data, remarks):
            if name == "file_id":
                remarks.is_an_activity = fields.get("type", ACTIVITY_FILE) == ACTIVITY_FILE
            elif name in ("sport", "session"):
                remarks.sport = remarks.sport or SPORTS.get(fields.get("sport", 0), "other")
            elif name == "hr":
                strap.hear(fields)
            elif isinstance(when := fields.get("timestamp"), int):
                bpm = _number(fields.get("heart_rate")) or None
                records.append(Row(when, bpm, power_w=_number(fields.get("power"))))
            if len(strap.beats) > LIMIT_ROWS:
                break
    except Exception as error:  # damaged input raises all sorts from inside fitdecode
        if not (records or strap.beats):
            raise remarks.error(f"not a whole FIT file ({error}). Export it again.") from None
        remarks.note("It is damaged or cut short. What comes before that was read.")
    if len(strap.beats) > LIMIT_ROWS:
        raise remarks.too_many("beats")
    rows = _merged(records, strap.beats, remarks)
    remarks.epoch_s = EPOCH_S if any(row.t_s >= FIRST_DATE_S for row in rows) else None
    return rows


def _number(value: Any) -> float | None:
    return value if isinstance(value, int | float) and 0 <= value <= MOST_WATTS else None


def frames(data: bytes) -> Iterator[Any]:
    """As fitdecode gives them. It raises all sorts on damaged input."""
    import fitdecode

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # devices write fields that fitdecode merely dislikes
        for frame in fitdecode.FitReader(io.BytesIO(data), processor=None):
            if isinstance(frame, fitdecode.FitDefinitionMessage):  # it cannot read a size of 0
                for fields in (frame.field_defs, frame.dev_field_defs):
                    fields[:] = [field for field in fields if field.size]
            yield frame


def _messages(data: bytes, remarks: Remarks) -> Iterator[tuple[str, Fields]]:
    import fitdecode

    is_altered = False
    for frame in frames(data):
        if isinstance(frame, fitdecode.FitDataMessage) and frame.name in MESSAGES:
            # A developer's field may have any name, and the maker's own comes first.
            written = (f for f in reversed(frame.fields) if f.field_def or f.name == "timestamp")
            yield frame.name, {f.name: f.raw_value for f in written if f.raw_value is not None}
        is_altered |= isinstance(frame, fitdecode.FitCRC) and not frame.matched
    if is_altered:
        remarks.note("Its checksum is wrong, so some readings may be. It was read as it is.")


class _Strap:
    """Beats are timed on the strap's own clock, which now and then is tied to the watch's."""

    def __init__(self) -> None:
        self.beats: list[Row] = []
        self._ticks = 0
        self._zero_s: float | None = None

    def hear(self, fields: Fields) -> None:
        times = list(self._times(fields))
        if "timestamp" in fields and times:
            now_s = fields["timestamp"] + fields.get("fractional_timestamp", 0) / 32768
            self._zero_s = now_s - times[0] / TICKS_PER_S
        if self._zero_s is not None:
            beats = zip(times, _each(fields.get("filtered_bpm")), strict=False)
            self.beats += [Row(self._zero_s + t / TICKS_PER_S, bpm) for t, bpm in beats if bpm]

    def _times(self, fields: Fields) -> Iterator[int]:
        """fitdecode counts the 12-bit times on from zero, and not from the last whole one."""
        for ticks in _each(fields.get("event_timestamp")):
            self._ticks = self._ticks if ticks is None else ticks
            yield self._ticks
        packed = bytes(_each(fields.get("event_timestamp_12")))
        bits = int.from_bytes(packed, "little")
        for n in range(len(packed) * 8 // 12):
            self._ticks += ((bits >> 12 * n) - self._ticks) % 4096
            yield self._ticks


def _each(value: Any) -> tuple[Any, ...]:
    return () if value is None else tuple(value) if isinstance(value, tuple | bytes) else (value,)


def _merged(records: list[Row], beats: list[Row], remarks: Remarks) -> list[Row]:
    """A strap outranks the wrist, and may have stored more than this workout."""
    if records:
        first_s = min(r.t_s for r in records)
        last_s = max(r.t_s for r in records)
        beats = [beat for beat in beats if first_s <= beat.t_s <= last_s + 0.5]
    if beats and any(record.hr_bpm for record in records):
        remarks.note("The heart rate that a strap stored was taken over the watch's own.")
    reach = range(-STRAP_SPEAKS_FOR_S, STRAP_SPEAKS_FOR_S + 1)
    spoken_for = {t_s + off_s for t_s in {round(beat.t_s) for beat in beats} for off_s in reach}
    watts = {record.t_s: record.power_w for record in records}
    beats = [beat._replace(power_w=watts.get(round(beat.t_s))) for beat in beats]
    return [record for record in records if record.t_s not in spoken_for] + beats


def _has_too_many_messages(data: bytes) -> bool:
    """Steps over them by their lengths, since decoding so many would take seconds."""
    at = 0
    end = -2
    messages = 0
    sizes = dict[int, int]()
    try:
        while messages <= LIMIT_ROWS:
            messages += 1
            if at >= end:  # files may be chained, each with a header and a two-byte checksum
                header = data[end + 2 : end + 14]
                at = end + 2 + max(header[0], 12)
                end = at + int.from_bytes(header[4:8], "little")
            elif (kind := data[at]) & 0x80:
                at += 1 + sizes[kind >> 5 & 3]
            elif kind & 0x40:
                at, sizes[kind & 15] = _past_definition(data, at)
            else:
                at += 1 + sizes[kind & 15]
    except LookupError:  # the end, or damage
        return False
    return True


def _past_definition(data: bytes, at: int) -> tuple[int, int]:
    """Where the definition at `at` ends, and the size of each message that it describes."""
    has_developers_fields = data[at] & 0x20
    size = 0
    at += 5
    for _ in range(2 if has_developers_fields else 1):
        fields = data[at + 1 : at + 1 + 3 * data[at]]
        at += 1 + len(fields)
        size += sum(fields[1::3])
    return at, size
