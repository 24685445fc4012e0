"""A file of integrands, one a line, as editors and spreadsheets save it."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator

from .errors import InputError

MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
# A byte-order mark may also stand inside, where files were joined; Ctrl-Z ends some from Windows.
PADDING = re.compile(r"[\s\ufeff\u200b\x1a]*")


def open_lines(path: str) -> io.BufferedReader:
    """A file, or standard input for -."""
    try:
        return open(0 if path == "-" else path, "rb", closefd=path != "-")
    except OSError as error:
        raise InputError(f"cannot read {path!r}: {error.strerror}") from None


def integrands(file: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, as they arrive, without blank ones and # comments.

    The encoding is UTF-16 or UTF-32 if the file starts so. Otherwise a line is UTF-8, or failing that Windows-1252.
    """
    start = file.peek(4)[:4]
    encoding = next((name for mark, name in MARKS.items() if start.startswith(mark)), None)
    if encoding is None and 0 in start[:2]:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    with io.TextIOWrapper(file, encoding or "latin-1", errors="replace") as lines:
        for number, line in enumerate(lines, 1):
            text = (line if encoding else _decode(line.encode("latin-1"))).partition("#")[0]
            if not PADDING.fullmatch(text):
                text = text.strip().strip("\ufeff\x1a")
                yield number, text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _decode(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
