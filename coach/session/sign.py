"""A state as a few words, for a terminal or a simple sign."""

from coach.session.state import Now, State


def sign_text(state: State) -> str:
    pulse = "no signal" if state.hr is None else f"{state.hr} bpm"
    if state.alert == "halt":
        return f"STOP exercising | {pulse}"
    if state.now is None or state.phase == "paused":
        word = {"waiting": "Ready", "paused": "Paused"}.get(state.phase)
        return f"{word} | {pulse}" if word else f"Finished | {state.kcal:.0f} kcal"
    warning = {"guard": "At ceiling! ", "ease_off": "Ease off! "}.get(state.alert or "", "")
    warning = "Check strap! " if state.concern else warning
    return f"{warning}{state.now.label} {how_long(state.now)} | {pulse}"


def how_long(now: Now) -> str:
    if now.until_bpm:
        return f"until {now.until_bpm}"
    return "for now" if now.open_ended else clock(now.remaining_s)


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))
