"""Split a differential into an exact part and a remainder whose poles are as simple as they can be.

Hermite (1872) does it for rational functions, Tikhomandritsky for square roots, and Trager (1984) on any curve.
"""

from __future__ import annotations

from typing import NamedTuple

from ..algebra.element import Element
from ..algebra.factoring import lowest_terms
from ..algebra.linear import Matrix, Vector, invert_matrix, vector_times_matrix
from ..algebra.polynomials import Factors, common_denominator, product_of_powers
from ..algebra.quotients import inverse_modulo
from ..curves.curve import Connection
from .integral import AlgebraicPart


class Reduction(NamedTuple):
    """The differential is d(Σ exact) + numerators·dx/denominator, in coordinates.

    Each vector of `exact` is a polynomial or a partial fraction. The denominator is the product of `primes`.
    `second_kind` says that no function removes the remainder's multiple pole at infinity. But for that pole, the
    remainder is `at_infinity`·dx/x + …, in the local basis there; on the line that is left out.
    """

    exact: list[Vector]
    numerators: Vector
    denominator: Element
    primes: list[Element]
    is_second_kind: bool
    residue_at_infinity: Vector

    def algebraic_parts(self, basis: list[Element]) -> list[AlgebraicPart]:
        """The exact part, as multiples of the basis."""
        columns = ([vector[i] for vector in self.exact if vector[i]] for i in range(len(basis)))
        return [AlgebraicPart(w, pieces) for w, pieces in zip(basis, columns) if pieces]


def hermite_reduce(connection: Connection, numerators: Vector, poles: Factors) -> Reduction:
    """Reduce Σ numerators[i]·wᵢ·dx/Π poles. No root of a denominator is ever needed."""
    base, primes = connection.denominator.tower, [prime for prime, _ in poles]
    if missing := [(prime, 1) for prime in connection.branch_primes if prime not in primes]:
        numerators, poles = vector_times_matrix([product_of_powers(missing, base)], [numerators]), poles + missing
        primes += [prime for prime, _ in missing]
    exact: list[Vector] = []
    for index, (prime, multiplicity) in enumerate(poles):
        if multiplicity > 1:
            others = product_of_powers([(done, 1) for done in primes[:index]] + poles[index + 1 :], base)
            fractions, numerators = _reduce_finite_pole(connection, numerators, prime, multiplicity, others)
            exact += fractions
    return _reduce_at_infinity(connection, exact, numerators, primes)


def hermite_reduce_coordinates(connection: Connection, coordinates: Vector) -> Reduction:
    """Reduce Σ coordinates[i]·wᵢ·dx, for coordinates in K(x)."""
    denominator = common_denominator(coordinates, connection.denominator.tower)
    unit, poles = lowest_terms(denominator.inverse())
    return hermite_reduce(connection, [a * denominator * unit for a in coordinates], poles)


def _derivative_numerators(connection: Connection, vector: Vector) -> Vector:
    """The connection's denominator times the derivative of Σ vector[i]·wᵢ."""
    turned = vector_times_matrix(vector, connection.matrix)
    return [a.derivative() * connection.denominator + b for a, b in zip(vector, turned)]


def _resolvent(matrix: Matrix, shift: int, modulus: Element | None = None) -> Matrix:
    """The inverse of matrix + shift."""
    return invert_matrix(
        [[a + shift if i == j else a for j, a in enumerate(row)] for i, row in enumerate(matrix)], modulus
    )


