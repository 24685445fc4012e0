"""The lines of a text file, as editors and spreadsheets save it."""

from __future__ import annotations

import io
from collections.abc import Iterator

import chardet

from ..errors import InputError

ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# Ctrl-Z ends some files from Windows.
END_OF_FILE = b"\x1a"
# A byte-order mark may also stand inside, where files were joined.
INVISIBLE_CHARACTERS = str.maketrans("", "", "\ufeff\u200b\x1a")


def numbered_lines(path: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines of a file, or of standard input for -. Raises InputError if it cannot be read.

    A pipe or a terminal is read as its lines arrive, in UTF-8.
    """
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            text = _decode_file(file.read()) if file.seekable() else io.TextIOWrapper(file, "utf-8", errors="replace")
            for number, line in enumerate(text, 1):
                yield number, line.translate(INVISIBLE_CHARACTERS)
    except OSError as error:
        raise InputError(f"cannot read {path!r}: {error.strerror}") from None


def _decode_file(data: bytes) -> io.TextIOWrapper:
    """Return a file's bytes as a stream of text, in the encoding that is detected; or raise InputError if not text."""
    detected = chardet.detect(data.rstrip(END_OF_FILE), include_encodings=ENCODINGS, max_bytes=len(data) + 1)
    if detected["encoding"] is None:
        raise InputError("this file is not plain text: save a workbook or a document as text or CSV, in UTF-8")
    return io.TextIOWrapper(io.BytesIO(data), detected["encoding"], errors="replace")
