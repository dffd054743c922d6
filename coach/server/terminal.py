"""What the daemon shows in a terminal: a live view with keys, or else plain lines."""

import asyncio
import sys
from collections import defaultdict
from weakref import WeakKeyDictionary

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from coach.classes.results import Results
from coach.history.progress.fitness import TEST, result_of_a_test
from coach.history.summary import headlines
from coach.mqtt.commands import PressForAll
from coach.server.people.participant import Participant
from coach.server.room import Room
from coach.session.log import whole_kcal
from coach.session.plain_text import clock, how_long, machine_text, sign_text, trimmed_minute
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
BIKE_HELP = " · b who sets the bike"
CLASS_HELP = "For everyone: s start · space pause · x x stop · q quit"
TOGETHER_HELP = CLASS_HELP.replace("x x", "n skip · - easier · + harder · x x")
URGENCY = ("halt", "guard", "no_signal", "ease_off", None)
WIDEST_CUES = 76
MOST_NOTICES = 5
OTHER_LINES = MOST_NOTICES + 3  # around the table
ALERT_STYLES = {
    "halt": "bold red",
    "guard": "bold red",
    "no_signal": "yellow",
    "ease_off": "yellow",
}


class Terminal:
    """Shows the room in the daemon's own terminal, and takes its keys."""

    def __init__(self, output: Output, room: Room, quit: asyncio.Event) -> None:
        self._output = output
        self._room = room
        self._quit = quit
        self._is_live = output.console.is_terminal and not output.console.is_dumb_terminal
        self._answer = ""
        self._last_key = ""
        self._lines: WeakKeyDictionary[Participant, dict[str, str]] = WeakKeyDictionary()

    async def run(self) -> None:
        if not self._is_live:
            while True:
                self._log_problems()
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
                state.now and trimmed_minute(state),
            )
        )
        if not self._is_live and self._is_new(participant, "cue", gist):
            machine = state.now and state.machine and machine_text(state.machine)
            details = filter(None, (state.now and state.now.hint, machine, state.reason))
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
        if summary.workout == TEST:
            lines.append(f"  {result_of_a_test(participant.athlete, participant.recorder.past)}")
        self._output.show(
            "\n".join([*lines, f"  Report: coach export {summary.id} --out report.html"])
        )

    def on_results(self, results: Results) -> None:
        lines = ["Class results: time in each person's own target"]
        for each in results.placed():
            figure = "hidden" if each.in_target_s is None else clock(each.in_target_s)
            lines.append(f"  {figure:>6} of {clock(each.duration_s)}  {each.name}")
        lines.append(f"  Report: coach export {results.id} --out class.html")
        self._output.show("\n".join(lines))

    def _log_notes(self, participant: Participant) -> None:
        id = participant.athlete.id
        notes = participant.engine.plan.notes
        if notes and self._is_new(participant, "notes", repr(notes)):
            self._output.show("\n".join(f"{id}: {note}" for note in notes))

    def _log_problems(self) -> None:
        for participant in self._room.everyone:
            id = participant.athlete.id
            problems = {
                "strap": participant.source.problem,
                "machine": participant.assignment.problem,
            }
            for about, problem in problems.items():
                if self._is_new(participant, about, problem or "") and problem:
                    self._output.show(f"{id}: {problem}")

    def _is_new(self, participant: Participant, about: str, gist: str) -> bool:
        lines = self._lines.setdefault(participant, {})
        is_new = lines.get(about) != gist
        lines[about] = gist
        return is_new

    def _on_key(self, key: str) -> None:
        key = key.lower()
        everyone = self._room.everyone
        for_a_class = "sn-+=" if self._room.controller.class_session else "s"
        command = KEYS.get(key) if len(everyone) == 1 or key in for_a_class else None
        if key == "q":
            self._quit.set()
        elif key in " p":
            command = "pause" if any(p.state.phase == "running" for p in everyone) else "resume"
        elif key == "b" and len(everyone) == 1:
            state = everyone[0].state.machine
            bike = everyone[0].assignment.machine
            is_on = (state and state.controlled) or (bike and bike.control_state.hold == "away")
            self._answer = everyone[0].choose_control(on=not is_on).reason
        elif key == "x":
            command = "stop" if self._last_key == "x" else None
            self._answer = "Press x again to stop"
        self._last_key = "" if command else key
        if command:
            asked = PressForAll(command=command, heard_only=len(everyone) > 1)
            self._answer = self._room.press_for_all(asked).reason

    def _view(self) -> RenderableType:
        """Drawn by rich's thread, so it reads only states, which never change once made."""
        everyone = self._room.everyone
        if not everyone:
            return Text("Waiting for someone to be set up, or to check in · q quit", "dim")
        if len(everyone) == 1:
            keys = HELP + BIKE_HELP * everyone[0].assignment.can_control
            return Group(_one(everyone[0]), Text(self._answer), Text(keys, "dim"))
        rows = [(p.athlete.display_name, p.state, _notice(p)) for p in everyone]
        most = max(self._output.console.height - OTHER_LINES, 1)
        if len(rows) > most:  # drawing a hundred rows would also hold up their cues
            rows = sorted(rows, key=lambda row: URGENCY.index(row[1].alert))[:most]
        table = class_view(rows, self._output.console.width)
        unseen = f"And {len(everyone) - most} more, on the wall. " * (len(everyone) > most)
        return Group(
            table,
            Text(unseen + self._answer),
            Text(TOGETHER_HELP if self._room.controller.class_session else CLASS_HELP, "dim"),
        )


