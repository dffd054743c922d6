"""Writing a file for a person."""

import contextlib
from pathlib import Path

from coach.system.errors import CannotError


def save(path: Path, data: bytes) -> None:
    """Whole or not at all, so that a full disk never costs the file that was there."""
    draft = path.parent / f".{path.name}.part"
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise CannotError(
            f"{path}: cannot be written ({error.strerror}). Check the folder."
        ) from None
