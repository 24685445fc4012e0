"""Integration by parts, decided: polynomials in functions L whose derivatives are algebraic (Risch 1969).

An elementary integral of Σ aₖ·Lᵏ is such a polynomial too, plus logarithms (Liouville). So from the top degree down,
each coefficient has to be b′ + c·L′, for an algebraic b and a constant c. Hermite's reduction is linear and leaves L′
as it is, so that is one linear equation between remainders. The last coefficient is an algebraic integrand.

With several L's, the constants of one degree have to be the partial derivatives of one polynomial.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement
from math import comb

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.linear import left_kernel
from ..algebra.quotients import value_modulo
from .integral import (
    AlgebraicPart,
    ByPartsStep,
    Integral,
    LogPowers,
    NoConstantSolution,
    RelatedLogarithms,
    Remainder,
    adjacent_monomials,
)

# A function f as the derivative of some algebraic parts, plus a remainder that is linear in f, and 0 if it can be.
Reducer = Callable[[Element], tuple[list[AlgebraicPart], Element]]
LogPolynomial = dict[LogPowers, Element]

MAX_UNKNOWNS = 100


def integrate_log_polynomial(
    terms: Mapping[LogPowers, Element], slopes: Sequence[Element], field: FunctionField, reduce: Reducer, lowest: int
) -> Integral:
    """The steps for Σ terms[k]·Lᵏ·dx, where L′ is `slopes`, and the first obstruction if there is one.

    If the `lowest` degree is 0, multiples of L′ are taken out of the last coefficient too, which only shortens the
    answer. Raises ZeroDivisionError if a divisor is 0 on some branches.
    """
    zero, origin = field.tower.zero, (0,) * len(slopes)
    todo, steps, failures = defaultdict(lambda: zero, terms), dict[LogPowers, ByPartsStep](), list[Remainder]()
    for degree in range(max(map(sum, terms)), lowest - 1, -1):
        level = {k: reduce(a) for k, a in todo.items() if a and sum(k) == degree}
        rests = {k: rest for k, (_, rest) in level.items() if rest}
        constants, left, errors = (
            _solve_for_constants(rests, slopes, field) if degree else _shortening_constants(rests, slopes, field)
        )
        for k, c in constants.items():
            steps[k] = steps.get(k, ByPartsStep(k, [], zero, zero))._replace(constant=c)
            todo[origin] -= zero if degree else c * slopes[k.index(1)]
        for k, error in list(errors.items())[: not failures]:
            is_free = _are_linearly_independent(slopes, field) and not any(reduce(slope)[0] for slope in slopes)
            failures.append(
                Remainder(rests.get(k, zero), 0, NoConstantSolution(k, error) if is_free else RelatedLogarithms())
            )
        for k in level.keys() | left.keys() if degree else ():
            steps[k] = step = ByPartsStep(k, level[k][0] if k in level else [], zero, left.get(k, zero))
            for j, lower in adjacent_monomials(k, -1):
                todo[lower] -= step.value * slopes[j] * k[j]
    return Integral(
        remainders=failures, steps=sorted(steps.values(), key=_descending_degree_key), log_free_integrand=todo[origin]
    )


def _solve_for_constants(
    rests: LogPolynomial, slopes: Sequence[Element], field: FunctionField
) -> tuple[LogPolynomial, LogPolynomial, LogPolynomial]:
    """A polynomial with constant coefficients, what its derivative leaves of these terms, and why, if anything."""
    solved = {k: _constant_combination(rest, slopes, field) for k, rest in rests.items()}
    if errors := {k: error for k, (_, error) in solved.items() if error}:
        return *_shortening_constants(rests, slopes, field)[:2], errors
    constants, left = _polynomial_from_gradient(rows := {k: row for k, (row, _) in solved.items()}, rests, slopes)
    if (
        left
        and not _are_linearly_independent(slopes, field)
        and (other := _constants_for_related_logs(rows, slopes, field))
    ):
        return other, {}, {}
    return ({}, rests, left) if left else (constants, {}, {})


def _constants_for_related_logs(
    rows: dict[LogPowers, list[Element]], slopes: Sequence[Element], field: FunctionField
) -> LogPolynomial:
    """Undetermined coefficients, for slopes such as those of log x and log 2x. The rows use only independent ones."""
    count, degree, zero = len(slopes), sum(next(iter(rows))), field.tower.zero
    if comb(count + degree, degree + 1) > MAX_UNKNOWNS:
        return {}
    lower, upper = (
        [tuple(map(own.count, range(count))) for own in combinations_with_replacement(range(count), d)]
        for d in (degree, degree + 1)
    )
    coordinates = [_constant_combination(slope, slopes, field)[0] for slope in slopes]
    images = [{below: [c * k[j] for c in coordinates[j]] for j, below in adjacent_monomials(k, -1)} for k in upper]
    matrix = [[c for k in lower for c in image.get(k, [zero] * count)] for image in (*images, rows)]
    return {k: -c for k, c in zip(upper, left_kernel(matrix).get(len(upper), ())) if c}


def _shortening_constants(
    rests: LogPolynomial, slopes: Sequence[Element], field: FunctionField
) -> tuple[LogPolynomial, LogPolynomial, LogPolynomial]:
    """The same for one that only makes the terms shorter."""
    constants, left = _polynomial_from_gradient(
        {k: _shortening_multipliers(rest, slopes, field) for k, rest in rests.items()}, rests, slopes
    )
    is_shorter = sum(map(_complexity, left.values())) < sum(map(_complexity, rests.values()))
    return (constants, left, {}) if is_shorter else ({}, rests, {})


def _descending_degree_key(step: ByPartsStep) -> tuple[int, ...]:
    return -sum(step.powers), *(-k for k in step.powers)


def _polynomial_from_gradient(
    rows: dict[LogPowers, list[Element]], rests: LogPolynomial, slopes: Sequence[Element]
) -> tuple[LogPolynomial, LogPolynomial]:
    """The polynomial with these partial derivatives if there is one (Euler); and what it leaves of the remainders."""
    constants, left = dict[LogPowers, Element](), dict(rests)
    for k, row in rows.items():
        for j, higher in adjacent_monomials(k, 1):
            constants[higher] = row[j] / sum(higher) + constants.get(higher, 0)
    for k, c in constants.items():
        for j, lower in adjacent_monomials(k, -1) if c else ():
            left[lower] = left.get(lower, 0) - c * slopes[j] * k[j]
    return {k: c for k, c in constants.items() if c}, {k: rest for k, rest in left.items() if rest}


def _constant_combination(
    target: Element, basis: Sequence[Element], field: FunctionField
) -> tuple[list[Element], Element]:
    """Locally constant c's with target = Σ c·basis, and 0; or else an error, which is 0 wherever there are such c's.

    Dividing by the first function and differentiating removes it (Wronski).
    """
    if not basis or not target:
        return [target.tower.zero] * len(basis), target
    if not basis[0]:
        found, error = _constant_combination(target, basis[1:], field)
        return [basis[0], *found], error
    quotient, *others = (function / basis[0] for function in (target, *basis[1:]))
    found, error = _constant_combination(field.derivative(quotient), list(map(field.derivative, others)), field)
    return [quotient - sum((c * other for c, other in zip(found, others)), target.tower.zero), *found], error


def _are_linearly_independent(functions: Sequence[Element], field: FunctionField) -> bool:
    """Whether they are linearly independent over the constants, on every branch."""
    if not functions or not functions[0]:
        return not functions
    unit = functions[0].inverse()
    return _are_linearly_independent([field.derivative(function * unit) for function in functions[1:]], field)


def _shortening_multipliers(rest: Element, slopes: Sequence[Element], field: FunctionField) -> list[Element]:
    """Constants whose multiples of the slopes leave little of a remainder. Any would be right."""
    found = []
    for slope in slopes:
        choices = [field.tower.zero, *(_candidate_multipliers(rest / slope, slope, field) if rest and slope else ())]
        found.append(c := min(choices, key=lambda c: _complexity(rest - c * slope)))
        rest -= c * slope
    return found


def _candidate_multipliers(quotient: Element, slope: Element, field: FunctionField) -> Iterator[Element]:
    """The quotient if it is constant; or else the values of its rational part that cancel a pole of the slope."""
    if not field.derivative(quotient):
        yield quotient
        return
    for rational in (field.base(c) for powers, c in quotient.monomials() if not powers):
        top, bottom = rational.numerator(), rational.denominator()
        yield field.tower((top // bottom)[0])
        for prime, _ in lowest_terms(field.base(slope.denominator()).inverse()).poles:
            is_pole = not field.base((slope * slope * field.tower(prime)).denominator()) % prime  # and no branch point
            if is_pole and bottom % prime and (found := value_modulo(rational, prime)).degree() == 0:
                yield field.tower(found)


def _complexity(function: Element) -> int:
    """A pole counts for more than a few terms."""
    return len(function.num) + 4 * function.denominator().degree() if function else 0
