"""Writing to the terminal from a thread, so that a full pipe or Ctrl-S never holds up a cue."""

import contextlib
import logging
import os
import queue
import sys
import threading
from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.text import Text

BACKLOG = 2000
LAST_LINES_S = 3


class Output(logging.Handler):
    """Queues lines and log records for the terminal."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.console = Console(highlight=False, markup=False, emoji=False)
        self._errors = Console(highlight=False, markup=False, emoji=False, stderr=True)
        self._queue: queue.Queue[tuple[Console, RenderableType] | None] = queue.Queue(BACKLOG)
        self._thread = threading.Thread(target=self._write, name="output", daemon=True)

    @contextlib.contextmanager
    def running(self) -> Iterator["Output"]:
        """Takes over the product's log. Enter it first, so that all else has ended before it."""
        loggers = [logging.getLogger(name) for name in ("coach", "devices")]
        for logger in loggers:
            logger.setLevel(logging.INFO)
            logger.addHandler(self)
        self._thread.start()
        try:
            yield self
        finally:
            for logger in loggers:
                logger.removeHandler(self)
            with contextlib.suppress(queue.Full):
                self._queue.put(None, timeout=LAST_LINES_S)
            self._thread.join(LAST_LINES_S)
            if self._thread.is_alive():  # nobody reads the pipe, and Python would wait to flush it
                os._exit(0 if sys.exception() is None else 1)

    def show(self, what: RenderableType) -> None:
        self._put(self.console, what)

    def emit(self, record: logging.LogRecord) -> None:
        warning = record.levelno >= logging.WARNING
        console = self._errors if warning and not self.console.is_terminal else self.console
        self._put(console, Text("Warning: " * warning + self.format(record), "yellow" * warning))

    def _put(self, console: Console, what: RenderableType) -> None:
        with contextlib.suppress(queue.Full):
            self._queue.put_nowait((console, what))

    def _write(self) -> None:
        while entry := self._queue.get():
            console, what = entry
            # rich exits when its reader has gone; the workout should not.
            with contextlib.suppress(OSError, UnicodeError, SystemExit):
                if (
                    isinstance(what, str) and not console.is_terminal
                ):  # rich is slow for a room's cues
                    console.file.write(f"{what}\n")
                    console.file.flush()
                else:
                    console.print(what, soft_wrap=isinstance(what, str | Text))
