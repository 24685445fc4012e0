"""The checks on powers that wait until the variable is known: their bases, and how far an exponent reaches."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set

from ...errors import InputError
from ...expr.tree import POWER, Product, mentions, rational_term
from .. import input_limits
from ..source import Source

# A quick test that most input fails.
MAYBE_AMBIGUOUS_OPERAND = re.compile(r"(?:\^|\*\*)(?:-?[\w.\\]+ ?[A-Za-z]|1/)|[ns] ")
# Each has four groups: what takes an operand, the operand, a sign, and what may have been meant to belong to it.
AMBIGUOUS_OPERANDS = (
    r"(?<![\w.])([2-9](?:\^|\*\*))(-?[0-9.α-ω]+)()({x})(?![\w^])",
    r"(?<![A-Za-z_])([eE](?:\^|\*\*))(-?(?:[0-9.]+|[0-9.]*[a-zα-ω]|\\[a-z]+ ))()({x})(?![\w^])",
    r"((?:\b{x}|\))(?:\^|\*\*))(-?[0-9]+)()([mn])\b",
    r"(\w*\^)(1)(/)([a-z])\b",
    r"\b(sin|cos|tan) +(?!{x}\b)(\w+) ?(\*) ?({x})\b",
)


def check_symbolic_powers(source: Source, variables: Set[str], declared: Set[str]) -> None:
    """Refuse 0^n, the name in Ae^x, and a power whose exponent has a term that is past the limit on the degree."""
    for node in (node for node in source.calls if node.name == POWER):
        base, exponent = (source._replace(tree=part).normalised() for part in node.arguments)
        if rational_term(base) == (0, True):
            raise source.error("a power of 0 needs a positive rational exponent", node)
        if mentions(node, variables):
            whole = Product(1, ((base, rational_term(exponent)[0]),))
            input_limits.check_size(
                source._replace(tree=whole, spans=[(whole, *s[1:]) for s in source.spans if s[0] == node])
            )
        is_doubtful = source.words and type(base) is str and base not in declared and re.fullmatch("[A-Za-z]e", base)
        if is_doubtful and mentions(exponent, variables):
            raise source.error(f"{base} could be one name or {str(base)[0]}*e: write the sign", base)


def check_ambiguous_operands(sources: Sequence[Source], variables: Set[str]) -> None:
    """Refuse e^2x, x^2n, x^1/n and sin 2*x, where more may have been meant to belong to the exponent or the angle."""
    for typed in {source.words.text: None for source in sources if source.words}:
        for pattern in AMBIGUOUS_OPERANDS if MAYBE_AMBIGUOUS_OPERAND.search(typed) else ():
            if match := re.search(pattern.format(x=f"(?:{'|'.join(map(re.escape, sorted(variables)))})"), typed):
                head, u, sign, rest = match.groups()
                near, far = (f"{head}({u.strip()}{end}" for end in (f"){sign or '*'}{rest}", f"{sign or '*'}{rest})"))
                raise InputError(f"this could be {near} or {far}: write the one that you mean", typed, *match.span())
