"""Other systems' calls to integrate, with their ranges: integrate(f, (x, a, b)), int(f, x = a..b) and the like."""

from __future__ import annotations

from ...expr.tree import CONSTANT_SYMBOLS
from ..input_limits import MAX_RANGES, TOO_MANY_RANGES
from ..source import ParsedInput, RangeSpec, Source
from ..vocabulary import INTEGRAL_WORDS
from .lexer import END, TokenStream
from .notation import NotationParser
from .parser import BRACKETS, LETTERS, find_commas_and_close

AMBIGUOUS_RANGE_ORDER = (
    "the order of these ranges is in doubt: write integrate(f, (y, c, d), (x, a, b)) with the innermost first, "
    "or Integrate[f, {x, a, b}, {y, c, d}] with the outermost first"
)


def is_integrate_call(typed: TokenStream) -> bool:
    """Whether the bracket after the first word holds arguments, unlike that in: integrate (x + 1)^2."""
    commas, end = find_commas_and_close(typed.tokens, 1)
    return (
        bool(commas) or end >= len(typed.tokens) - 2 or (typed.touches_previous(1) and typed.tokens[end + 1] != "from")
    )


def parse_integrate_call(parser: NotationParser) -> ParsedInput:
    """integrate(f), or with ranges after f. That may be such a call too."""
    statement = _parse_nested_call(parser)
    parser.expect(END)
    return statement


def _parse_nested_call(parser: NotationParser) -> ParsedInput:
    words, head = parser.tokens, parser.position
    parser.position += 2
    variable = parse_matlab_handle(parser)
    if words[parser.position].lower() in INTEGRAL_WORDS and words[parser.position + 1] in BRACKETS:
        parser.enter_nesting()
        source, names, inner, _ = _parse_nested_call(parser)
        parser.depth -= 1
    else:
        source, names, inner = parser.finish_source(parser.parse_sum()), set(parser.names), ()
    if words[parser.position] != ",":
        ranges = [_range_with_location(parser, variable, None, head)]
    elif not (ranges := [] if variable else _parse_multiple_ranges(parser, head)):
        start = parser.position = parser.position + 1
        named, limits = _parse_single_range(parser)
        if variable and named not in (None, variable):
            raise parser.error(f"the function's variable is {variable}", start)
        variable = variable or named
        # Only MATLAB leaves the variable out. Elsewhere two names ask for a double integral.
        first = limits[0].tree if limits and not variable else 0
        if type(first) is str and first not in (*CONSTANT_SYMBOLS, "oo") and (first in names or words[head] != "int"):
            raise parser.error("these could be limits, or start with a variable: write x, a, b", start)
        ranges = [_range_with_location(parser, variable, limits, start)]
    parser.expect_closing(head + 1, BRACKETS[words[head + 1]])
    return ParsedInput(source, parser.names if ranges[0].variable else names, (*inner, *ranges))


def _range_with_location(
    parser: NotationParser, variable: str | None, limits: tuple[Source, Source] | None, start: int
) -> RangeSpec:
    return RangeSpec(variable, limits, (parser.stream.text, *parser.stream.char_span(start, parser.position)))


def _parse_multiple_ranges(parser: NotationParser, head: int) -> list[RangeSpec]:
    """The ranges after the current comma, innermost first. Unless there are several, nothing is read."""
    words, first = parser.tokens, parser.position + 1
    is_list = words[first] in ("[", "{") and words[first + 2 : first + 3] == ["="]
    opening = first if is_list else parser.position
    starts = [at + 1 for at in (opening, *find_commas_and_close(words, opening)[0])]
    kinds = {_range_delimiter(words, at) for at in starts} - {""}
    if not (kinds and starts[1:]):
        return []
    if len(starts) > MAX_RANGES:
        raise parser.stream.error(TOO_MANY_RANGES, starts[MAX_RANGES])
    ranges = []
    for start in starts:
        parser.position = start
        ranges.append(_parse_listed_range(parser))
        if start != starts[-1] and words[parser.position] != ",":
            raise parser.unexpected_token_error()
    if is_list:
        parser.expect_closing(first, BRACKETS[words[first]])
    name, bracket = words[head : head + 2]
    if (bracket, kinds) == ("[", {"{"}):
        return ranges[::-1]
    is_sympy = name in ("integrate", "Integral") and kinds == {"("}
    is_maple = name.lower() == "int" and kinds == {"="} and words[first] != "{"
    if bracket != "(" or not (is_sympy or is_maple):
        raise parser.error(AMBIGUOUS_RANGE_ORDER, first)
    return ranges


def _range_delimiter(words: list[str], at: int) -> str:
    """The bracket of (x, a, b), or the = of x = a..b, if such a range starts at a word; or else nothing."""
    if words[at] in BRACKETS:
        return words[at] if len(find_commas_and_close(words, at)[0]) == 2 else ""
    return "=" if words[at + 1 : at + 2] == ["="] else ""


def _parse_listed_range(parser: NotationParser) -> RangeSpec:
    start, kind = parser.position, _range_delimiter(parser.tokens, parser.position)
    if parser.tokens[start] in BRACKETS and not kind:
        raise parser.error("each range of a multiple integral needs its variable and both limits")
    parser.position += kind in BRACKETS
    variable, limits = _parse_variable(parser), None
    if kind:
        parser.expect("," if kind in BRACKETS else "=")
        limits = parser.parse_limits("," if kind in BRACKETS else "..")
    if kind in BRACKETS:
        parser.expect_closing(start, BRACKETS[kind])
    return _range_with_location(parser, variable, limits, start)


def _parse_single_range(
    parser: NotationParser, variable: str | None = None
) -> tuple[str | None, tuple[Source, Source] | None]:
    """The rest of a bracket: x; x, a, b; x = a..b; MATLAB's a, b and x, [a b]; or any of those in brackets."""
    words, opening = parser.tokens, parser.position
    if (
        words[opening] in BRACKETS
        and (end := find_commas_and_close(words, opening)[1]) + 1 == find_commas_and_close(words, opening - 1)[1]
    ):
        gaps = [at for at in range(opening + 2, end) if not parser.stream.touches_previous(at)]
        if words[opening] == "[" and len(gaps) == 1 and {",", "="}.isdisjoint(words[opening:end]):
            parser.stream.replace(gaps[0], gaps[0], [","])
        parser.enter_nesting()
        parser.position += 1
        found = _parse_single_range(parser, variable)
        parser.expect_closing(opening, BRACKETS[words[opening]])
        return found
    commas = len(find_commas_and_close(words, opening - 1)[0])
    if variable or (
        commas == 1 and (words[opening + 1 : opening + 3] != [",", "["] or words[opening][0] not in LETTERS)
    ):
        return variable, parser.parse_limits(",")
    variable = _parse_variable(parser)
    if parser.accept(","):
        return _parse_single_range(parser, variable)
    return variable, parser.parse_limits("..") if parser.accept("=") else None


def _parse_variable(parser: NotationParser) -> str:
    start = parser.position
    if parser.accept("I"):
        return "I"
    if not isinstance(name := parser.parse_name(), str):
        raise parser.error("expected the variable", start)
    return name


def parse_matlab_handle(parser: NotationParser) -> str | None:
    """The variable of MATLAB's @(x), if that starts here."""
    if not parser.accept("@"):
        return None
    parser.expect("(")
    variable = _parse_variable(parser)
    if parser.tokens[parser.position] == ",":
        raise parser.error("a function handle is read only if it has one variable")
    parser.expect(")")
    return variable
