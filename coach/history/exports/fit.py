"""A FIT activity, with a lap for each bout."""

import time
import zlib
from collections.abc import Sequence
from typing import Any

from coach.history.exports.sports import Sport, sport_of
from coach.history.record import Record
from coach.history.summary import (
    lap_distance_m,
    lap_kcal,
    laps,
    mean_bpm,
    mean_of,
    measured,
    peak_bpm,
)
from coach.session.log import Measured, Sample
from devices.recordings.fit import EPOCH_S

# Values of the FIT profile's enumerations.
FILE_ACTIVITY = 4
MAKER_DEVELOPMENT = 255
SPORTS: dict[Sport, tuple[int, int]] = {
    "bike": (2, 6),  # cycling, indoors
    "rower": (15, 14),  # rowing, indoors
    "elliptical": (4, 15),  # fitness equipment
    "running": (1, 1),  # on a treadmill
    "outdoor run": (1, 0),
    "walking": (11, 0),
    "mixed": (62, 70),  # HIIT
}
TIMER = 0
SESSION = 8
LAP = 9
ACTIVITY = 26
START = 0
STOP = 1
STOP_ALL = 4
INTENSITY = {"work": 0, "easy": 0, "recovery": 1, "warmup": 2, "cooldown": 3}


def to_fit(record: Record) -> bytes:
    # Imported here because fit-tool is slow to load, and most commands never need it.
    from fit_tool.fit_file_builder import FitFileBuilder
    from fit_tool.profile.messages.activity_message import ActivityMessage
    from fit_tool.profile.messages.event_message import EventMessage
    from fit_tool.profile.messages.file_id_message import FileIdMessage
    from fit_tool.profile.messages.lap_message import LapMessage
    from fit_tool.profile.messages.record_message import RecordMessage
    from fit_tool.profile.messages.session_message import SessionMessage

    builder = FitFileBuilder(auto_define=True)
    samples = record.samples
    sport, sub_sport = SPORTS[sport_of(samples)]

    def add(kind: Any, **values: object) -> None:
        message = kind()
        for name, value in values.items():
            if value is not None:
                setattr(message, name, value)
        builder.add(message)

    def timer(change: int, at_ms: int) -> None:
        add(EventMessage, event=TIMER, event_type=change, timestamp=at_ms)

    def ms(t_s: int) -> int:
        return record.began_at(t_s) * 1000

    def totals(part: Sequence[Sample]) -> dict[str, object]:
        return {
            "timestamp": ms(part[-1].t_s) + 1000,
            "start_time": ms(part[0].t_s),
            "total_elapsed_time": (ms(part[-1].t_s) - ms(part[0].t_s)) // 1000 + 1,
            "total_timer_time": len(part),
            "total_calories": lap_kcal(samples, part),
            "avg_heart_rate": _byte(mean_bpm(part)),
            "max_heart_rate": _byte(peak_bpm(part)),
            "total_distance": lap_distance_m(samples, part) or None,
            "avg_power": mean_of(part, "power_w"),
            "max_power": _whole(max(measured(part, "power_w"), default=None)),
            "avg_cadence": mean_of(part, "cadence_rpm"),
            "sport": sport,
            "sub_sport": sub_sport,
            "event_type": STOP,
        }

    serial = zlib.crc32(record.header.id.encode()) % 0xFFFFFFFE + 1
    maker = {"manufacturer": MAKER_DEVELOPMENT, "product": 0, "serial_number": serial}
    add(FileIdMessage, type=FILE_ACTIVITY, time_created=ms(0), **maker)
    timer(START, ms(0))
    bouts = laps(samples)
    for index, lap in enumerate(bouts):
        for sample in lap:
            if sample.t_s and sample.t_s in record.pauses:
                timer(STOP_ALL, ms(sample.t_s - 1) + 1000)
                timer(START, ms(sample.t_s))
            work = _work(sample.measured) if sample.measured else {}
            add(RecordMessage, timestamp=ms(sample.t_s), heart_rate=_byte(sample.hr), **work)
        intensity = INTENSITY[lap[0].role]
        add(LapMessage, event=LAP, message_index=index, intensity=intensity, **totals(lap))
    end = ms(len(samples) - 1) + 1000
    timer(STOP_ALL, end)
    add(SessionMessage, event=SESSION, first_lap_index=0, num_laps=len(bouts), **totals(samples))
    closing = {"event": ACTIVITY, "event_type": STOP, "total_timer_time": len(samples)}
    local_s = end // 1000 + time.localtime(end // 1000).tm_gmtoff - EPOCH_S
    add(ActivityMessage, timestamp=end, local_timestamp=max(local_s, 0), num_sessions=1, **closing)
    return bytes(builder.build().to_bytes())


def _work(second: Measured) -> dict[str, float | None]:
    return {
        "power": _whole(second.power_w),
        "cadence": _whole(second.cadence_rpm),
        "speed": second.speed_kmh and second.speed_kmh / 3.6,
        "distance": second.distance_m,
    }


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)


def _byte(bpm: int | None) -> int | None:
    """FIT has one byte for a heart rate, in which 255 means none."""
    return bpm and min(bpm, 254)
