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

# Splits f into (algebraic parts, remainder): f = (Σ parts)′ + remainder, which is linear in f, and 0 if it can be.
Reducer = Callable[[Element], tuple[list[AlgebraicPart], Element]]
LogPolynomial = dict[LogPowers, Element]  # Σ coefficient·Lᵏ, as {k: coefficient}

MAX_UNKNOWNS = 100  # in the linear system for related logarithms


def integrate_log_polynomial(
    terms: Mapping[LogPowers, Element],
    derivatives: Sequence[Element],
    field: FunctionField,
    reduce: Reducer,
    lowest: int,
) -> Integral:
    """Integrate Σ terms[k]·Lᵏ·dx by parts, from the highest degree down to `lowest`, where L′ is `derivatives`.

    The result has the steps, the first obstruction if there is one, and the integrand without logarithms that is still
    to be integrated. If `lowest` is 0, multiples of L′ are taken out of that too, which only shortens the answer.
    Raises ZeroDivisionError if a divisor is 0 on some branches.
    """
    zero, origin = field.tower.zero, (0,) * len(derivatives)
    integrand = defaultdict(lambda: zero, terms)
    steps: dict[LogPowers, ByPartsStep] = {}
    failures: list[Remainder] = []
    for degree in range(max(map(sum, terms)), lowest - 1, -1):
        reductions = {k: reduce(a) for k, a in integrand.items() if a and sum(k) == degree}
        remainders = {k: remainder for k, (_, remainder) in reductions.items() if remainder}
        find_constants = _solve_for_constants if degree else _shortening_constants
        constants, unmatched, errors = find_constants(remainders, derivatives, field)
        for k, c in constants.items():
            steps[k] = steps.get(k, ByPartsStep(k, [], zero, zero))._replace(constant=c)
            if degree == 0:
                integrand[origin] -= c * derivatives[k.index(1)]
        if errors and not failures:
            k, error = next(iter(errors.items()))
            is_proof = _are_linearly_independent(derivatives, field) and not any(reduce(d)[0] for d in derivatives)
            obstruction = NoConstantSolution(k, error) if is_proof else RelatedLogarithms()
            failures.append(Remainder(remainders.get(k, zero), 0, obstruction))
        if degree == 0:
            break
        for k in reductions.keys() | unmatched.keys():
            steps[k] = step = ByPartsStep(k, reductions[k][0] if k in reductions else [], zero, unmatched.get(k, zero))
            for j, lower in adjacent_monomials(k, -1):
                integrand[lower] -= step.value * derivatives[j] * k[j]
    sorted_steps = sorted(steps.values(), key=_descending_degree_key)
    return Integral(remainders=failures, steps=sorted_steps, log_free_integrand=integrand[origin])


def _solve_for_constants(
    remainders: LogPolynomial, derivatives: Sequence[Element], field: FunctionField
) -> tuple[LogPolynomial, LogPolynomial, LogPolynomial]:
    """Seek a polynomial Q in the logarithms, with constant coefficients, whose derivative is `remainders`.

    Return (Q, remainders − Q′, errors). On success the last two are empty. Otherwise `errors` has a nonzero witness for
    each monomial that fails, and Q is empty or only shortens the remainders.
    """
    solved = {k: _constant_combination(remainder, derivatives, field) for k, remainder in remainders.items()}
    if errors := {k: error for k, (_, error) in solved.items() if error}:
        return *_shortening_constants(remainders, derivatives, field)[:2], errors
    rows = {k: row for k, (row, _) in solved.items()}
    constants, unmatched = _polynomial_from_gradient(rows, remainders, derivatives)
    if not unmatched:
        return constants, {}, {}
    are_related = not _are_linearly_independent(derivatives, field)
    if are_related and (constants := _constants_for_related_logs(rows, derivatives, field)):
        return constants, {}, {}
    return {}, remainders, unmatched


def _constants_for_related_logs(
    rows: dict[LogPowers, list[Element]], derivatives: Sequence[Element], field: FunctionField
) -> LogPolynomial:
    """Return a polynomial Q with constant coefficients and Q′ = Σ rows[k][j]·Lⱼ′·Lᵏ, where the L′ are dependent.

    That is so for log x and log 2x; the rows use only independent L′. The method is undetermined coefficients. The
    result is empty if there is no Q, or if there would be too many unknowns.
    """
    count = len(derivatives)
    degree = sum(next(iter(rows)))
    zero = field.tower.zero
    if comb(count + degree, degree + 1) > MAX_UNKNOWNS:
        return {}
    lower, upper = (
        [tuple(map(indices.count, range(count))) for indices in combinations_with_replacement(range(count), d)]
        for d in (degree, degree + 1)
    )
    coordinates = [_constant_combination(derivative, derivatives, field)[0] for derivative in derivatives]
    images = [{lower_k: [c * k[j] for c in coordinates[j]] for j, lower_k in adjacent_monomials(k, -1)} for k in upper]
    matrix = [[c for k in lower for c in image.get(k, [zero] * count)] for image in (*images, rows)]
    return {k: -c for k, c in zip(upper, left_kernel(matrix).get(len(upper), ())) if c}


