"""Integral signs with their limits, and which differential goes with which sign."""

from __future__ import annotations

from ...expr.tree import negate
from ..input_limits import MAX_RANGES, TOO_MANY_RANGES
from ..source import ParsedInput, RangeSpec, Source
from ..vocabulary import ALIASES, INTEGRAL_SIGNS, is_letter_name
from .differential import differential_at, remove_differential, tokens_by_depth
from .lexer import END, TokenStream
from .notation import NotationParser
from .parser import BRACKETS, DIGITS, LETTERS, find_commas_and_close

INTEGRAL_SIGN = r"\int"
RANGES_ADVICE = (
    'give a range for each variable, innermost first, as in ("y", 0, "x"), ("x", 0, 1) or --over y 0 x --over x 0 1'
)
MISPLACED_INNER_INTEGRAL = "an inner integral is read only as the last factor of the integrand round it"
NO_DIFFERENTIAL = "each integral sign needs its own differential, as in ∫∫ f dy dx or ∫ dx ∫ dy f"


def parse_integral_limits(parser: NotationParser) -> tuple[Source, Source] | None:
    """The limits at an integral sign."""
    words, ends = parser.tokens, {}
    while (side := words[parser.position]) in ("_", "^") and side not in ends:
        start, sign = parser.position, words[parser.position + 1]
        parser.position += 1 + (sign in ("+", "-"))
        end = parser.parse_latex_argument()
        ends[side] = parser.finish_limit(negate(end) if sign == "-" else end, start)
    if len(ends) == 1:
        raise parser.error("an integral needs both limits or neither", 0)
    if not ends:
        return None
    is_closed = words[parser.position - 1] in BRACKETS.values() or words[parser.position] == INTEGRAL_SIGN
    if not is_closed and parser.stream.touches_previous(parser.position) and not parser.stream.is_latex:
        raise parser.error("it is not clear where the limit ends: put it in brackets")
    return ends["_"], ends["^"]


def parse_iterated_integral(typed: TokenStream) -> ParsedInput:
    """Words that start with the first of several signs. From the outside in, each is taken out with its differential.

    What is left is the product of the innermost integrand and the factors that stood between the signs.
    """
    words, at, ranges = typed.tokens, 0, list[RangeSpec]()
    _expand_multiple_signs(typed)
    while True:
        sign = _remove_integral_sign(typed, at)
        _strip_enclosing_brackets(typed, at)
        is_innermost = INTEGRAL_SIGN not in words
        variable = remove_differential(typed, at, True) if is_innermost else _remove_outer_differential(typed, at, sign)
        if variable is None:
            raise sign.error(NO_DIFFERENTIAL if sign.limits else f"{NO_DIFFERENTIAL}; then {RANGES_ADVICE}")
        if sign.variable not in (None, variable):
            raise sign.error(f"these are limits of {sign.variable}, but this sign goes with d{variable}")
        if outside := [k for k in range(at) if ALIASES.get(words[k], words[k]) == variable]:
            raise typed.error(f"this {variable} stands outside the integral over {variable}", outside[0])
        ranges.insert(0, sign._replace(variable=variable))
        if is_innermost:
            break
        at = _bracket_outer_factor(typed, at)
    for k in range(len(words) - 1):
        if (found := differential_at(typed, k, True)) and words[k - 1] not in ("+", "-"):
            message = f"no integral sign is left for this differential; for a product, write d*{found[1]}"
            raise typed.error(message, k, found[0])
    if at:
        _insert_brackets(typed, at, len(words) - 1)
    parser = NotationParser(typed)
    tree = parser.parse_sum()
    parser.expect(END)
    return ParsedInput(parser.finish_source(tree), parser.names, tuple(ranges))


def _expand_multiple_signs(typed: TokenStream) -> None:
    """Write ∬ as ∫∫."""
    words = typed.tokens
    if sum(INTEGRAL_SIGNS.get(word, 0) for word in words) > MAX_RANGES:
        raise typed.error(TOO_MANY_RANGES, 0)
    for at in [at for at, word in enumerate(words) if INTEGRAL_SIGNS.get(word, 0) > 1][::-1]:
        if words[at + 1] in ("_", "^"):
            raise typed.error(f"a region is not read: leave it out, and {RANGES_ADVICE}", at, at + 2)
        typed.replace(at, at + 1, [INTEGRAL_SIGN] * INTEGRAL_SIGNS[words[at]])