def _one(participant: Participant) -> Panel:
    state = participant.state
    now = participant.state.now
    lines = [Text("  ".join(_cue(state)), "bold")]
    if now and state.phase == "running":
        rounds = f"Round {now.round} of {now.rounds}. " if now.round else ""
        lines.append(
            Text(f"{rounds}{now.instruction}" + (f" ({now.hint})" if now.hint else ""), "dim")
        )
    target = f"   target {now.hr_low}–{now.hr_high}" if now else ""
    lines.append(Text(f"Heart  {_pulse(state)}{target}   ceiling {state.hr_ceiling}"))
    if state.machine:
        lines.append(Text(machine_text(state.machine)))
    if state.next and not (now and now.open_ended):
        lasts = "" if state.next.open_ended else f", {clock(state.next.duration_s)}"
        lines.append(Text(f"Next   {state.next.label}{lasts}"))
    lines.append(_notice(participant))
    footer = f"{clock(state.elapsed_s)} of {clock(state.total_s)} · {whole_kcal(state.kcal)} kcal"
    title = Text(f"{participant.athlete.display_name}: {participant.engine.inputs.workout.name}")
    return Panel(Group(*lines), title=title, subtitle=footer, padding=(1, 2))


def class_view(rows: list[tuple[str, State, Text]], width: int) -> Group:
    """Figures are never cut. A notice is too long for a column, so notices follow the table."""
    name_width = min(max(cell_len(name) for name, _, _ in rows), max(width // 4, 8))
    table = Table(box=None, pad_edge=False, width=min(width, name_width + WIDEST_CUES))
    table.add_column("Athlete", width=name_width, no_wrap=True)
    table.add_column("Cue", ratio=1, no_wrap=True)
    for heading, figures in (("Left", 9), ("Heart", 9), ("Ceiling", 7), ("Time", 6)):
        table.add_column(heading, width=figures, justify="right", no_wrap=True)
    notices: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, _, notice in sorted(rows, key=lambda row: URGENCY.index(row[1].alert)):
        if notice:
            notices[notice.plain, str(notice.style)].append(name)
    for name, state, _ in rows:
        cells = (name, *_cue(state), _pulse(state), str(state.hr_ceiling), clock(state.elapsed_s))
        table.add_row(*map(Text, cells), style=ALERT_STYLES.get(state.alert or ""))
    lines = [Text(f"{', '.join(who)}: {words}", style) for (words, style), who in notices.items()]
    return Group(table, *lines[:MOST_NOTICES])


def _cue(state: State) -> tuple[str, str]:
    """What to do, and for how long."""
    if state.alert == "halt":
        return "Stop exercising", ""
    if state.now is None or state.phase != "running":
        return {"waiting": "Ready"}.get(state.phase, state.phase.capitalize()), ""
    return state.now.label, how_long(state.now)


def _pulse(state: State) -> str:
    return "no signal" if state.hr is None else f"{state.hr} bpm"


def _notice(participant: Participant) -> Text:
    state = participant.state
    how = "Press c to confirm" if state.can_confirm else None
    end = "Press x twice to end" if state.offers_end else None
    problems = participant.source.problem, participant.assignment.problem
    note = state.machine.note if state.machine else None
    notices = dict.fromkeys(filter(None, (state.reason, note, how, end, *problems)))
    return Text(". ".join(notices), ALERT_STYLES.get(state.alert or "", "cyan"))
