"""Filling in the templates of reports and charts. Whatever goes into one is escaped."""

import functools
import time
from pathlib import Path
from typing import TYPE_CHECKING

from coach.session.log import whole_kcal
from coach.session.plain_text import clock

if TYPE_CHECKING:
    from jinja2 import Environment

TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, folder: Path = TEMPLATES, /, **values: object) -> str:
    """A template in another folder may build on those here."""
    return _environment(folder).get_template(template).render(values)


@functools.cache
def _environment(folder: Path) -> "Environment":
    # Imported here, so that a daemon does not load it before there is a report to make.
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader([folder, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"clock": clock, "date": _date, "percent": "{:.0%}".format}
    environment.filters["whole_kcal"] = whole_kcal
    return environment


def _date(unix_s: float) -> str:
    return time.strftime("%A %d %B %Y, %H:%M", time.localtime(unix_s))
