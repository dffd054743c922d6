"""What a simulation found, and the forms in which it can be had."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from coach.simulation.people import Person
from coach.simulation.report import report_html
from coach.simulation.run import Run
from coach.simulation.scores import SCORES, Scores, Spread
from coach.simulation.study import Outcome, Study
from coach.simulation.tables import csv_lines, score_table
from coach.system.saving import save


class Setup(NamedTuple):
    """What was simulated."""

    workout: str
    total_s: int
    people: int
    seed: int
    population: str | None
    athlete: str | None
    habits: bool
    faults: list[str]
    bike: str | None
    session: int
    as_written: bool
    own_body: bool
    own_sensor: bool

    @classmethod
    def of(
        cls, study: Study, people: int, seed: int, population: str | None, athlete: str | None
    ) -> "Setup":
        return cls(
            workout=study.workout.name,
            total_s=study.workout.total_s,
            people=int(people),
            seed=int(seed),
            population=population,
            athlete=athlete,
            habits=bool(study.habits),
            faults=list(study.faults),
            bike=study.bike,
            session=int(study.session),
            as_written=bool(study.as_written),
            own_body=bool(study.body),
            own_sensor=bool(study.sensor),
        )

    @property
    def in_words(self) -> str:
        people = f"{self.people} simulated {'person' if self.people == 1 else 'people'}"
        parts = [
            f"{self.workout}, {round(self.total_s / 60)} minutes",
            f"{people} ({self.population or 'like ' + str(self.athlete)})",
            f"seed {self.seed}",
            "with habits" if self.habits else "no habits",
            self.faults and f"faults: {', '.join(self.faults)}",
            self.bike and f"a bike that is {self.bike}",
            self.session > 1 and f"session {self.session}",
            self.as_written and "as written",
            self.own_body and "your own body",
            self.own_sensor and "your own sensor",
        ]
        return "; ".join(part for part in parts if isinstance(part, str))


class Results:
    """The runs and scores of every controller. Printing it gives the table."""

    def __init__(
        self,
        setup: Setup,
        names: list[str],
        people: list[Person],
        outcomes: list[dict[str, Outcome]],
    ) -> None:
        self._setup = setup
        self._people = people
        self._outcomes = outcomes
        self.runs: dict[str, list[Run]] = {
            name: [own[name].run for own in outcomes] for name in names
        }
        self.scores: dict[str, list[Scores]] = {
            name: [own[name].scores for own in outcomes] for name in names
        }
        self._spreads = {name: _spreads(scores) for name, scores in self.scores.items()}

    @property
    def summary(self) -> dict[str, Any]:
        """As `coach simulate --json` prints it."""
        spreads = self._spreads.items()
        return self._setup._asdict() | {
            "controllers": {name: {key: own[key].mean for key in own} for name, own in spreads},
            "spread": {name: {key: own[key]._asdict() for key in own} for name, own in spreads},
        }

    def table(self, width: int = 100) -> str:
        return score_table(self._setup.in_words, self._spreads, width)

    def save_csv(self, path: str | PathLike[str]) -> None:
        save(Path(path), csv_lines([run for runs in self.runs.values() for run in runs]))

    def save_report(self, path: str | PathLike[str]) -> None:
        page = report_html(self._setup.in_words, self._spreads, self._people, self._outcomes)
        save(Path(path), page.encode(errors="replace"))

    def __repr__(self) -> str:
        return self.table()


def _spreads(everyones: list[Scores]) -> dict[str, Spread]:
    values = {key: [scores[key] for scores in everyones if key in scores] for key in SCORES}
    return {key: Spread.of(found) for key, found in values.items() if found}
