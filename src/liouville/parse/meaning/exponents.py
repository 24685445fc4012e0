"""Checks on powers that wait until the variable is known: their bases, and where an exponent ends."""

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
    """Raise InputError for 0^n, for the name Ae in Ae^x, and for x^(n + k) if x^k is past the limits on size."""
    for node in (node for node in source.calls if node.name == POWER):
        base, exponent = (source._replace(tree=argument).normalised() for argument in node.arguments)
        if rational_term(base) == (0, True):
            raise source.error("a power of 0 needs a positive rational exponent", node)
        if mentions(node, variables):
            rational_power = Product(1, ((base, rational_term(exponent)[0]),))
            spans = [(rational_power, *span[1:]) for span in source.spans if span[0] == node]
            input_limits.check_size(source._replace(tree=rational_power, spans=spans))
        is_suspect = source.words and type(base) is str and base not in declared and re.fullmatch("[A-Za-z]e", base)
        if is_suspect and mentions(exponent, variables):
            raise source.error(f"{base} could be one name or {str(base)[0]}*e: write the sign", base)


def check_ambiguous_operands(sources: Sequence[Source], variables: Set[str]) -> None:
    """Raise InputError for e^2x, x^2n, x^1/n or sin 2*x, where it is unclear where the exponent or the angle ends."""
    for text in {source.words.text: None for source in sources if source.words}:
        if not MAYBE_AMBIGUOUS_OPERAND.search(text):
            continue
        any_variable = f"(?:{'|'.join(map(re.escape, sorted(variables)))})"
        for pattern in AMBIGUOUS_OPERANDS:
            if match := re.search(pattern.format(x=any_variable), text):
                head, operand, sign, following = match.groups()
                tail = (sign or "*") + following
                short, long = f"{head}({operand.strip()}){tail}", f"{head}({operand.strip()}{tail})"
                raise InputError(f"this could be {short} or {long}: write the one that you mean", text, *match.span())