def _shortening_constants(
    remainders: LogPolynomial, derivatives: Sequence[Element], field: FunctionField
) -> tuple[LogPolynomial, LogPolynomial, LogPolynomial]:
    """Seek a polynomial Q in the logarithms, with constant coefficients, that makes remainders − Q′ shorter.

    Return (Q, remainders − Q′, {}), with no errors. Q is empty if nothing shorter is found.
    """
    rows = {k: _shortening_multipliers(remainder, derivatives, field) for k, remainder in remainders.items()}
    constants, unmatched = _polynomial_from_gradient(rows, remainders, derivatives)
    is_shorter = sum(map(_complexity, unmatched.values())) < sum(map(_complexity, remainders.values()))
    return (constants, unmatched, {}) if is_shorter else ({}, remainders, {})


def _descending_degree_key(step: ByPartsStep) -> tuple[int, ...]:
    """Return a sort key that puts the steps in descending total degree, and then in descending exponents."""
    return -sum(step.powers), *(-k for k in step.powers)


def _polynomial_from_gradient(
    rows: dict[LogPowers, list[Element]], remainders: LogPolynomial, derivatives: Sequence[Element]
) -> tuple[LogPolynomial, LogPolynomial]:
    """Return (Q, remainders − Q′), where ∂Q/∂Lⱼ = Σ rows[k][j]·Lᵏ if any polynomial has these partial derivatives.

    Q comes from Euler's formula for homogeneous polynomials. Zero coefficients are left out of both.
    """
    constants: LogPolynomial = {}
    unmatched = dict(remainders)
    for k, row in rows.items():
        for j, higher in adjacent_monomials(k, 1):
            constants[higher] = row[j] / sum(higher) + constants.get(higher, 0)
    for k, c in constants.items():
        if c:
            for j, lower in adjacent_monomials(k, -1):
                unmatched[lower] = unmatched.get(lower, 0) - c * derivatives[j] * k[j]
    return {k: c for k, c in constants.items() if c}, {k: a for k, a in unmatched.items() if a}


def _constant_combination(
    target: Element, basis: Sequence[Element], field: FunctionField
) -> tuple[list[Element], Element]:
    """Solve target = Σ c[i]·basis[i] for locally constant c, and return (c, error), with error 0 on success.

    Otherwise the error is 0 on each branch on which there are such c. Dividing by the first function and
    differentiating removes that function (Wronski).
    """
    if not basis or not target:
        return [target.tower.zero] * len(basis), target
    if not basis[0]:
        constants, error = _constant_combination(target, basis[1:], field)
        return [basis[0], *constants], error
    quotient, *others = (function / basis[0] for function in (target, *basis[1:]))
    constants, error = _constant_combination(field.derivative(quotient), list(map(field.derivative, others)), field)
    return [quotient - sum((c * other for c, other in zip(constants, others)), target.tower.zero), *constants], error


def _are_linearly_independent(functions: Sequence[Element], field: FunctionField) -> bool:
    """Whether the functions are linearly independent over constants. Raises ZeroDivisionError if branches differ."""
    if not functions:
        return True
    if not functions[0]:
        return False
    unit = functions[0].inverse()
    return _are_linearly_independent([field.derivative(function * unit) for function in functions[1:]], field)


def _shortening_multipliers(remainder: Element, derivatives: Sequence[Element], field: FunctionField) -> list[Element]:
    """Return constants c, chosen greedily, that make remainder − Σ c[j]·derivatives[j] short. Any would be right."""
    multipliers = []
    for derivative in derivatives:
        choices = [field.tower.zero]
        if remainder and derivative:
            choices += _candidate_multipliers(remainder / derivative, derivative, field)
        best = min(choices, key=lambda c: _complexity(remainder - c * derivative))
        multipliers.append(best)
        remainder -= best * derivative
    return multipliers


def _candidate_multipliers(quotient: Element, derivative: Element, field: FunctionField) -> Iterator[Element]:
    """Yield constants c that may make (quotient − c)·derivative short: the quotient itself, if it is constant.

    Otherwise, for its term r in K(x): the constant term of r at infinity, and the values of r at poles of `derivative`.
    """
    if not field.derivative(quotient):
        yield quotient
        return
    for rational in (field.base(c) for powers, c in quotient.monomials() if not powers):
        top, bottom = rational.numerator(), rational.denominator()
        yield field.tower((top // bottom)[0])
        for prime, _ in lowest_terms(field.base(derivative.denominator()).inverse()).poles:
            # Squaring tells a true pole from a branch point such as that of 1/√prime.
            is_pole = not field.base((derivative * derivative * field.tower(prime)).denominator()) % prime
            if is_pole and bottom % prime and (value := value_modulo(rational, prime)).degree() == 0:
                yield field.tower(value)


def _complexity(function: Element) -> int:
    """Return a measure of a function's length: its numerator's terms, plus 4 for each degree of its denominator."""
    return len(function.num) + 4 * function.denominator().degree() if function else 0