def _reduce_finite_pole(
    connection: Connection, numerators: Vector, prime: Element, multiplicity: int, others: Element
) -> tuple[list[Vector], Vector]:
    """From numerators/(others·prime^multiplicity), take partial fractions until that pole is simple.

    The eigenvalues of the connection's residue lie in [0, 1), so each step's system can be solved.
    """
    slope, branch = others * prime.derivative(), connection.denominator
    spare = others * prime // branch if connection.branch_primes else others * prime
    unit, fractions = inverse_modulo(slope, prime), []
    ramified = prime in connection.branch_primes
    residue = [[a * spare * unit % prime for a in row] for row in connection.matrix] if ramified else []
    is_linear = prime.degree() == 1
    for k in range(multiplicity - 1, 0, -1):
        if any(top := [a % prime for a in numerators]):
            top = [a * unit for a in top]
            top = vector_times_matrix(top, _resolvent(residue, -k, prime)) if ramified else [a / -k for a in top]
            top = top if is_linear else [a % prime for a in top]
            fractions.append([a / prime**k for a in top])
            numerators = [a + slope * (b * k) for a, b in zip(numerators, top)]
            if connection.branch_primes or not is_linear:
                numerators = [a - spare * b for a, b in zip(numerators, _derivative_numerators(connection, top))]
        numerators = [a // prime for a in numerators]
    return fractions, numerators


def _reduce_at_infinity(
    connection: Connection, exact: list[Vector], numerators: Vector, primes: list[Element]
) -> Reduction:
    """Find the principal part at infinity of the integral, and subtract those of its terms that are polynomials.

    Any other term is an obstruction: a function with that pole would have a finite pole as well.
    """
    base, degrees = connection.denominator.tower, connection.degrees
    denominator = product_of_powers(((prime, 1) for prime in primes), base)
    if degrees == [0]:
        whole, rest = divmod(numerators[0], denominator) if primes else (numerators[0], base.zero)
        exact = [*exact, [Element(base, whole.num.integral(base.main_index), whole.den)]] if whole else exact
        return Reduction(exact, [rest], denominator, primes, False, [])

    def coefficients_at_height(vector: Vector, height: int) -> Vector:
        return [a[height - degree] if height >= degree else base.zero for a, degree in zip(vector, degrees)]

    def height(vector: Vector) -> int:
        return max([a.degree() + degree for a, degree in zip(vector, degrees) if a], default=-1)

    size, unit, branch = denominator.degree(), denominator.leading_coefficient().inverse(), connection.denominator
    polynomial, second_kind, work, lift = [base.zero] * len(degrees), False, numerators, 0
    if height(numerators) >= size:
        # Everything is multiplied by x^lift, so that terms with negative powers of x are polynomials too.
        lift, spare = max(degrees), denominator // branch if len(primes) > len(connection.branch_primes) else base.one
        work, turns = (
            [a.left_shift(lift) for a in numerators],
            [[spare * a.left_shift(1) for a in row] for row in connection.matrix],
        )
        residue = [
            [
                a * unit - degree if i == j else a * unit
                for j, a in enumerate(coefficients_at_height(row, size + degree))
            ]
            for i, (row, degree) in enumerate(zip(turns, degrees))
        ]
        while (order := height(work) - lift - size + 1) > 0:
            leading = vector_times_matrix(
                [a * unit for a in coefficients_at_height(work, order - 1 + size + lift)], _resolvent(residue, order)
            )
            for i, (a, degree) in enumerate(zip(leading, degrees)):
                if a:
                    power, step = order - degree, a.left_shift(order - degree + lift - 1)
                    slopes = [b + denominator * power if i == j else b for j, b in enumerate(turns[i])]
                    work = [old - step * b for old, b in zip(work, slopes)]
                    if power < 0:
                        second_kind = True
                    else:
                        polynomial[i] += a.left_shift(power)
        if any(polynomial):
            exact = [*exact, polynomial]
            if second_kind:
                numerators = [a - spare * b for a, b in zip(numerators, _derivative_numerators(connection, polynomial))]
            else:
                numerators = [Element(base, a.num / base.x.num**lift, a.den) for a in work]
    at_infinity = [a * unit for a in coefficients_at_height(work, size + lift - 1)]
    return Reduction(exact, numerators, denominator, primes, second_kind, at_infinity)
