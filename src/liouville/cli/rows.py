"""The integrands in a file's lines: one a line, in a numbered list, or in a column of a table.

Each line is read without looking ahead, except within quotation marks, so that a pipe is answered as it is written.
"""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from ..parse.vocabulary import infinity_sign, is_letter_name
from .spreadsheets import SPREADSHEET_ERROR, is_date, is_decimal_comma_number, with_decimal_points

# For each kind of column, a pattern for the headings that name it.
HEADINGS = {
    "integrand": r"(integrand|integral|function|expression|expr|formula|input)s?|f",
    "variable": r"var(iable)?",
    "from": r"from|lower( limit| bound)?",
    "to": r"to|upper( limit| bound)?",
    "ignored": r"|#|n[or°º]\.?|num(ber)?|id|index|row|line|item|name|label|title|problem|exercise|question|chapter|"
    r"section|page|source|date|topic|type|category|difficulty|(tag|note|comment|remark|description)s?|answer|result|"
    r"solution|expected|status|"
    r"unnamed: [\d.]+|level \d+|\.\.\.\d+",  # what pandas and R call a column of row numbers
}
SPACES = "  "  # as a delimiter: any run of two or more
DELIMITERS = ("\t", ";", ",", "|", SPACES)
# An empty row, a rule or a fence of Markdown, or Excel's hint of the delimiter.
FILLER = re.compile(r'[\s,;"]*|[\s|:+]*[-=_]{3}[-=_\s|:+]*|"?sep=.?"?|```\w*')
WORD = re.compile(r"[^\W\d_]{3,}(_[^\W\d_]+)*([-_ ]?\d+)?:?|N/?A|n/a")

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
LABEL_LETTER, LABEL_NUMBER = "|".join(("[A-Za-z]", *ROMAN)), r"\d{1,9}(?:\.\d{1,9})*[a-z]?"
# No expression starts with the first kind of label. The others could be factors.
UNAMBIGUOUS_LABEL = re.compile(
    rf"({LABEL_NUMBER}|{LABEL_LETTER})(?:\.?\)|:)\s*(?=\S)|({LABEL_LETTER}|\d+\.[\d.]*\d)\.\s+|[*•◦▪‣]\s+"
)
AMBIGUOUS_LABEL = re.compile(
    rf"(?:[(\[]({LABEL_NUMBER}|{LABEL_LETTER})[)\]]\s+|(\d{{1,9}})\.\s+|([\d.]{{0,8}}\d)\s\s+)(?![*/^\s]|\+\s|$)"
)
GLUED_LABEL = re.compile(r"(\d{1,9})\.(?![eE][-+]?\d)(?=[A-Za-z(\\√])")
ROW_NUMBER = re.compile(rf"{LABEL_NUMBER}[.):]?|\(?({LABEL_NUMBER}|{LABEL_LETTER})\)|({LABEL_LETTER})\.")


class InputRow(NamedTuple):
    """An integrand from a file, with its line `number`. If there is an `error`, the row is refused for that reason.

    `variable_and_limits` has the row's own "variable", "from" and "to", as far as it gives them.
    """

    number: int
    integrand: str
    variable_and_limits: dict[str, str]
    error: str | None = None


class Header(NamedTuple):
    """A table's header. `columns` has a key of HEADINGS for each. A heading such as f(t) names the `variable`."""

    delimiter: str
    columns: list[str]
    variable: str | None


class LineReader:
    """An iterable of numbered lines, in which those that were read to continue a quoted cell can be put back."""

    def __init__(self, source: Iterator[tuple[int, str]]):
        self.source = source
        self.put_back_lines: deque[tuple[int, str]] = deque()
        self.continuation_lines: list[tuple[int, str]] = []

    def __iter__(self) -> Iterator[tuple[int, str]]:
        while line := self.put_back_lines.popleft() if self.put_back_lines else next(self.source, None):
            yield line

    def row_lines(self, first: str) -> Iterator[str]:
        """Yield a row's first line, and then as many further lines as are asked for."""
        self.continuation_lines = []
        yield first
        for number, line in self:
            self.continuation_lines.append((number, line))
            yield line

    def put_back(self) -> None:
        """Let the continuation lines of the last row be read again, as rows of their own."""
        self.put_back_lines.extendleft(reversed(self.continuation_lines))


