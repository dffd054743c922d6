"""One athlete's topics: what goes out, and when."""

import time
from collections import deque

from pydantic import BaseModel

from coach.classes.clock import ClassTime
from coach.history.record import Record
from coach.mqtt import topics
from coach.mqtt.client import MqttClient
from coach.mqtt.messages import Info, Trace
from coach.session.plain_text import sign_text, trimmed_minute
from coach.session.state import State

TRACE_STEP_S = 5
STATES_TIMED = 256


class Publisher:
    """Sends one athlete's messages, and leaves out those that have not changed."""

    def __init__(self, mqtt: MqttClient, athlete: str) -> None:
        self._mqtt = mqtt
        self._athlete = athlete
        self._sent: dict[str, str] = {}
        self._cue: object = None
        self._info: Info | None = None
        self._unsigned: State | None = None
        # From the wall clock once, so that it goes on rising after a restart.
        self.seq = time.time_ns() // 1_000_000
        self._state_times: deque[float] = deque(maxlen=STATES_TIMED)  # the last is that of `seq`

    def state(self, state: State, *, due: bool) -> bool:
        """Send it if it is due, or if the cue has changed; and say whether it has."""
        cues = [cue and (cue.id, cue.met) for cue in (state.now, state.next)]
        # A bout whose end has moved is a change too, or screens would count down to the old one.
        now = state.now
        end_s = now and not now.open_ended and state.elapsed_s + now.remaining_s
        cue = (
            state.phase,
            cues,
            end_s,
            state.alert,
            state.reason,
            state.can_confirm,
            state.hr is None,
            state.machine and (state.machine.name, trimmed_minute(state)),
        )
        changed = cue != self._cue
        self._cue = cue
        if changed or due:
            self.seq += 1
            self._state_times.append(time.monotonic())
            self.retain("state", state)
            self._unsigned = state
        if changed and not due:
            self.sign()
        return changed

    def sign(self) -> None:
        """The last state that was sent, as text."""
        if self._unsigned:
            self.retain("text", sign_text(self._unsigned))
        self._unsigned = None

    def info(self, info: Info) -> None:
        if info != self._info:  # far quicker than making its JSON
            self._info = info
            self.retain("info", info)

    def sent_at(self, seq: int) -> float | None:
        """When a recent state went out, on the monotonic clock."""
        since = self.seq - seq
        return self._state_times[-1 - since] if 0 <= since < len(self._state_times) else None

    def trace(self, record: Record | None, class_time: ClassTime | None) -> None:
        samples, events = (record.samples, record.events) if record else ([], [])
        rates = [sample.hr for sample in samples]
        marks = [(event.kind, event.t_s) for event in events]
        if class_time:
            rates = class_time.rates(rates)
            marks = [(kind, class_time.class_s(t_s)) for kind, t_s in marks]
        starts = range(0, len(rates) - TRACE_STEP_S + 1, TRACE_STEP_S)
        groups = (filter(None, rates[start : start + TRACE_STEP_S]) for start in starts)
        trace = Trace(
            step_s=TRACE_STEP_S,
            hr=[max(group, default=None) for group in groups],
            guard_stops_s=[t_s for kind, t_s in marks if kind == "guard"],
            replans_s=[t_s for kind, t_s in marks if kind == "replan"],
        )
        self.retain("trace", trace)

    def retain(self, leaf: str, message: BaseModel | str) -> None:
        payload = message if isinstance(message, str) else message.model_dump_json()
        if self._sent.get(leaf) != payload:
            self._sent[leaf] = payload
            self._mqtt.publish(topics.athlete(self._athlete, leaf), payload, retain=True)

    def send(self, leaf: str, message: BaseModel) -> None:
        self._mqtt.publish(topics.athlete(self._athlete, leaf), message.model_dump_json())

    def clear(self) -> None:
        for leaf in topics.RETAINED:
            self.retain(leaf, "")
