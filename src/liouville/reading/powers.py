"""The checks on powers that wait until the variable is known: what e is, and how far an exponent reaches."""

from __future__ import annotations

import re
import warnings
from collections.abc import Set
from itertools import pairwise

from ..errors import InputError
from ..syntax.tree import POWER, Call, Product, mentions, rational_term, symbols
from . import bounds
from .parser import POWERS
from .source import Source

# A quick test that most input fails.
MAY_FALL_SHORT = re.compile(r"\^(?:-?[0-9.α-ω]+[A-Za-z]|1/)|[ns] ")
# Each has four groups: what takes an operand, the operand, a sign, and what may have been meant to belong to it.
SHORT_REACH = (
    r"(?<![\w.])([e2-9]\^)(-?[0-9.α-ω]+)()({x})(?![\w^])",
    r"(\b{x}\^|\)\^)(-?[0-9]+)()([mn])\b",
    r"(\w*\^)(1)(/)([a-z])\b",
    r"\b(sin|cos|tan) +(?!{x}\b)(\w+) ?(\*) ?({x})\b",
)


def powers_of_e(source: Source, variables: Set[str]) -> list[Call]:
    """The typed powers of e that have one of the variables in the exponent. They make e Euler's number."""
    powers = (node for node in source.calls if node.name == POWER and node.arguments[0] == "e")
    return [node for node in powers if source.words and mentions(node, variables)]


def check_euler(source: Source, variables: Set[str], declared: Set[str]) -> None:
    """Refuse e^x if e is also declared, or stands alone beside d or f as a coefficient does; and e^(i*x)."""
    assert source.words is not None
    words, powers = source.words.words, powers_of_e(source, variables)
    is_alone = any(word == "e" and following not in POWERS for word, following in pairwise(words))
    if "e" in declared or (is_alone and mentions(source.tree, {"d", "f"})):
        advice = "write exp(...) for the number's powers, or give the parameter another name"
        raise source.error(f"e could be Euler's number or a parameter: {advice}", powers[0])
    for node in powers:
        for unit in sorted(symbols(node) & {"i", "j"} - declared - variables):
            advice = "write I for the unit, or exp(...) to keep the parameter"
            raise source.error(f"{unit} could be the imaginary unit or a parameter: {advice}", node)


def check_powers(source: Source, variable: str, declared: Set[str]) -> None:
    """Refuse 0^n, the name in Ae^x, and a power whose exponent has a term that is past the limit on the degree."""
    for node in (node for node in source.calls if node.name == POWER):
        base, exponent = (source._replace(tree=part).tidy() for part in node.arguments)
        if rational_term(base) == (0, True):
            raise source.error("a power of 0 needs a positive rational exponent", node)
        if mentions(node, {variable}):
            whole = Product(1, ((base, rational_term(exponent)[0]),))
            bounds.check(source._replace(tree=whole, spans=[(whole, *s[1:]) for s in source.spans if s[0] == node]))
        is_doubtful = source.words and type(base) is str and base not in declared and re.fullmatch("[A-Za-z]e", base)
        if is_doubtful and mentions(exponent, {variable}):
            raise source.error(f"{base} could be one name or {str(base)[0]}*e: write the sign", base)


def check_reach(source: Source, variable: str) -> None:
    """Doubt e^2x, x^2n, x^1/n and sin 2*x. An algebraic integrand keeps the first reading, with a warning."""
    typed = source.words.text if source.words else ""
    for pattern in SHORT_REACH if MAY_FALL_SHORT.search(typed) else ():
        if match := re.search(pattern.format(x=re.escape(variable)), typed):
            head, u, sign, rest = match.groups()
            near, far = f"{head}({u}){sign or '*'}{rest}", f"{head}({u}{sign or '*'}{rest})"
            if any(mentions(node, {variable}) for node in source.calls):
                raise InputError(f"this could be {near} or {far}: write the one that you mean", typed, *match.span())
            warnings.warn(f"{match[0]} is read as {near}. For {far}, write the brackets.", stacklevel=4)
