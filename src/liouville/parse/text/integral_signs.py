"""Integral signs with their limits, and which differential goes with which sign."""

from __future__ import annotations

from ...expr.tree import negate
from ..input_limits import MAX_RANGES, TOO_MANY_RANGES
from ..source import Over, Source, Statement
from ..vocabulary import ALIASES, INTEGRAL_SIGNS, is_letter
from .differential import differential_at, levels_of, remove_differential
from .lexer import END, Words
from .notation import NotationParser
from .parser import CLOSING, DIGITS, LETTERS, inside

SIGN = r"\int"
HOW = 'give a range for each variable, innermost first, as in ("y", 0, "x"), ("x", 0, 1) or --over y 0 x --over x 0 1'
NO_FACTOR = "an inner integral is read only as the last factor of the integrand round it"
NO_DIFFERENTIAL = "each integral sign needs its own differential, as in ∫∫ f dy dx or ∫ dx ∫ dy f"


def scripts(parser: NotationParser) -> tuple[Source, Source] | None:
    """The limits at an integral sign."""
    words, ends = parser.words, {}
    while (side := words[parser.at]) in ("_", "^") and side not in ends:
        start, sign = parser.at, words[parser.at + 1]
        parser.at += 1 + (sign in ("+", "-"))
        end = parser.script()
        ends[side] = parser.limit(negate(end) if sign == "-" else end, start)
    if len(ends) == 1:
        raise parser.error("an integral needs both limits or neither", 0)
    if not ends:
        return None
    is_closed = words[parser.at - 1] in CLOSING.values() or words[parser.at] == SIGN
    if not is_closed and parser.typed.is_glued(parser.at) and not parser.typed.is_latex:
        raise parser.error("it is not clear where the limit ends: put it in brackets")
    return ends["_"], ends["^"]


def iterated(typed: Words) -> Statement:
    """Words that start with the first of several signs. From the outside in, each is taken out with its differential.

    What is left is the product of the innermost integrand and the factors that stood between the signs.
    """
    words, at, ranges = typed.words, 0, list[Over]()
    _spell_out(typed)
    while True:
        sign = _take_sign(typed, at)
        _unwrap(typed, at)
        is_innermost = SIGN not in words
        variable = remove_differential(typed, at, True) if is_innermost else _take_differential(typed, at, sign)
        if variable is None:
            raise sign.error(NO_DIFFERENTIAL if sign.limits else f"{NO_DIFFERENTIAL}; then {HOW}")
        if sign.variable not in (None, variable):
            raise sign.error(f"these are limits of {sign.variable}, but this sign goes with d{variable}")
        if outside := [k for k in range(at) if ALIASES.get(words[k], words[k]) == variable]:
            raise typed.error(f"this {variable} stands outside the integral over {variable}", outside[0])
        ranges.insert(0, sign._replace(variable=variable))
        if is_innermost:
            break
        at = _pass_factor(typed, at)
    for k in range(len(words) - 1):
        if (found := differential_at(typed, k, True)) and words[k - 1] not in ("+", "-"):
            message = f"no integral sign is left for this differential; for a product, write d*{found[1]}"
            raise typed.error(message, k, found[0])
    if at:
        _wrap(typed, at, len(words) - 1)
    parser = NotationParser(typed)
    tree = parser.sum()
    parser.expect(END)
    return Statement(parser.source(tree), parser.names, tuple(ranges))


def _spell_out(typed: Words) -> None:
    """Write ∬ as ∫∫."""
    words = typed.words
    if sum(INTEGRAL_SIGNS.get(word, 0) for word in words) > MAX_RANGES:
        raise typed.error(TOO_MANY_RANGES, 0)
    for at in [at for at, word in enumerate(words) if INTEGRAL_SIGNS.get(word, 0) > 1][::-1]:
        if words[at + 1] in ("_", "^"):
            raise typed.error(f"a region is not read: leave it out, and {HOW}", at, at + 2)
        typed.replace(at, at + 1, [SIGN] * INTEGRAL_SIGNS[words[at]])


