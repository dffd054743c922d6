"""Zwift's .zwo. Many real ones are not well-formed XML, so a forgiving parser reads them."""

import re
from html.parser import HTMLParser

from coach.planning.importers.steps import (
    POWER_ZONES,
    ImportedStep,
    ImportedSteps,
    Target,
    on_the_grid,
)

STEADY = ("steadystate", "solidstate")
RAMPS = ("warmup", "cooldown", "ramp")
MESSAGES = ("textevent", "textnotification")
SPORTS = {"": "cycling", "bike": "cycling", "ride": "cycling", "run": "running"}
ATTRIBUTES = re.compile(
    "repeat|pace|show_avg|cadence.*|(on|off)?(duration|power|zone)|power(on|off)?(low|high|zone)"
)
IN_SECONDS = (
    "the lengths are seconds. Zwift takes a run's as metres unless `durationType` is time, so "
    "check them"
)
SHARE_OF_A_PACE = (
    "each `Power` is a share of your FTP. Zwift means a share of the race speed that `pace` names, "
    "which the coach does not know"
)


def read_zwift(text: str, found: ImportedSteps) -> None:
    parser = _Parser(found)
    try:
        parser.feed(text)
    except AssertionError:  # how this parser refuses a broken declaration
        raise found.error(parser.getpos()[0], "is not XML here. Export the file again.") from None
    if "workout" in parser.open:
        raise found.error(parser.getpos()[0], "ends before </workout>. Export the file again.")
    said = {tag: text.strip().lower() for tag, text in parser.texts.items()}
    if said.get("durationtype") == "distance":
        raise found.error(None, "its steps are distances. Export it with lengths in time.")
    found.title = parser.texts.get("name", "")
    sport = said.get("sporttype", "")
    found.sport = SPORTS.get(sport, sport)
    if found.sport == "running":
        found.assumed[IN_SECONDS] += said.get("durationtype") != "time"
        found.assumed[SHARE_OF_A_PACE] = 1
    elif ftp_w := found.number(None, said.get("ftpoverride") or "0", "`ftpOverride`"):
        found.steps = [_in_watts(step, ftp_w) for step in found.steps]
        for step in found.steps:
            found.check(None, step.target)


def _in_watts(step: ImportedStep, ftp_w: float) -> ImportedStep:
    if not isinstance(step.target, Target):
        return step
    return step._replace(target=Target("watts", ftp_w * step.target.start, ftp_w * step.target.end))


class _Parser(HTMLParser):
    def __init__(self, found: ImportedSteps) -> None:
        super().__init__()
        self.open: set[str] = set()
        self.texts: dict[str, str] = {}
        self._found = found
        self._tag = ""
        self._given: dict[str, str | None] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._tag = tag
        self._given = dict(attrs)
        if "workout" in self.open:
            self._step(tag)
        self.open.add(tag)

    def handle_endtag(self, tag: str) -> None:
        self._tag = ""
        self.open.discard(tag)

    def handle_data(self, data: str) -> None:
        self.texts.setdefault(self._tag, data)

    def unknown_decl(self, data: str) -> None:
        self.texts[self._tag] = data.removeprefix("CDATA[")

    def _step(self, tag: str) -> None:
        found = self._found
        line = self.getpos()[0]
        if any(name.startswith("cadence") for name in self._given):
            found.skipped["cadence targets"] += 1
        if tag in (*STEADY, *RAMPS, "intervalst", "freeride", "maxeffort"):
            unknown = (name for name in self._given if not ATTRIBUTES.fullmatch(name))
            found.skipped.update(f"`{name}` in a step" for name in unknown)
        if tag == "intervalst":
            steps = [
                ImportedStep(self._length(f"{s}Duration"), self._steady(s)) for s in ("On", "Off")
            ]
            found.add(line, steps, round(self._number("Repeat")) if "repeat" in self._given else 1)
        elif tag in STEADY:
            found.add(line, [ImportedStep(self._length("Duration"), self._steady(""))])
        elif tag in RAMPS:
            found.add(line, [self._ramp(tag)])
        elif tag in ("freeride", "maxeffort"):
            found.add(
                line,
                [
                    ImportedStep(
                        self._length("Duration"), "easy" if tag == "freeride" else "very hard"
                    )
                ],
            )
        else:
            written = (self.get_starttag_text() or "")[1 : len(tag) + 1]
            found.skipped["on-screen messages" if tag in MESSAGES else f"<{written}> steps"] += 1

    def _ramp(self, tag: str) -> ImportedStep:
        if "powerlow" in self._given and "powerhigh" in self._given:
            start = self._number("PowerLow")
            end = self._number("PowerHigh")
        else:
            _, start, end = self._steady("")
        if tag == "cooldown":  # they are written both ways round
            return ImportedStep(
                self._length("Duration"),
                Target("ftp", max(start, end), min(start, end)),
                "cooldown",
            )
        return ImportedStep(
            self._length("Duration"),
            Target("ftp", start, end),
            "warmup" if tag == "warmup" else None,
        )

    def _steady(self, side: str) -> Target:
        ends = [n for n in (f"Power{side}Low", f"Power{side}High") if n.lower() in self._given]
        zones = [n for n in (f"Power{side}Zone", f"{side}Zone") if n.lower() in self._given]
        if f"{side}power".lower() in self._given or not (ends or zones):
            power = self._number(f"{side}Power")
        elif ends:
            power = sum(map(self._number, ends)) / len(ends)
        else:
            power = POWER_ZONES[min(max(round(self._number(zones[0])), 1), len(POWER_ZONES)) - 1]
        return Target.steady("ftp", power)

    def _length(self, name: str) -> int:
        return on_the_grid(self._number(name))

    def _number(self, name: str) -> float:
        return self._found.number(self.getpos()[0], self._given.get(name.lower()), f"`{name}`")
