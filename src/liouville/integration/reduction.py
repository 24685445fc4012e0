"""Split a differential into an exact part and a remainder whose poles are as simple as they can be.

Hermite (1872) does it for rational functions, Tikhomandritsky for square roots, and Trager (1984) on any curve.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..algebra.linear import Matrix, Vector, combine, invert
from ..algebra.polynomials import Factors, inverse_modulo, product
from ..algebra.tower import Element
from ..curves.curve import Connection


@dataclass(frozen=True)
class Reduction:
    """The differential is d(Σ exact) + numerators·dx/denominator, in coordinates.

    Each vector of `exact` is a polynomial or a partial fraction. The denominator is the product of `primes`.
    `second_kind` says that no function removes the remainder's multiple pole at infinity. But for that pole, the
    remainder is `at_infinity`·dx/x + …, in the local basis there.
    """

    exact: list[Vector]
    numerators: Vector
    denominator: Element
    primes: list[Element]
    second_kind: bool
    at_infinity: Vector


def reduce(connection: Connection, numerators: Vector, poles: Factors) -> Reduction:
    """Reduce Σ numerators[i]·wᵢ·dx/Π poles. No root of a denominator is ever needed."""
    base, primes = connection.denominator.tower, [prime for prime, _ in poles]
    if missing := [(prime, 1) for prime in connection.branch if prime not in primes]:
        numerators, poles = combine([product(missing, base)], [numerators]), poles + missing
        primes += [prime for prime, _ in missing]
    exact: list[Vector] = []
    for index, (prime, multiplicity) in enumerate(poles):
        if multiplicity > 1:
            others = product([(done, 1) for done in primes[:index]] + poles[index + 1 :], base)
            fractions, numerators = _lower_pole(connection, numerators, prime, multiplicity, others)
            exact += fractions
    return _lower_infinity(connection, exact, numerators, primes)


def _derivative(connection: Connection, vector: Vector) -> Vector:
    """The connection's denominator times the derivative of Σ vector[i]·wᵢ."""
    turned = combine(vector, connection.matrix)
    return [a.derivative() * connection.denominator + b for a, b in zip(vector, turned)]


def _resolvent(matrix: Matrix, shift: int, modulus: Element | None = None) -> Matrix:
    """The inverse of matrix + shift."""
    return invert([[a + shift if i == j else a for j, a in enumerate(row)] for i, row in enumerate(matrix)], modulus)


def _lower_pole(
    connection: Connection, numerators: Vector, prime: Element, multiplicity: int, others: Element
) -> tuple[list[Vector], Vector]:
    """From numerators/(others·prime^multiplicity), take partial fractions until that pole is simple.

    The eigenvalues of the connection's residue lie in [0, 1), so each step's system can be solved.
    """
    slope, spare = others * prime.derivative(), others * prime // connection.denominator
    unit, fractions = inverse_modulo(slope, prime), []
    ramified = prime in connection.branch
    residue = [[a * spare * unit % prime for a in row] for row in connection.matrix] if ramified else []
    for k in range(multiplicity - 1, 0, -1):
        top = [a % prime * unit % prime for a in numerators]
        top = [a % prime for a in combine(top, _resolvent(residue, -k, prime))] if ramified else [a / -k for a in top]
        if any(top):
            fractions.append(combine([prime**-k], [top]))
            numerators = [
                a - spare * b + slope * (c * k) for a, b, c in zip(numerators, _derivative(connection, top), top)
            ]
        numerators = [a // prime for a in numerators]
    return fractions, numerators


def _lower_infinity(
    connection: Connection, exact: list[Vector], numerators: Vector, primes: list[Element]
) -> Reduction:
    """Find the principal part at infinity of the integral, and subtract those of its terms that are polynomials.

    Any other term is an obstruction: a function with that pole would have a finite pole as well.
    """
    base, degrees = connection.denominator.tower, connection.degrees
    denominator = product(((prime, 1) for prime in primes), base)
    size, unit = denominator.degree(), denominator.leading_coefficient().inverse()
    if degrees == [0]:
        whole, rest = divmod(numerators[0], denominator)
        exact = [*exact, [Element(base, whole.num.integral(base.main), whole.den)]] if whole else exact
        return Reduction(exact, [rest], denominator, primes, False, [rest[size - 1] * unit if rest else rest])

    def coefficients(vector: Vector, height: int) -> Vector:
        return [a[height - degree] if height >= degree else base.zero for a, degree in zip(vector, degrees)]

    # Everything is multiplied by x^lift, so that terms with negative powers of x are polynomials too.
    lift, branch = max(degrees), connection.denominator
    spare, work = denominator // branch, [a.left_shift(lift) for a in numerators]
    polynomial, second_kind = [base.zero] * len(degrees), False
    residue: Matrix = []
    while any(work):
        order = max(a.degree() + degree for a, degree in zip(work, degrees) if a) - lift - size + 1
        if order <= 0:
            break
        residue = residue or [
            [
                a / branch.leading_coefficient() - degree * (i == j)
                for j, a in enumerate(coefficients(row, branch.degree() - 1 + degree))
            ]
            for i, (row, degree) in enumerate(zip(connection.matrix, degrees))
        ]
        leading = combine([a * unit for a in coefficients(work, order - 1 + size + lift)], _resolvent(residue, order))
        powers = [order - degree for degree in degrees]
        turned = combine([a.left_shift(power + lift) for a, power in zip(leading, powers)], connection.matrix)
        work = [
            a - spare * (b + (c * power).left_shift(power + lift - 1) * branch)
            for a, b, c, power in zip(work, turned, leading, powers)
        ]
        polynomial = [a + b.left_shift(power) if power >= 0 else a for a, b, power in zip(polynomial, leading, powers)]
        second_kind = second_kind or any(a and power < 0 for a, power in zip(leading, powers))
    if any(polynomial):
        exact = [*exact, polynomial]
        numerators = [a - spare * b for a, b in zip(numerators, _derivative(connection, polynomial))]
    at_infinity = [a * unit for a in coefficients(work, size + lift - 1)]
    return Reduction(exact, numerators, denominator, primes, second_kind, at_infinity)
