"""The one place where a user's file becomes text."""

import codecs
import io
import unicodedata
from pathlib import Path
from typing import IO

from coach.system.errors import InputError

MEGABYTE = 1_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def is_there(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # too long a name, which whoever reads it will explain
        return False


def read_bytes(path: Path, limit_mb: int) -> bytes:
    if "\0" in str(path):
        raise InputError(f"{printable(str(path))}: a file's name cannot hold a NUL. Type it again.")
    try:
        with path.open("rb") as file:
            return within_limit(file, path, limit_mb)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file.") from None


def within_limit(file: IO[bytes] | io.BufferedIOBase, path: Path, limit_mb: int) -> bytes:
    data = file.read(limit_mb * MEGABYTE + 1)
    if len(data) > limit_mb * MEGABYTE:
        raise InputError(f"{path}: larger than the limit of {limit_mb} MB. Is it the right file?")
    return data


def read_text(path: Path, limit_mb: int) -> str:
    return decoded(read_bytes(path, limit_mb), path)


def decoded(data: bytes, path: Path, *, legacy: bool = False) -> str:
    """Decode by byte-order mark, or else as UTF-8, with every line ending made a newline.

    `legacy` also accepts unknown code pages, for files whose meaning is all in ASCII.
    """
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not legacy:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: not {encoding.upper()} text. Save the file again as UTF-8."
            ) from None
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def printable(text: str) -> str:
    """Text that is safe on one line of a terminal or a sign."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)


def look_of(name: str) -> str:
    """The same for names that differ only in capitals, spaces, punctuation or hidden characters."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in letters if unicodedata.category(c)[0] not in "CPZ") or name


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) // 3:  # UTF-16 with no mark: every other byte of ASCII is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"
