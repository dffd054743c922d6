"""Keeping a fault in one part from stopping the others."""

import contextlib
import logging
from collections.abc import Iterator

log = logging.getLogger(__name__)


class FaultShield:
    """Catches whatever is raised under it. It logs only the first, since faults recur."""

    def __init__(self, where: str) -> None:
        self._where = where
        self._has_logged = False

    @contextlib.contextmanager
    def __call__(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            if not self._has_logged:
                log.exception("A fault in %s. Please report it.", self._where)
            self._has_logged = True
