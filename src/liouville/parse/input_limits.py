"""The stated limits on input. They are checked on the expression as written, before anything is multiplied out."""

from __future__ import annotations

from fractions import Fraction
from math import comb, log10
from typing import NamedTuple

from ..expr import tree
from ..expr.functions import TRANSCENDENTAL_FUNCTIONS
from ..expr.tree import Call, Expr, Number, Product, Sum, children, rational_term, symbols
from .source import Source

MAX_INPUT_LENGTH = 100_000
MAX_NESTING = 100
MAX_DEGREE, MAX_INDEX = tree.MAX_POWER_BITS, tree.MAX_ROOT_INDEX
MAX_INPUT_DIGITS = 4000
MAX_NAMES = 500
MAX_INPUT_TERMS = 1_000_000
MAX_COEFFICIENT_DIGITS = 100_000
MAX_TOTAL_DIGITS = 100_000_000
MAX_RANGES = 12
MAX_RELATIONS = 50
MAX_RELATION_DEGREE = 20

TOO_DEEP = f"brackets and powers are nested more than {MAX_NESTING} deep"
TOO_LONG = f"written out, an expression is limited to {MAX_INPUT_LENGTH:,} parts"
DEGREE_TOO_HIGH = f"the degree is limited to {MAX_DEGREE}"
ROOT_INDEX_TOO_HIGH = f"the index of a root is limited to {MAX_INDEX}"
TOO_MANY_NAMES = f"an expression is limited to {MAX_NAMES} different names"
TOO_MANY_RANGES = f"a multiple integral is limited to {MAX_RANGES} variables"
TOO_MANY_RELATIONS = f"the assumptions are limited to {MAX_RELATIONS} relations"
TOO_MANY_DIGITS = f"numbers are limited to {MAX_INPUT_DIGITS} digits"


def log10_height(value: Number) -> float:
    return log10(max(abs(value.numerator), value.denominator))


def simple_fraction(value: Number, tolerance: float | Fraction) -> Fraction | None:
    """A fraction of small numbers within a relative tolerance of the value, if there is one."""
    near = Fraction(value).limit_denominator(MAX_INDEX)
    return near if abs(near.numerator) <= 10**6 and abs(near - value) <= abs(near) * tolerance else None


class ExpandedSize(NamedTuple):
    """Estimates for an expression once it is multiplied out."""

    degree: int
    terms: int
    digits: float
    names: frozenset[Expr]


def check_size(source: Source) -> None:
    """Raise InputError at the first part that is past a limit."""
    _checked_expanded_size(source.tree, source)


def simplify_exponent(source: Source) -> Expr:
    """The rational number that an exponent tidies to, as n - n + 2 does; or else its tree."""
    if not isinstance(source.tree, tuple) or "oo" in symbols(source.tree):
        return source.tree
    check_size(source)
    k, is_rational = rational_term(source.normalised())
    return k if is_rational else source.tree


def check_assumption_size(source: Source) -> None:
    """`check` for an assumption, whose degree has a tighter limit."""
    if _checked_expanded_size(source.tree, source).degree > MAX_RELATION_DEGREE:
        raise source.error(f"the degree of an assumption is limited to {MAX_RELATION_DEGREE}", source.tree)


def _checked_expanded_size(node: Expr, source: Source) -> ExpandedSize:
    """A node's estimates, or InputError if it or a part of it is past a limit."""
    if isinstance(node, str) or (isinstance(node, Call) and node.name in TRANSCENDENTAL_FUNCTIONS):
        for argument in children(node):
            _checked_expanded_size(argument, source)
        return ExpandedSize(1, 1, 0, frozenset({node}))
    # A step function or a condition is worked with through sums of its arguments.
    if isinstance(node, Sum | Call):
        parts = [_checked_expanded_size(term, source) for term in children(node)]
        degree, terms = max(part.degree for part in parts), sum(part.terms for part in parts)
        size = max(part.digits for part in parts) + log10(len(parts))
    elif isinstance(node, Product):
        parts, degree, terms, size = [], 0, 1, log10_height(node.coefficient)
        for base, exponent in node.factors:
            parts.append(part := _checked_expanded_size(base, source))
            times = -(-abs(exponent.numerator) // exponent.denominator)
            degree, size = degree + times * part.degree, size + times * part.digits
            terms = min(terms * _monomial_count(part.terms, times), MAX_INPUT_TERMS + 1)
    else:
        return ExpandedSize(0, 1, log10_height(node), frozenset())
    names = frozenset(name for part in parts for name in part.names)
    terms = min(terms, _monomial_count(len(names) + 1, degree))
    if len(names) > MAX_NAMES:
        raise source.error(TOO_MANY_NAMES, node)
    if degree > MAX_DEGREE:
        raise source.error(DEGREE_TOO_HIGH, node)
    if size > MAX_COEFFICIENT_DIGITS:
        raise source.error(f"multiplied out, a number is limited to {MAX_COEFFICIENT_DIGITS:,} digits", node)
    if terms > MAX_INPUT_TERMS or terms * size > MAX_TOTAL_DIGITS:
        message = f"multiplied out, this is past the limit of {MAX_INPUT_TERMS:,} terms and {MAX_TOTAL_DIGITS:,} digits"
        raise source.error(message, node)
    return ExpandedSize(degree, terms, size, names)


def _monomial_count(kinds: int, times: int) -> int:
    """The number of monomials of a degree in some variables, or a number past MAX_TERMS if it is."""
    return comb(kinds + times - 1, min(times, kinds - 1, 20))
