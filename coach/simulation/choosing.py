"""From what a user names or passes to the controllers that are to run."""

import functools
import importlib
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from coach.domain.athlete import Athlete
from coach.domain.parsing import suggest
from coach.planning.workout import Workout
from coach.simulation.controllers import SHIPPED, Controller, ControllerClass
from coach.simulation.user_code import described
from coach.system.errors import InputError
from coach.system.text import read_text

COACH = "coach"
ORACLE = "oracle"
ALL = "all"
LIMIT_MB = 5

Choice = str | ControllerClass
Choices = Choice | Iterable[Choice] | Mapping[str, ControllerClass]


def chosen(choices: Choices) -> dict[str, ControllerClass | None]:
    """By name, with the coach first. It and the oracle are not controllers, and so are None."""
    found: dict[str, ControllerClass | None] = {COACH: None}
    for name, make in dict.fromkeys(_named(choices)):
        unique = name
        count = 1
        while make and unique in (*found, ORACLE):
            count += 1
            unique = f"{name} {count}"
        found[unique] = make
    return found


def _named(choices: Choices) -> Iterator[tuple[str, ControllerClass | None]]:
    if isinstance(choices, str):
        for name in (*SHIPPED, ORACLE) if choices.lower() == ALL else (choices,):
            yield _spelled(name)
    elif isinstance(choices, Mapping):
        for name, choice in choices.items():
            yield from ((str(name) if make else own, make) for own, make in _named(choice))
    elif callable(choices):
        yield getattr(choices, "__name__", "controller"), choices
    elif isinstance(choices, Iterable):
        for each in choices:
            yield from _named(each)
    else:
        raise InputError(
            f"controllers: a {type(choices).__name__} was given. Give its class, since each "
            "person needs a controller of their own."
        )


def _spelled(text: str) -> tuple[str, ControllerClass | None]:
    name = text.lower()
    if name in (COACH, ORACLE, *SHIPPED):
        return name, SHIPPED.get(name)
    source, _, class_name = text.rpartition(":")
    if name.endswith(".py"):
        source = text
        class_name = ""
    if not source:
        cure = suggest(text, (*SHIPPED, ORACLE, ALL))
        raise InputError(f"{text}: not a shipped controller, nor FILE.py:CLASS. {cure}")
    module = _module(source)
    if not callable(getattr(module, class_name, None)):
        raise InputError(f"{text}: names no class in {source}. {_classes_in(module, source)}")
    return class_name, _InModule(source, class_name)


@dataclass(frozen=True)
class _InModule:
    """A class by its address, which another process can look up for itself."""

    source: str
    class_name: str

    def __call__(self, athlete: Athlete, workout: Workout) -> Controller:
        make: ControllerClass = getattr(_module(self.source), self.class_name)
        return make(athlete, workout)


def _module(source: str) -> ModuleType:
    is_dotted = all(part.isidentifier() for part in source.split("."))
    is_file = source.lower().endswith(".py") or not is_dotted
    text = read_text(Path(source), LIMIT_MB) if is_file else ""
    try:
        return _run(source, text) if is_file else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"{source}: cannot be loaded. Mend this: {described(error)}") from error


@functools.cache
def _run(source: str, text: str) -> ModuleType:
    """Once for each text, so that a file that has been edited is read again."""
    path = Path(source).resolve()
    module = ModuleType(f"controller_{zlib.crc32(bytes(path))}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # a dataclass looks for its module there
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that its neighbours hide no package
    exec(compile(text, source, "exec", dont_inherit=True), vars(module))
    return module


def _classes_in(module: ModuleType, source: str) -> str:
    names = [
        f"{source}:{name}"
        for name, value in vars(module).items()
        if isinstance(value, type) and hasattr(value, "step")
    ]
    return f"Give {' or '.join(names)}." if names else "Write one with a `step` method."
