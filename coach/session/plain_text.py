"""A state as a few words, for a terminal or a simple sign."""

from coach.session.log import whole_kcal
from coach.session.state import MachineState, Now, State


def sign_text(state: State) -> str:
    pulse = "no signal" if state.hr is None else f"{state.hr} bpm"
    if state.alert == "halt":
        return f"STOP exercising | {pulse}"
    if state.now is None or state.phase == "paused":
        word = {"waiting": "Ready", "paused": "Paused"}.get(state.phase)
        return f"{word} | {pulse}" if word else f"Finished | {whole_kcal(state.kcal)} kcal"
    warning = {"guard": "At ceiling! ", "ease_off": "Ease off! "}.get(state.alert or "", "")
    warning = "Check strap! " if state.concern else warning
    return f"{warning}{state.now.label} {how_long(state.now)} | {pulse}"


def how_long(now: Now) -> str:
    if now.until_bpm:
        return f"until {now.until_bpm}"
    return "for now" if now.open_ended else clock(now.remaining_s)


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


def machine_text(machine: MachineState) -> str:
    figures = (
        (machine.power_w, "{} W"),
        (machine.cadence_rpm, "{:.0f} rpm" if machine.kind != "rower" else "{:.0f} strokes/min"),
        (machine.speed_kmh, "{:.1f} km/h"),
        (machine.incline_pct, "{:g}% incline"),
    )
    parts = [form.format(value) for value, form in figures if value is not None] or ["no reading"]
    return f"{machine.name}: {', '.join(parts)}{', set by the coach' * machine.controlled}"


def trimmed_minute(state: State) -> int | None:
    """A set bike's watts move all through a bout, so that is news once a minute."""
    if not (state.machine and state.machine.controlled):
        return None
    return -(-state.now.remaining_s // 60) if state.now and state.now.role == "work" else 0
