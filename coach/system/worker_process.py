"""A worker's own process: pickled calls in, pickled results out, until its input ends."""

import importlib
import os
import pickle
import sys
import traceback
import types

from coach.system.children import follow_parent, give_way
from coach.system.errors import InputError
from coach.system.garbage import while_importing

LENGTH_BYTES = 4


def main() -> None:
    follow_parent()
    give_way()
    _do_without_pandas()
    jobs = sys.stdin.buffer
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the results
    while length := jobs.read(LENGTH_BYTES):
        pickled = pickle.dumps(_run(*pickle.loads(jobs.read(int.from_bytes(length)))))
        results.write(len(pickled).to_bytes(LENGTH_BYTES) + pickled)
        results.flush()


def _do_without_pandas() -> None:
    """OR-Tools imports it for methods that no job calls, at a third of a worker's memory."""
    stand_in = types.ModuleType("pandas")
    stand_in.__dict__.update({name: type(name, (), {}) for name in ("Index", "Series")})
    sys.modules["pandas"] = stand_in


def _run(module: str, name: str | None, arguments: tuple[object, ...]) -> tuple[bool, object]:
    try:
        if module not in sys.modules:
            with while_importing():
                importlib.import_module(module)
        loaded = sys.modules[module]
        return True, None if name is None else getattr(loaded, name)(*arguments)
    except InputError as error:
        return False, error
    except Exception as error:
        return False, "".join(traceback.format_exception(error, limit=-3))


if __name__ == "__main__":
    main()
