"""The lines of a text file, as editors and spreadsheets save it."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator

from ..errors import InputError

MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
NOT_TEXT = {
    b"PK\x03\x04": "a workbook, a document or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook or a document",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"\x1f\x8b": "compressed",
}
# A byte-order mark may also stand inside, where files were joined; Ctrl-Z ends some from Windows.
UNSEEN = str.maketrans("", "", "\ufeff\u200b\x1a")


def open_lines(path: str) -> io.BufferedReader:
    """A file, or standard input for -."""
    try:
        return open(0 if path == "-" else path, "rb", closefd=path != "-")
    except OSError as error:
        raise InputError(f"cannot read {path!r}: {error.strerror}") from None


def lines(file: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, as they arrive.

    The encoding is UTF-16 or UTF-32 if the file starts so. Otherwise a line is UTF-8, or failing that Windows-1252.
    """
    with file:
        start = file.peek(8)[:8]
        if kind := next((kind for mark, kind in NOT_TEXT.items() if start.startswith(mark)), None):
            raise InputError(f"this file is {kind}: save it as plain text or CSV")
        encoding = next((name for mark, name in MARKS.items() if start.startswith(mark)), None)
        if encoding is None and 0 in start[:2]:
            encoding = "utf-16-le" if start[0] else "utf-16-be"
        with io.TextIOWrapper(file, encoding or "latin-1", errors="replace") as text:
            for number, line in enumerate(text, 1):
                yield number, (line if encoding else _decode(line.encode("latin-1"))).translate(UNSEEN)


def _decode(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
