"""Writing a file for a person."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from coach.system.errors import CannotError


def save(path: Path, data: bytes | Iterable[bytes]) -> None:
    """Whole or not at all, so that a full disk never costs the file that was there."""
    draft = path.parent / f".{path.name}.part"
    try:
        with draft.open("wb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
        draft.replace(path)
    except OSError as error:
        raise CannotError(
            f"{path}: cannot be written ({error.strerror}). Check the folder."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