def _remove_integral_sign(typed: TokenStream, at: int) -> RangeSpec:
    """Take out the sign at a word, and its limits. They may name their variable, as in ∫_{x=0}^1."""
    own = typed.copy(at, len(typed.tokens) - 1)
    words, named, k = own.tokens, set(), 1
    while words[k] in ("_", "^") and words[k + 1] != END and k < len(words) - 2:
        if words[k + 1] in BRACKETS and words[k + 3 : k + 4] == ["="] and words[k + 2][0] in LETTERS:
            named.add(ALIASES.get(words[k + 2], words[k + 2]))
            own.replace(k + 2, k + 4, [])
        k = min(find_commas_and_close(words, k + 1)[1] + 1 if words[k + 1] in BRACKETS else k + 2, len(words) - 1)
    if len(named) > 1:
        raise own.error(f"the variable is given as both {' and '.join(sorted(named))}", 0, k)
    parser = NotationParser(own)
    parser.position = 1
    limits = parse_integral_limits(parser)
    typed.replace(at, len(typed.tokens) - len(words) + parser.position, [])
    own.replace(parser.position, len(words) - 1, [])
    return RangeSpec(min(named, default=None), limits, (own.text, *own.char_span(0, parser.position)))


def _remove_outer_differential(typed: TokenStream, at: int, sign: RangeSpec) -> str | None:
    """Take out that of an outer sign, whose integrand starts at a word. It is before the next sign, or else last."""
    words, inner = typed.tokens, typed.tokens.index(INTEGRAL_SIGN)
    found = {k: pair for k in range(at, len(words) - 1) if (pair := differential_at(typed, k, True))}
    if at not in found and any(k < inner and words[k - 1] not in ("+", "-") for k in found):
        factor = typed.cut(at, inner)
        variable = remove_differential(factor, 0, True)
        typed.tokens[at:at], typed.char_spans[at:at] = factor.tokens[:-1], factor.char_spans[:-1]
        return variable
    last = [k for k, (end, _) in found.items() if words[end] == END and words[k - 1] not in ("+", "-")]
    # In ∫∫ dx dy f, either order may be meant for the limits. In ∫∫ dy dx/f, it is the usual one.
    following = (k for k, _ in found.values() if k in found and found[k][0] not in found)
    last += [k for k in following if words[found[k][0]] in ("}", "/") or not sign.limits]
    for k in [at] if at in found else last[:1]:
        end, variable = found[k]
        is_operand = k == at and words[end] in ("+", "-", "/")
        typed.replace(k - (words[k - 1] == "*" and k > at), end, ["1"] * is_operand)
        return variable
    return None


def _bracket_outer_factor(typed: TokenStream, at: int) -> int:
    """Put what stands between a word and the next sign in brackets, as a factor. Returns the new place of that sign."""
    _strip_enclosing_brackets(typed, at)
    words = typed.tokens
    sign = end = words.index(INTEGRAL_SIGN)
    while end > at and words[end - 1] in BRACKETS:
        end -= 1
    _strip_enclosing_brackets(typed, end)
    if words[end] != INTEGRAL_SIGN:
        raise typed.error(MISPLACED_INNER_INTEGRAL, words.index(INTEGRAL_SIGN))
    if end == at:
        return at
    last, levels = words[end - 1], tokens_by_depth(words[at:end])
    is_name = (
        is_letter_name(last) and last[0] in LETTERS and not (sign > end and last.lower() in ("f", "g", "h", "gamma"))
    )
    is_whole = is_name or last[0] in DIGITS or last in ("*", "|", r"\rvert", *BRACKETS.values())
    if not is_whole or levels[1:] or "+" in levels[0]:
        raise typed.error(MISPLACED_INNER_INTEGRAL, end)
    if last != "*":
        typed.replace(end, end, ["*"])
    _insert_brackets(typed, at, words.index(INTEGRAL_SIGN) - 1)
    return words.index(INTEGRAL_SIGN)


def _strip_enclosing_brackets(typed: TokenStream, at: int) -> None:
    """Take out the brackets that enclose all the words from one on: any round a sign, and otherwise LaTeX's braces."""
    words = typed.tokens
    for _ in range(MAX_RANGES):
        end = len(words) - 2
        is_enclosed = (
            words[at] in BRACKETS and find_commas_and_close(words, at)[1] == end and words[end] == BRACKETS[words[at]]
        )
        if is_enclosed and (INTEGRAL_SIGN in words or (words[at] == "{" and r"\over" not in words)):
            typed.replace(end, end + 1, [])
            typed.replace(at, at + 1, [])


def _insert_brackets(typed: TokenStream, start: int, end: int) -> None:
    """Put brackets round some words, which may not close one that they have not opened."""
    typed.replace(end, end, [")"])
    typed.replace(start, start, ["("])
    if (closing := find_commas_and_close(typed.tokens, start)[1]) <= end:
        raise typed.error("this bracket was never opened", closing)
