"""Reading TOML and JSON into typed values, with errors that name the file, place and cure."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from coach.system.errors import InputError
from coach.system.text import printable, read_text

LIMIT_MB = 1
_PACKAGE = Path(__file__).parents[1]
# The wheel carries config/ inside the package; a checkout has it beside it.
CONFIG = _PACKAGE / "_config" if (_PACKAGE / "_config").is_dir() else _PACKAGE.parent / "config"

Model = TypeVar("Model", bound=BaseModel)
Text = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(printable)]
ONE_OR_SEVERAL = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Names = Annotated[tuple[Text, ...], ONE_OR_SEVERAL]

# tomllib's memory grows with the square of a key's parts, and Python cannot print a huge integer.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")
_HUGE_NUMBER = re.compile(r"[=\[,]\s*+[-+]?(?:0[xob])?[\da-fA-F_]{201}")


class Settings(BaseModel):
    """A table that a person wrote. An unknown key is a mistake, and gets a suggestion."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, table: Any) -> Any:
        for key, value in table.items() if isinstance(table, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key `{key}`. {suggest(key, cls.model_fields)}")
            if isinstance(value, bool) and cls.model_fields[key].annotation is not bool:
                raise ValueError(f"`{key}` cannot be true or false. Give it a value.")
        return table


def suggest(word: str, choices: Iterable[str]) -> str:
    names = sorted(choices)
    close = difflib.get_close_matches(word.lower(), names)
    likeness = [difflib.SequenceMatcher(None, name, word.lower()).ratio() for name in close]
    # Of weight_kg and weight_lb, offering one would be a guess at the unit.
    meant = sorted(
        f"`{name}`" for name, like in zip(close, likeness, strict=True) if like == likeness[0]
    )
    return f"Did you mean {' or '.join(meant)}?" if close else choices_in_words(names)


def choices_in_words(names: Iterable[str]) -> str:
    return f"Choose from: {', '.join(sorted(names)[:40])}."


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, LIMIT_MB), path)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    for pattern, what in (
        (_DEEP_KEY, "a key of over 32 parts"),
        (_HUGE_NUMBER, "a huge number, past the limit of 200 digits"),
    ):
        found = pattern.search(text)
        if found:
            line = text.count("\n", 0, found.end()) + 1
            raise InputError(f"{path}, line {line}: has {what}. Write the line again.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}. {_toml_cure(text, str(error))}") from None


def read_json(path: Path) -> Any:
    text = read_text(path, LIMIT_MB)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not JSON ({error}). Mend it there.") from None


def validate(model: type[Model], data: Any, source: Path | str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A list whose only entry is wrong is also called too short, which would mislead.
        errors = [e for e in error.errors() if e["type"] != "too_short"] or error.errors()
        problems = [f"{source}: {printable(_describe(e))}" for e in errors[:5]]
        raise InputError("\n".join(problems)) from None


def _describe(error: ErrorDetails) -> str:
    parts = (f" no. {part + 1}" if isinstance(part, int) else f".{part}" for part in error["loc"])
    place = re.sub(r"( no\. \d+)\.", r"\1, ", "".join(parts).removeprefix("."))
    if error["type"] == "missing":
        return f"`{place}` is missing. Add it."
    if error["type"] == "value_error":
        return (f"{place}: " if place else "") + error["msg"].removeprefix("Value error, ")
    cure = error["msg"].replace("Input should", "It should").split(" or instance of")[0]
    return f"`{place or 'the file'}` is {repr(error['input'])[:60]}. {cure}."


def _toml_cure(text: str, message: str) -> str:
    found = re.search(r"line (\d+)", message)
    lines = text.split("\n")
    line = lines[min(int(found[1]), len(lines)) - 1] if found else lines[-1]
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return 'Replace the curly quotes with straight ones (").'
    if re.search("[\u00a0\u200b\u3000]", line):
        return "The line holds an invisible special space: type it again."
    if re.search(r"=\s*\d+,\d", line):
        return "Write decimals with a point, as in 72.5."
    return 'Write each line as key = value, with text in "quotes".'
