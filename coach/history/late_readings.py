"""Readings that come too late to act on, put into the seconds of a record that had none."""

import bisect
import math
from collections.abc import Iterable
from typing import NamedTuple

from coach.history.record import Record
from coach.session.log import PausedSample, Sample
from devices.gatt import Reading


class LateReading(NamedTuple):
    """What a strap said a while ago."""

    reading: Reading
    age_s: float
    stands_s: int  # the seconds that it speaks for; none if it is not believed


def fill_in(
    record: Record, late: Iterable[LateReading], now: float, *, is_paused: bool, speed: float = 1
) -> list[Sample | PausedSample]:
    """Gives the samples that changed, and the paused ones that were added. `now` is Unix time."""
    samples = record.samples
    started_at = record.header.started_at
    changed: dict[int, Sample] = {}
    paused: dict[int, PausedSample] = {}  # by Unix second
    for reading, age_s, stands_s in late:
        at = int(started_at) + math.floor(speed * (now - age_s - started_at))
        begun = bisect.bisect_right(range(len(samples)), at, key=record.began_at)
        hr = round(reading.bpm) if stands_s else None
        if not begun:
            continue
        t_s = begun - 1
        if record.began_at(t_s) == at:
            own = samples[t_s]
            if own.readings and t_s not in changed:  # it was heard at the time
                continue
            own = own._replace(hr=hr or own.hr, readings=(*own.readings, reading))
            changed[t_s] = samples[t_s] = own
            for later in samples[t_s + 1 : t_s + stands_s]:
                if later.hr is None:
                    changed[later.t_s] = samples[later.t_s] = later._replace(hr=hr)
        elif begun < len(samples) or is_paused:
            before = paused.get(at, PausedSample(begun, None, ()))
            paused[at] = PausedSample(begun, hr or before.hr, (*before.readings, reading))
    record.paused += paused.values()
    return [*changed.values(), *paused.values()]
