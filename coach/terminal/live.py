"""What the daemon shows in a terminal: a live view with keys, or else plain lines."""

import asyncio
import sys

from rich.console import Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from coach.records.summary import headlines
from coach.room.participant import Participant
from coach.room.room import Room
from coach.session.sign import clock, how_long, sign_text
from coach.session.state import State
from coach.system.keys import read_keys
from coach.system.output import Output

KEYS = {
    "s": "start",
    "n": "skip",
    "-": "easier",
    "+": "harder",
    "=": "harder",
    "w": "swap",
    "c": "confirm",
}
HELP = "s start · space pause · n skip · - easier · + harder · w swap · x x stop · q quit"
CLASS_HELP = "For everyone: s start · space pause · x x stop · q quit"
ALERT_STYLES = {
    "halt": "bold red",
    "guard": "bold red",
    "no_signal": "yellow",
    "ease_off": "yellow",
}


class Terminal:
    def __init__(self, output: Output, room: Room, quit: asyncio.Event) -> None:
        self._output = output
        self._room = room
        self._quit = quit
        self._is_live = output.console.is_terminal and not output.console.is_dumb_terminal
        self._answer = ""
        self._last_key = ""
        self._lines: dict[str, str] = {}

    async def run(self) -> None:
        if not self._is_live:
            while True:
                self._log_strap_problems()
                await asyncio.sleep(1)
        view = Live(
            console=self._output.console,
            get_renderable=self._view,
            refresh_per_second=2,
            transient=True,
        )
        with view:
            if sys.stdin and sys.stdin.isatty():
                await read_keys(self._on_key)
            await asyncio.Future()

    def on_cue(self, participant: Participant) -> None:
        state = participant.state
        if state.phase == "running" and not state.elapsed_s:
            self._log_notes(participant)
        unheard = state.hr is None and state.phase != "finished"
        gist = repr(
            (
                state.phase,
                state.now and (state.now.label, state.now.met, state.now.open_ended),
                state.reason,
                unheard,
            )
        )
        if not self._is_live and self._is_new(f"cue {participant.athlete.id}", gist):
            details = filter(None, (state.now and state.now.hint, state.reason))
            reason = "".join(f" | {words}" for words in details)
            self._output.show(
                f"{clock(state.elapsed_s):>5} {participant.athlete.id}: {sign_text(state)}{reason}"
            )

    def on_summary(self, participant: Participant) -> None:
        summary = participant.summary
        assert summary is not None
        lines = [
            f"Summary for {summary.name}: {summary.workout}{' (simulated)' * summary.simulated}"
        ]
        lines += [f"  {name:<20} {value}" for name, value in headlines(summary)]
        self._output.show(
            "\n".join([*lines, f"  Report: coach export {summary.id} --out report.html"])
        )

    def _log_notes(self, participant: Participant) -> None:
        id, notes = participant.athlete.id, participant.engine.plan.notes
        if notes and self._is_new(f"notes {id}", repr(notes)):
            self._output.show("\n".join(f"{id}: {note}" for note in notes))

    def _log_strap_problems(self) -> None:
        for participant in self._room.everyone:
            id, problem = participant.athlete.id, participant.source.problem or ""
            if self._is_new(f"strap {id}", problem) and problem:
                self._output.show(f"{id}: {problem}")

    def _is_new(self, about: str, gist: str) -> bool:
        is_new, self._lines[about] = self._lines.get(about) != gist, gist
        return is_new

    def _on_key(self, key: str) -> None:
        key, everyone = key.lower(), self._room.everyone
        command = KEYS.get(key) if len(everyone) == 1 or key == "s" else None
        if key == "q":
            self._quit.set()
        elif key in " p":
            command = "pause" if any(p.state.phase == "running" for p in everyone) else "resume"
        elif key == "x":
            command = "stop" if self._last_key == "x" else None
            self._answer = "Press x again to stop"
        self._last_key = "" if command else key
        if command:
            self._answer = self._room.command_all(command).reason

    def _view(self) -> RenderableType:
        """Drawn by rich's thread, so it reads only states, which never change once made."""
        everyone = self._room.everyone
        body = _one(everyone[0]) if len(everyone) == 1 else _class(everyone)
        return Group(
            body, Text(self._answer), Text(HELP if len(everyone) == 1 else CLASS_HELP, "dim")
        )


def _one(participant: Participant) -> Panel:
    state, now = participant.state, participant.state.now
    lines = [Text(_cue(state), "bold")]
    if now and state.phase == "running":
        rounds = f"Round {now.round} of {now.rounds}. " if now.round else ""
        lines.append(
            Text(f"{rounds}{now.instruction}" + (f" ({now.hint})" if now.hint else ""), "dim")
        )
    target = f"   target {now.hr_low}–{now.hr_high}" if now else ""
    lines.append(Text(f"Heart  {_pulse(state)}{target}   ceiling {state.hr_ceiling}"))
    if state.next and not (now and now.open_ended):
        lasts = "" if state.next.open_ended else f", {clock(state.next.duration_s)}"
        lines.append(Text(f"Next   {state.next.label}{lasts}"))
    lines.append(_notice(participant))
    footer = f"{clock(state.elapsed_s)} of {clock(state.total_s)} · {state.kcal:.0f} kcal"
    title = Text(f"{participant.athlete.display_name}: {participant.engine.brief.workout.name}")
    return Panel(Group(*lines), title=title, subtitle=footer, padding=(1, 2))


def _class(everyone: list[Participant]) -> Table:
    table = Table("Athlete", "Cue", "Heart", "Ceiling", "Time", "", box=None)
    for column in table.columns:
        column.no_wrap = True
    for participant in everyone:
        state = participant.state
        cells = (_cue(state), _pulse(state), str(state.hr_ceiling), clock(state.elapsed_s))
        notice = _notice(participant)
        notice.truncate(30, overflow="ellipsis")
        table.add_row(Text(participant.athlete.display_name), *map(Text, cells), notice)
    return table


def _cue(state: State) -> str:
    if state.alert == "halt":
        return "Stop exercising"
    if state.now is None or state.phase != "running":
        return {"waiting": "Ready"}.get(state.phase, state.phase.capitalize())
    return f"{state.now.label}  {how_long(state.now)}"


def _pulse(state: State) -> str:
    return "no signal" if state.hr is None else f"{state.hr} bpm"


def _notice(participant: Participant) -> Text:
    state = participant.state
    how = "Press c to confirm" if state.can_confirm else None
    end = "Press x twice to end" if state.offers_end else None
    notices = filter(None, (state.reason, how, end, participant.source.problem))
    return Text(". ".join(notices), ALERT_STYLES.get(state.alert or "", "cyan"))