def _take_sign(typed: Words, at: int) -> Over:
    """Take out the sign at a word, and its limits. They may name their variable, as in ∫_{x=0}^1."""
    own = typed.copy(at, len(typed.words) - 1)
    words, named, k = own.words, set(), 1
    while words[k] in ("_", "^") and words[k + 1] != END and k < len(words) - 2:
        if words[k + 1] in CLOSING and words[k + 3 : k + 4] == ["="] and words[k + 2][0] in LETTERS:
            named.add(ALIASES.get(words[k + 2], words[k + 2]))
            own.replace(k + 2, k + 4, [])
        k = min(inside(words, k + 1)[1] + 1 if words[k + 1] in CLOSING else k + 2, len(words) - 1)
    if len(named) > 1:
        raise own.error(f"the variable is given as both {' and '.join(sorted(named))}", 0, k)
    parser = NotationParser(own)
    parser.at = 1
    limits = scripts(parser)
    typed.replace(at, len(typed.words) - len(words) + parser.at, [])
    own.replace(parser.at, len(words) - 1, [])
    return Over(min(named, default=None), limits, (own.text, *own.place(0, parser.at)))


def _take_differential(typed: Words, at: int, sign: Over) -> str | None:
    """Take out that of an outer sign, whose integrand starts at a word. It is before the next sign, or else last."""
    words, inner = typed.words, typed.words.index(SIGN)
    found = {k: pair for k in range(at, len(words) - 1) if (pair := differential_at(typed, k, True))}
    if at not in found and any(k < inner and words[k - 1] not in ("+", "-") for k in found):
        factor = typed.cut(at, inner)
        variable = remove_differential(factor, 0, True)
        typed.words[at:at], typed.places[at:at] = factor.words[:-1], factor.places[:-1]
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


def _pass_factor(typed: Words, at: int) -> int:
    """Put what stands between a word and the next sign in brackets, as a factor. Returns the new place of that sign."""
    _unwrap(typed, at)
    words = typed.words
    sign = end = words.index(SIGN)
    while end > at and words[end - 1] in CLOSING:
        end -= 1
    _unwrap(typed, end)
    if words[end] != SIGN:
        raise typed.error(NO_FACTOR, words.index(SIGN))
    if end == at:
        return at
    last, levels = words[end - 1], levels_of(words[at:end])
    is_name = is_letter(last) and last[0] in LETTERS and not (sign > end and last.lower() in ("f", "g", "h", "gamma"))
    is_whole = is_name or last[0] in DIGITS or last in ("*", "|", r"\rvert", *CLOSING.values())
    if not is_whole or levels[1:] or "+" in levels[0]:
        raise typed.error(NO_FACTOR, end)
    if last != "*":
        typed.replace(end, end, ["*"])
    _wrap(typed, at, words.index(SIGN) - 1)
    return words.index(SIGN)


def _unwrap(typed: Words, at: int) -> None:
    """Take out the brackets that enclose all the words from one on: any round a sign, and otherwise LaTeX's braces."""
    words = typed.words
    for _ in range(MAX_RANGES):
        end = len(words) - 2
        is_enclosed = words[at] in CLOSING and inside(words, at)[1] == end and words[end] == CLOSING[words[at]]
        if is_enclosed and (SIGN in words or (words[at] == "{" and r"\over" not in words)):
            typed.replace(end, end + 1, [])
            typed.replace(at, at + 1, [])


def _wrap(typed: Words, start: int, end: int) -> None:
    """Put brackets round some words, which may not close one that they have not opened."""
    typed.replace(end, end, [")"])
    typed.replace(start, start, ["("])
    if (closing := inside(typed.words, start)[1]) <= end:
        raise typed.error("this bracket was never opened", closing)
