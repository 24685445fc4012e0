"""Expression trees. A number is an int or a Fraction, and a symbol is its name. Powers are principal.

The classes take their parts as given. The functions `add`, `multiply` and `power` tidy up, by rules that hold for
all complex values: they never split √(ab) or cancel √(x²).

>>> multiply(power(8, HALF), "x", power("x", HALF))
Product(coefficient=2, factors=((2, Fraction(1, 2)), ('x', Fraction(3, 2))))
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import floor, trunc
from typing import Final, NamedTuple, TypeAlias

from flint import fmpq, fmpz

Number: TypeAlias = int | Fraction
Expr: TypeAlias = "int | Fraction | str | Sum | Product | Call"

HALF = Fraction(1, 2)
NUMBERS: Final = (int, Fraction)
NOT_NUMBERS: Final = (str, tuple)  # far quicker to test for than Fraction, which is an abstract class's child


class Sum(NamedTuple):
    terms: tuple[Expr, ...]


class Product(NamedTuple):
    """coefficient·Π base^exponent."""

    coefficient: Number
    factors: tuple[tuple[Expr, Number], ...]


class Call(NamedTuple):
    """A function under its name in SymPy."""

    name: str
    arguments: tuple[Expr, ...]


IMAGINARY = Product(1, ((-1, HALF),))


def number(value: fmpq | Number) -> Number:
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
    return value.numerator if value.denominator == 1 else value


def call(name: str, *arguments: Expr) -> Call:
    return Call(name, arguments)


def add(*terms: Expr) -> Expr:
    """A flat sum with at most one number. Other like terms are not collected."""
    flat: list[Expr] = []
    place = None
    for whole in terms:
        for term in whole.terms if type(whole) is Sum else (whole,):
            if isinstance(term, NOT_NUMBERS):
                flat.append(term)
            elif place is not None:
                flat[place] = number(flat[place] + term)  # type: ignore[operator]
            elif term:
                place = len(flat)
                flat.append(term)
    if place is not None and not flat[place]:
        del flat[place]
    return Sum(tuple(flat)) if len(flat) > 1 else flat[0] if flat else 0


def multiply(*factors: Expr) -> Expr:
    coefficient: Number = 1
    powers: list[tuple[Expr, Number]] = []
    for factor in factors:
        if type(factor) is Product:
            powers += factor.factors
            factor = factor.coefficient
        elif isinstance(factor, NOT_NUMBERS):
            powers.append((factor, 1))
            continue
        if type(factor) is not int or factor != 1:
            coefficient = factor if type(coefficient) is int and coefficient == 1 else coefficient * factor
    return product(coefficient, powers)


def product(coefficient: Number, powers: Iterable[tuple[Expr, Number]]) -> Expr:
    """Collect equal bases and sort the symbols. No base is a product with a whole exponent."""
    bases: list[Expr] = []
    exponents: list[Number] = []
    surds: list[tuple[Number, Number]] = []
    for base, exponent in powers:
        if not isinstance(base, NOT_NUMBERS):
            surds.append((base, exponent))
        elif base in bases:
            exponents[bases.index(base)] += exponent
        else:
            bases.append(base)
            exponents.append(exponent)
    if not coefficient:
        return 0
    factors = [
        (base, exponent if type(exponent) is int else number(exponent))
        for base, exponent in zip(bases, exponents)
        if exponent
    ]
    if len(places := [i for i, base in enumerate(factors) if type(base[0]) is str]) > 1:
        for place, factor in zip(places, sorted([factors[i] for i in places])):
            factors[place] = factor
    if surds:
        coefficient, roots = _surds(coefficient, tuple(surds))
        factors[:0] = roots
    if any(type(base) is Product and type(exponent) is int for base, exponent in factors):
        return multiply(coefficient, *(power(base, exponent) for base, exponent in factors))
    if type(coefficient) is not int:
        coefficient = number(coefficient)
    if not factors:
        return coefficient
    if len(factors) == 1 and factors[0][1] == 1 and coefficient == 1:
        return factors[0][0]
    return Product(coefficient, tuple(factors))


def power(base: Expr, exponent: Number) -> Expr:
    if type(exponent) is not int:
        exponent = number(exponent)
    if type(exponent) is int:
        if exponent == 1:
            return base
        if isinstance(base, NUMBERS):
            return number(Fraction(base) ** exponent)
        if type(base) is Product:
            return product(
                Fraction(base.coefficient) ** exponent if base.coefficient != 1 else 1,
                [(inner, times * exponent) for inner, times in base.factors],
            )
        return Product(1, ((base, exponent),)) if exponent else 1
    if type(base) is Product and base.coefficient > 0:
        if all(isinstance(inner, NUMBERS) and inner > 0 for inner, _ in base.factors):
            return product(1, [(base.coefficient, exponent), *((inner, k * exponent) for inner, k in base.factors)])
        if base.coefficient == 1 and len(base.factors) == 1 and -1 < base.factors[0][1] < 1:
            return power(base.factors[0][0], base.factors[0][1] * exponent)
    return 0 if base == 0 else product(1, [(base, exponent)])


@lru_cache(maxsize=1024)
def _surds(coefficient: Number, surds: tuple[tuple[Number, Number], ...]) -> tuple[Number, list[tuple[Expr, Number]]]:
    """Write a product of roots of numbers with small whole bases, each on the side of the bar that it shortens."""
    exponents: dict[int, Number] = {}
    for base, exponent in surds:
        for part, sign in ((abs(base.numerator), 1), (base.denominator, -1)):
            for prime, times in small_factors(part):
                exponents[prime] = exponents.get(prime, 0) + sign * times * exponent
    turn = sum((exponent for base, exponent in surds if base < 0), start=0)
    coefficient = Fraction(coefficient) * (-1) ** (floor(turn) % 2)
    grouped: dict[Number, int] = {}
    for prime, exponent in sorted(exponents.items()):
        coefficient *= Fraction(prime) ** floor(exponent)
        if rest := exponent - floor(exponent):
            if coefficient.denominator % prime == 0:
                coefficient, rest = coefficient * prime, rest - 1
            grouped[rest] = grouped.get(rest, 1) * prime
    roots: list[tuple[Expr, Number]] = [(base, exponent) for exponent, base in grouped.items()]
    return number(coefficient), roots + [(-1, turn % 1)] * bool(turn - trunc(turn))


def small_factors(value: int) -> list[tuple[int, int]]:
    """Factors of a positive integer. A large cofactor is left whole, since factoring it could take very long."""
    factors = fmpz(value).factor() if value < 2**64 else fmpz(value).factor_smooth(16)
    return [(int(prime), int(times)) for prime, times in factors]


def negate(expression: Expr) -> Expr:
    if type(expression) is Sum:
        return Sum(tuple(map(negate, expression.terms)))
    if type(expression) is Product and (expression.coefficient != -1 or len(expression.factors) > 1):
        return Product(-expression.coefficient, expression.factors)
    return multiply(-1, expression)


def divide(numerator: Expr, denominator: Expr) -> Expr:
    return multiply(numerator, power(denominator, -1))


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    return term.coefficient < 0 if type(term) is Product else not isinstance(term, NOT_NUMBERS) and term < 0


def children(expression: Expr) -> Iterable[Expr]:
    if type(expression) is Product:
        return [base for base, _ in expression.factors]
    return expression.terms if type(expression) is Sum else expression.arguments if type(expression) is Call else ()


def walk(expression: Expr) -> Iterator[Expr]:
    pending = [expression]
    while pending:
        yield (node := pending.pop())
        pending += children(node)


def symbols(expression: Expr) -> set[str]:
    return {node for node in walk(expression) if type(node) is str}


def rebuild(expression: Expr, leaf: Callable[[str], Expr] = str) -> Expr:
    """The tidy form of a tree, with each symbol replaced by leaf(symbol)."""
    if type(expression) is Product:
        return multiply(expression.coefficient, *(power(rebuild(base, leaf), k) for base, k in expression.factors))
    if type(expression) is Sum:
        return add(*(rebuild(term, leaf) for term in expression.terms))
    if type(expression) is Call:
        return Call(expression.name, tuple(rebuild(argument, leaf) for argument in expression.arguments))
    return leaf(expression) if type(expression) is str else expression


def size(expression: Expr) -> int:
    """About how many names, numbers and operators are printed."""
    if type(expression) is Product:
        coefficient = expression.coefficient
        total = (coefficient.denominator != 1) * 2 + (abs(coefficient.numerator) != 1) * 2 - 1
        for base, exponent in expression.factors:
            if type(exponent) is int:
                total += 1 if exponent in (1, -1) else 3
            else:
                total += 2 if exponent.denominator == 2 and abs(exponent.numerator) == 1 else 5
            total += 1 if type(base) is str else size(base)
        return total
    if type(expression) is Sum:
        return sum(map(size, expression.terms)) + len(expression.terms) - 1
    if type(expression) is Call:
        return sum(map(size, expression.arguments)) + 1
    return 3 if type(expression) is Fraction else 1


def shortest(*candidates: Expr) -> Expr:
    return min(candidates, key=size) if len(candidates) > 1 else candidates[0]
