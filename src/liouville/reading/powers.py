"""The checks on powers that wait until the variable is known: what e is, and how far an exponent reaches."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence, Set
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


def check_euler(sources: Sequence[Source], variables: Set[str], declared: Set[str]) -> None:
    """Refuse e^x if e is also declared, or stands alone beside d or f as a coefficient does; and e^(i*x)."""
    pairs = (pair for source in sources if source.words for pair in pairwise(source.words.words))
    is_alone = any(word == "e" and following not in POWERS for word, following in pairs)
    is_parameter = "e" in declared or (is_alone and any(mentions(source.tree, {"d", "f"}) for source in sources))
    for source in sources:
        for node in powers_of_e(source, variables):
            if is_parameter:
                advice = "write exp(...) for the number's powers, or give the parameter another name"
                raise source.error(f"e could be Euler's number or a parameter: {advice}", node)
            for unit in sorted(symbols(node) & {"i", "j"} - declared - variables):
                advice = "write I for the unit, or exp(...) to keep the parameter"
                raise source.error(f"{unit} could be the imaginary unit or a parameter: {advice}", node)


def check_powers(source: Source, variables: Set[str], declared: Set[str]) -> None:
    """Refuse 0^n, the name in Ae^x, and a power whose exponent has a term that is past the limit on the degree."""
    for node in (node for node in source.calls if node.name == POWER):
        base, exponent = (source._replace(tree=part).tidy() for part in node.arguments)
        if rational_term(base) == (0, True):
            raise source.error("a power of 0 needs a positive rational exponent", node)
        if mentions(node, variables):
            whole = Product(1, ((base, rational_term(exponent)[0]),))
            bounds.check(source._replace(tree=whole, spans=[(whole, *s[1:]) for s in source.spans if s[0] == node]))
        is_doubtful = source.words and type(base) is str and base not in declared and re.fullmatch("[A-Za-z]e", base)
        if is_doubtful and mentions(exponent, variables):
            raise source.error(f"{base} could be one name or {str(base)[0]}*e: write the sign", base)


def check_reach(sources: Sequence[Source], variables: Set[str]) -> None:
    """Doubt e^2x, x^2n, x^1/n and sin 2*x. An algebraic integrand keeps the first reading, with a warning."""
    for typed in {source.words.text: None for source in sources if source.words}:
        for pattern in SHORT_REACH if MAY_FALL_SHORT.search(typed) else ():
            if match := re.search(pattern.format(x=f"(?:{'|'.join(map(re.escape, sorted(variables)))})"), typed):
                head, u, sign, rest = match.groups()
                near, far = f"{head}({u}){sign or '*'}{rest}", f"{head}({u}{sign or '*'}{rest})"
                if any(mentions(node, variables) for source in sources for node in source.calls):
                    message = f"this could be {near} or {far}: write the one that you mean"
                    raise InputError(message, typed, *match.span())
                warnings.warn(f"{match[0]} is read as {near}. For {far}, write the brackets.", stacklevel=4)
