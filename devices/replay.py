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
        self._position = 0

    def on_second(self, activity: Activity) -> None:
        if activity.elapsed_s is None:
            bpm = self._idle_bpm()
        else:
            self._position = activity.elapsed_s
            ended = self._position >= len(self._hr_bpm)
            self.problem = "The recording has ended." if ended else None
            bpm = None if ended else self._hr_bpm[self._position]
        if bpm is not None:
            self.on_reading(Reading(bpm))

    def _idle_bpm(self) -> float | None:
        """While nothing runs, the strap goes on: the recording plays in a loop, less its gaps."""
        for _ in self._hr_bpm:
            bpm = self._hr_bpm[self._position % len(self._hr_bpm)]
            self._position += 1
            if bpm is not None:
                return bpm
        return None
