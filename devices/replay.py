"""A recording played as if it were a strap."""

from collections.abc import Sequence

from devices.gatt import Reading
from devices.source import Activity, Source


class ReplaySource(Source):
    """Second n of the recording is second n of the session, also after a resume."""

    kind = "replay"
    simulated = True

    def __init__(self, hr_bpm: Sequence[float | None]) -> None:
        super().__init__()
        self._hr_bpm = hr_bpm
        self._standing_bpm = next(filter(None, hr_bpm))
        self._idle_s = 0

    def on_start(self, elapsed_s: int) -> None:
        ended = elapsed_s >= len(self._hr_bpm)
        self.problem = "The recording has ended." if ended else None
        if not ended and (bpm := self._hr_bpm[elapsed_s]) is not None:
            self._standing_bpm = bpm
            self.on_reading(Reading(bpm))

    def on_second(self, activity: Activity) -> None:
        if activity.elapsed_s is not None:
            self.on_start(activity.elapsed_s)
        else:  # the recording stands still, but a value that never moved would count as frozen
            self._idle_s += 1
            self.on_reading(Reading(self._standing_bpm - self._idle_s // 10 % 2))