def read_rows(source: Iterator[tuple[int, str]]) -> Iterator[InputRow]:
    """Yield a row for each integrand in a file's numbered lines. Blank lines, comments and headers give none.

    A bad row is yielded with its `error`, but a header that is not understood raises InputError.
    """
    header = Header("", [], None)
    labels = ListLabels()
    is_first = True
    lines = LineReader(source)
    for number, line in lines:
        text = line.strip()
        is_table = len(header.columns) > 1
        is_comment = text.startswith("#") and not SPREADSHEET_ERROR.match(text)
        if new_header := _parse_header(line, number, is_first):
            header, is_first = new_header, False
        elif (is_table and re.match(r"#\d+[\t;,]", text)) or not (FILLER.fullmatch(text) or is_comment):
            is_first = False
            cells = {"variable": header.variable} if header.variable else {}
            try:
                if is_table:
                    cells |= _cells_by_column(header, _read_record(header, line, lines))
                    text = cells.pop("integrand")
                else:
                    text = _integrand_outside_table(line, labels)
                for cell in (text, *cells.values()):
                    _require_formula(cell)
            except InputError as error:
                yield InputRow(number, text, {}, str(error))
            else:
                yield InputRow(number, text, cells)


def _split_cells(lines: Iterable[str], delimiter: str, strict: bool = False) -> list[str]:
    """Split the lines' first CSV record into cells. A delimiter in brackets or after a backslash does not split."""
    if delimiter == SPACES:
        lines, delimiter = (re.sub(r" {2,}", "\t", line.strip()) for line in lines), "\t"
    try:
        fragments = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), [])
    except csv.Error as error:
        raise InputError(f"this row cannot be read, perhaps for a quotation mark that is not closed: {error}") from None
    cells: list[str] = []
    depth = 0
    for fragment in fragments:
        if depth > 0 or (cells and cells[-1].endswith("\\")):
            cells[-1] += delimiter + fragment
        else:
            cells.append(fragment)
        for character in fragment:
            depth = max(depth + (character in "([{") - (character in ")]}"), 0)
    return [cell.strip() for cell in (fragments if depth else cells)]


def _parse_header(line: str, number: int, is_first: bool) -> Header | None:
    """Return the header that a line is, or None if it has no heading for the integrands.

    A bare f is such a heading only at the top of a CSV file. An unknown or repeated column raises InputError.
    """
    if len(line) > 1000 or re.match(r"\s*#(?![\t;,|]| {2})", line):
        return None
    if is_first and (unnamed := re.fullmatch(r"([\t;,])0\s*", line)):  # how pandas saves a list
        return Header(unnamed[1], ["ignored", "integrand"], None)
    for delimiter in DELIMITERS:
        cells = _split_cells([line], delimiter)
        columns = [_column_of_heading(cell) for cell in cells]
        if "integrand" not in columns:
            continue
        heading = cells[columns.index("integrand")]
        if len(heading) == 1 and not (is_first and delimiter in "\t;,"):
            return None
        for cell, column in zip(cells, columns):
            if column is None or (column != "ignored" and columns.count(column) > 1):
                allowed = "integrand, variable, from and to, once each, and the likes of id and note"
                raise InputError(f"line {number}: the column {cell!r} is not understood; a table may have {allowed}")
        variable = re.search(r"\b[fF]\((\w)\)", heading)
        return Header(delimiter, list(map(str, columns)), variable[1] if variable else None)
    return None


def _column_of_heading(cell: str) -> str | None:
    """Return the key of HEADINGS for the column that a header's cell names, or None if it is not understood."""
    name = re.sub(r"( ?f?\([a-z]\))?:?$", "", cell.lower().replace("_", " ")) or cell[:1].lower()
    return next((column for column, pattern in HEADINGS.items() if re.fullmatch(pattern, name)), None)


def _read_record(header: Header, line: str, lines: LineReader) -> list[str]:
    """Return the cells of the table's row that starts with this line. A quoted cell may run over further lines.

    Where a quotation mark is not closed, or has caught an entire row, InputError refuses only this line.
    """
    try:
        cells = _split_cells(lines.row_lines(line), header.delimiter, strict=True)
        formulas = [cell for column, cell in zip(header.columns, cells) if column != "ignored" and "\n" in cell]
        if any(len(_split_cells([cell.replace("\n", " ")], header.delimiter)) > 1 for cell in formulas):
            raise InputError("this row has a quotation mark that is not closed")
    except InputError:
        lines.put_back()
        raise
    return cells


