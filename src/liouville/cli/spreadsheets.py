"""What a spreadsheet may make of a cell: an error code, a date, or a number with a decimal comma."""

from __future__ import annotations

import re

SPREADSHEET_ERROR = re.compile(r"#(NAME\?|VALUE!|REF!|DIV/0!|NUM!|NULL!|N/A)|Err:\d+")

MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?"
    r"|mär|mrz|mai|okt|dez|janv|févr|mars|avr|juin|juil|août|déc|ene|abr|ago|dic)\.?"
)
DAY, YEAR, GAP = r"[0-3]?\d", r"(19|20)?\d\d", r"(\.? |[-/.]|, )"
DATES = (
    *(rf"{DAY}{sign}{DAY}{sign}{YEAR}|(19|20)\d\d{sign}{DAY}{sign}{DAY}" for sign in ("/", "-", r"\.")),
    rf"0\d[-/]({DAY}|{YEAR})|{DAY}[-/]0\d|(19|20)\d\d[-/]0\d",  # no one types a fraction with a leading zero
    rf"{DAY}{GAP}{MONTH}({GAP}{YEAR})?|{MONTH}{GAP}({DAY}|{YEAR})({GAP}{YEAR})?",
)
TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m|z|[-+]\d\d:?\d\d)?"
DATE = re.compile(rf"({'|'.join(DATES)})([ T]{TIME})?|{TIME}", re.IGNORECASE)

COMMA_NUMBER = re.compile(r"[-+−]?\d+,\d+(e[-+]?\d+)?", re.IGNORECASE)
# Two runs of digits with a comma between them, but not the likes of 1,000 or 1,2,3 or a_1,2.
DECIMAL_COMMA = r"(?<![\w.,])(?![1-9]\d{0,2},\d{3}(?![\deE]))\d+,\d+(?![\d.]|,\d)"
# In the brackets of any other name, a comma may separate two arguments.
UNARY_FUNCTION = re.compile(r"|[a-z]|sqrt|cbrt|exp|ln|abs|sign|(a|arc)?(sin|cos|tan|cot|sec|csc)h?", re.IGNORECASE)
TOKEN = re.compile(rf"(?P<decimal>{DECIMAL_COMMA})|(?P<name>[A-Za-z]\w*)?\s*(?P<opening>[(\[{{])|(?P<closing>[)\]}}])")


def is_date(cell: str) -> bool:
    """Whether a cell is a date or a time of day, such as a spreadsheet makes of 1/2."""
    return bool(DATE.fullmatch(cell))


def is_decimal_comma_number(cell: str) -> bool:
    """Whether a cell is just one number with a decimal comma."""
    return bool(COMMA_NUMBER.fullmatch(cell))


def with_decimal_points(cell: str) -> str:
    """Return a formula with 0.5 for 0,5. A comma that could separate arguments or thousands is left to the parser."""
    functions: list[str] = []  # for each open bracket, the name before it

    def convert_token(token: re.Match[str]) -> str:
        """Track the open brackets, and return the token: with a point, if it is a number whose comma is decimal."""
        if token["opening"]:
            functions.append(token["name"] or "")
        elif token["closing"]:
            del functions[-1:]
        elif all(UNARY_FUNCTION.fullmatch(name) for name in functions):
            return token[0].replace(",", ".")
        return token[0]

    return TOKEN.sub(convert_token, cell)
