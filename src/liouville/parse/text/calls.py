"""Other systems' calls to integrate, with their ranges: integrate(f, (x, a, b)), int(f, x = a..b) and the like."""

from __future__ import annotations

from ...expr.tree import TRANSCENDENTAL
from ..input_limits import MAX_RANGES, TOO_MANY_RANGES
from ..source import Over, Source, Statement
from ..vocabulary import INTEGRALS
from .lexer import END, Words
from .notation import NotationParser
from .parser import CLOSING, LETTERS, inside

IN_DOUBT = (
    "the order of these ranges is in doubt: write integrate(f, (y, c, d), (x, a, b)) with the innermost first, "
    "or Integrate[f, {x, a, b}, {y, c, d}] with the outermost first"
)


def is_call(typed: Words) -> bool:
    """Whether the bracket after the first word holds arguments, unlike that in: integrate (x + 1)^2."""
    commas, end = inside(typed.words, 1)
    return bool(commas) or end >= len(typed.words) - 2 or (typed.is_glued(1) and typed.words[end + 1] != "from")


def call(parser: NotationParser) -> Statement:
    """integrate(f), or with ranges after f. That may be such a call too."""
    statement = _call(parser)
    parser.expect(END)
    return statement


def _call(parser: NotationParser) -> Statement:
    words, head = parser.words, parser.at
    parser.at += 2
    variable = handle(parser)
    if words[parser.at].lower() in INTEGRALS and words[parser.at + 1] in CLOSING:
        parser.descend()
        source, names, inner, _ = _call(parser)
        parser.depth -= 1
    else:
        source, names, inner = parser.source(parser.sum()), set(parser.names), ()
    if words[parser.at] != ",":
        ranges = [_over(parser, variable, None, head)]
    elif not (ranges := [] if variable else _several(parser, head)):
        start = parser.at = parser.at + 1
        named, limits = _range(parser)
        if variable and named not in (None, variable):
            raise parser.error(f"the function's variable is {variable}", start)
        variable = variable or named
        # Only MATLAB leaves the variable out. Elsewhere two names ask for a double integral.
        first = limits[0].tree if limits and not variable else 0
        if type(first) is str and first not in (*TRANSCENDENTAL, "oo") and (first in names or words[head] != "int"):
            raise parser.error("these could be limits, or start with a variable: write x, a, b", start)
        ranges = [_over(parser, variable, limits, start)]
    parser.close(head + 1, CLOSING[words[head + 1]])
    return Statement(source, parser.names if ranges[0].variable else names, (*inner, *ranges))


def _over(parser: NotationParser, variable: str | None, limits: tuple[Source, Source] | None, start: int) -> Over:
    return Over(variable, limits, (parser.typed.text, *parser.typed.place(start, parser.at)))


def _several(parser: NotationParser, head: int) -> list[Over]:
    """The ranges after the current comma, innermost first. Unless there are several, nothing is read."""
    words, first = parser.words, parser.at + 1
    is_list = words[first] in ("[", "{") and words[first + 2 : first + 3] == ["="]
    opening = first if is_list else parser.at
    starts = [at + 1 for at in (opening, *inside(words, opening)[0])]
    kinds = {_kind(words, at) for at in starts} - {""}
    if not (kinds and starts[1:]):
        return []
    if len(starts) > MAX_RANGES:
        raise parser.typed.error(TOO_MANY_RANGES, starts[MAX_RANGES])
    ranges = []
    for start in starts:
        parser.at = start
        ranges.append(_one_of_several(parser))
        if start != starts[-1] and words[parser.at] != ",":
            raise parser.unexpected()
    if is_list:
        parser.close(first, CLOSING[words[first]])
    name, bracket = words[head : head + 2]
    if (bracket, kinds) == ("[", {"{"}):
        return ranges[::-1]
    is_sympy = name in ("integrate", "Integral") and kinds == {"("}
    is_maple = name.lower() == "int" and kinds == {"="} and words[first] != "{"
    if bracket != "(" or not (is_sympy or is_maple):
        raise parser.error(IN_DOUBT, first)
    return ranges


def _kind(words: list[str], at: int) -> str:
    """The bracket of (x, a, b), or the = of x = a..b, if such a range starts at a word; or else nothing."""
    if words[at] in CLOSING:
        return words[at] if len(inside(words, at)[0]) == 2 else ""
    return "=" if words[at + 1 : at + 2] == ["="] else ""


def _one_of_several(parser: NotationParser) -> Over:
    start, kind = parser.at, _kind(parser.words, parser.at)
    if parser.words[start] in CLOSING and not kind:
        raise parser.error("each range of a multiple integral needs its variable and both limits")
    parser.at += kind in CLOSING
    variable, limits = _variable(parser), None
    if kind:
        parser.expect("," if kind in CLOSING else "=")
        limits = parser.limits("," if kind in CLOSING else "..")
    if kind in CLOSING:
        parser.close(start, CLOSING[kind])
    return _over(parser, variable, limits, start)


def _range(parser: NotationParser, variable: str | None = None) -> tuple[str | None, tuple[Source, Source] | None]:
    """The rest of a bracket: x; x, a, b; x = a..b; MATLAB's a, b and x, [a b]; or any of those in brackets."""
    words, opening = parser.words, parser.at
    if words[opening] in CLOSING and (end := inside(words, opening)[1]) + 1 == inside(words, opening - 1)[1]:
        gaps = [at for at in range(opening + 2, end) if not parser.typed.is_glued(at)]
        if words[opening] == "[" and len(gaps) == 1 and {",", "="}.isdisjoint(words[opening:end]):
            parser.typed.replace(gaps[0], gaps[0], [","])
        parser.descend()
        parser.at += 1
        found = _range(parser, variable)
        parser.close(opening, CLOSING[words[opening]])
        return found
    commas = len(inside(words, opening - 1)[0])
    if variable or (
        commas == 1 and (words[opening + 1 : opening + 3] != [",", "["] or words[opening][0] not in LETTERS)
    ):
        return variable, parser.limits(",")
    variable = _variable(parser)
    if parser.accept(","):
        return _range(parser, variable)
    return variable, parser.limits("..") if parser.accept("=") else None


def _variable(parser: NotationParser) -> str:
    start = parser.at
    if parser.accept("I"):
        return "I"
    if not isinstance(name := parser.name(), str):
        raise parser.error("expected the variable", start)
    return name


def handle(parser: NotationParser) -> str | None:
    """The variable of MATLAB's @(x), if that starts here."""
    if not parser.accept("@"):
        return None
    parser.expect("(")
    variable = _variable(parser)
    if parser.words[parser.at] == ",":
        raise parser.error("a function handle is read only if it has one variable")
    parser.expect(")")
    return variable