def _cells_by_column(header: Header, cells: list[str]) -> dict[str, str]:
    """Map "integrand", and any of "variable", "from" and "to", to a row's cells. Raise InputError if the row is bad.

    Empty cells are left out, a variable dt becomes t, and a decimal comma becomes a point if alone or in a ";" table.
    """
    width = len(header.columns)
    # Bars may be those of |x|, and spaces do not show an empty cell, so there the count has to be exact.
    has_wrong_count = len(cells) != width if header.delimiter in ("|", SPACES) else any(cells[width:])
    if has_wrong_count:
        raise InputError(
            f"this row has {len(cells)} cells where the header has {width}, parted by {header.delimiter!r}"
        )
    by_column = {column: cell for column, cell in zip(header.columns, cells) if cell and column != "ignored"}
    if "integrand" not in by_column:
        raise InputError("this row has nothing in the column of the integrands")
    if ("from" in by_column) != ("to" in by_column):
        raise InputError("this row needs both limits or neither")
    name = by_column.get("variable", "")
    if name.startswith("d") and is_letter_name(name[1:]):  # dt stands for t
        by_column["variable"] = name[1:]
    # Semicolons separate the cells where the decimal sign is a comma. In any table, a lone 0,5 can only be a number.
    return {
        column: with_decimal_points(cell) if header.delimiter == ";" or is_decimal_comma_number(cell) else cell
        for column, cell in by_column.items()
    }


def _integrand_outside_table(line: str, labels: ListLabels) -> str:
    """Return the integrand of a line outside a table, without its comment, its list label or a cell with its number.

    Any other second column raises InputError.
    """
    text = (line if SPREADSHEET_ERROR.search(line) else line.partition("#")[0]).strip()
    if is_date(text):
        return text  # the start of 12:30 or 2. Jan is no label
    text = re.sub(r"(?<=[-+*/^(])\t+|\t+(?=[*/^)])", " ", text)
    # A comma before a digit may be a decimal one, which the parser refuses with both readings.
    delimiters = "\t;" if re.match(r"\d*,\d", text) else "\t;,"
    has_paired_quotes = text.count('"') % 2 == 0
    for delimiter in delimiters if has_paired_quotes else ():
        cells = [cell for cell in _split_cells([text], delimiter) if cell]
        if len(cells) > 1:
            if len(cells) > 2 or not ROW_NUMBER.fullmatch(cells[0]):
                advice = "name the columns in a header row: integrand, and if need be variable, from and to"
                raise InputError(f"this line has {len(cells)} columns: {advice}")
            return with_decimal_points(cells[1]) if delimiter == ";" else cells[1]
    text = text.rstrip(",; \t").lstrip(delimiters)
    return labels.strip_label(text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text)


class ListLabels:
    """Strips the labels from the lines of a numbered list, and remembers the `last` one.

    A label that could be a factor, as `2.` or `(b)` could, counts only if it starts a list or comes next in it.
    """

    def __init__(self) -> None:
        self.last = ""

    def strip_label(self, text: str) -> str:
        """Return a line's text without its list label, if it has one, and remember the label."""
        if not (match := UNAMBIGUOUS_LABEL.match(text) or AMBIGUOUS_LABEL.match(text) or GLUED_LABEL.match(text)):
            return text
        label = next(filter(None, match.groups()), "")
        is_label = match.re is UNAMBIGUOUS_LABEL or self._is_next(label)
        if is_label or match.re is AMBIGUOUS_LABEL:
            self.last = label
        return text[match.end() :] if is_label else text

    def _is_next(self, label: str) -> bool:
        """Whether a label starts a list, or follows the last one in numbers, letters or Roman numerals."""
        last = self.last
        if label in ("1", "a", "A", "i"):
            return True
        if label.isdigit() and last.isdigit():
            return int(label) == int(last) + 1
        return (last, label) in pairwise(ROMAN) or (len(label) == len(last) == 1 and ord(label) == ord(last) + 1)


def _require_formula(text: str) -> None:
    """Raise InputError for a cell that the parser would read, but that may well be a date, a label or a title."""
    if SPREADSHEET_ERROR.match(text) or is_date(text):
        raise InputError(f"a spreadsheet seems to have made {text[:20]} of this cell: format the column as text")
    if label := AMBIGUOUS_LABEL.match(text):
        advice = "end a label with ) alone, and write a * after a factor"
        raise InputError(f"this could be a list's label or a factor: {advice}", text, 0, len(label[0].strip()))
    if re.match(r"[-–—]\s", text):
        raise InputError("this could be a list's bullet or a minus sign: drop it, or the space after it", text)
    if WORD.fullmatch(text) and not (is_letter_name(re.split(r"[-\s:]", text)[0]) or infinity_sign(text)):
        advice = "start its line with #, or if it is a formula, put it in brackets"
        raise InputError(f"this looks like a title, a heading or a missing value: {advice}", text, 0, len(text))
