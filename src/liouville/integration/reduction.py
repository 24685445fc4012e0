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
    """A Hermite reduction: the differential is d(Σ exact) + numerators·dx/denominator, in coordinates on a basis.

    Each vector of `exact` is a polynomial or a partial fraction. The denominator is the product of `primes`.
    `is_second_kind` says that no function removes the remainder's multiple pole at infinity. Except for that pole, the
    remainder is coefficient_of_dx_over_x·dx/x + … in the local basis there, so its residue has the opposite sign. On
    the line, that coefficient is empty.
    """

    exact: list[Vector]
    numerators: Vector
    denominator: Element
    primes: list[Element]
    is_second_kind: bool
    coefficient_of_dx_over_x: Vector

    def algebraic_parts(self, basis: list[Element]) -> list[AlgebraicPart]:
        """Return the exact part as one `AlgebraicPart` for each element of the basis that occurs in it."""
        columns = ([vector[i] for vector in self.exact if vector[i]] for i in range(len(basis)))
        return [AlgebraicPart(w, fractions) for w, fractions in zip(basis, columns) if fractions]


def hermite_reduce(connection: Connection, numerators: Vector, poles: Factors) -> Reduction:
    """Split Σ numerators[i]·wᵢ·dx/Π poles into an exact part and a remainder whose finite poles are simple.

    The basis w is that of the connection. The pole at infinity is lowered too. No root of a denominator is needed.
    """
    base = connection.denominator.tower
    primes = [prime for prime, _ in poles]
    if missing := [(prime, 1) for prime in connection.branch_primes if prime not in primes]:
        numerators = vector_times_matrix([product_of_powers(missing, base)], [numerators])
        poles = poles + missing
        primes += [prime for prime, _ in missing]
    exact: list[Vector] = []
    for index, (prime, multiplicity) in enumerate(poles):
        if multiplicity > 1:
            others = product_of_powers([(done, 1) for done in primes[:index]] + poles[index + 1 :], base)
            fractions, numerators = _reduce_finite_pole(connection, numerators, prime, multiplicity, others)
            exact += fractions
    return _reduce_at_infinity(connection, exact, numerators, primes)


def hermite_reduce_coordinates(connection: Connection, coordinates: Vector) -> Reduction:
    """Return the Hermite reduction of Σ coordinates[i]·wᵢ·dx, for coordinates in K(x) on the connection's basis w."""
    denominator = common_denominator(coordinates, connection.denominator.tower)
    unit, poles = lowest_terms(denominator.inverse())
    return hermite_reduce(connection, [a * denominator * unit for a in coordinates], poles)


def _derivative_numerators(connection: Connection, vector: Vector) -> Vector:
    """Return the coordinates of (Σ vector[i]·wᵢ)′, multiplied by the connection's denominator."""
    from_basis = vector_times_matrix(vector, connection.matrix)
    return [a.derivative() * connection.denominator + b for a, b in zip(vector, from_basis)]


def _resolvent(matrix: Matrix, shift: int, modulus: Element | None = None) -> Matrix:
    """Return the inverse of matrix + shift·identity, modulo `modulus` if there is one."""
    return invert_matrix(
        [[a + shift if i == j else a for j, a in enumerate(row)] for i, row in enumerate(matrix)], modulus
    )


def _reduce_finite_pole(
    connection: Connection, numerators: Vector, prime: Element, multiplicity: int, others: Element
) -> tuple[list[Vector], Vector]:
    """Subtract derivatives from numerators/(others·prime^multiplicity) until the pole at `prime` is simple.

    Return (the partial fractions whose derivatives were subtracted, the new numerators over others·prime). The
    eigenvalues of the connection's residue lie in [0, 1), so each step's system can be solved.
    """
    derivative = others * prime.derivative()
    cofactor = others * prime // connection.denominator if connection.branch_primes else others * prime
    unit = inverse_modulo(derivative, prime)
    fractions = []
    is_ramified = prime in connection.branch_primes
    residue = [[a * cofactor * unit % prime for a in row] for row in connection.matrix] if is_ramified else []
    is_linear = prime.degree() == 1
    for k in range(multiplicity - 1, 0, -1):
        if any(leading := [a % prime for a in numerators]):
            leading = [a * unit for a in leading]
            if is_ramified:
                leading = vector_times_matrix(leading, _resolvent(residue, -k, prime))
            else:
                leading = [a / -k for a in leading]
            if not is_linear:
                leading = [a % prime for a in leading]
            fractions.append([a / prime**k for a in leading])
            numerators = [a + derivative * (b * k) for a, b in zip(numerators, leading)]
            if connection.branch_primes or not is_linear:
                numerators = [a - cofactor * b for a, b in zip(numerators, _derivative_numerators(connection, leading))]
        numerators = [a // prime for a in numerators]
    return fractions, numerators


def _reduce_at_infinity(
    connection: Connection, exact: list[Vector], numerators: Vector, primes: list[Element]
) -> Reduction:
    """Finish a Hermite reduction: lower the pole at infinity of numerators·dx/Π primes, and add to `exact`.

    Find the principal part at infinity of the integral, and subtract those of its terms that are polynomials. Any other
    term is an obstruction: a function with that pole would have a finite pole as well.
    """
    base, degrees = connection.denominator.tower, connection.degrees
    denominator = product_of_powers(((prime, 1) for prime in primes), base)
    if degrees == [0]:
        quotient, remainder = divmod(numerators[0], denominator) if primes else (numerators[0], base.zero)
        if quotient:
            exact = [*exact, [Element(base, quotient.num.integral(base.main_index), quotient.den)]]
        return Reduction(exact, [remainder], denominator, primes, False, [])

    def coefficients_at_height(vector: Vector, height: int) -> Vector:
        """Return the coefficient of x^(height − degrees[i]) in each vector[i]: the terms of that order at infinity."""
        return [a[height - degree] if height >= degree else base.zero for a, degree in zip(vector, degrees)]

    def height(vector: Vector) -> int:
        """Return the greatest deg vector[i] + degrees[i], which is the order of growth at infinity; -1 for zero."""
        return max([a.degree() + degree for a, degree in zip(vector, degrees) if a], default=-1)

    size, unit = denominator.degree(), denominator.leading_coefficient().inverse()
    polynomial = [base.zero] * len(degrees)
    is_second_kind = False
    lifted, lift = numerators, 0
    if height(numerators) >= size:
        # Everything is multiplied by x^lift, so that terms with negative powers of x are polynomials too.
        lift = max(degrees)
        cofactor = denominator // connection.denominator if len(primes) > len(connection.branch_primes) else base.one
        lifted = [a.left_shift(lift) for a in numerators]
        matrix = [[cofactor * a.left_shift(1) for a in row] for row in connection.matrix]
        residue = [
            [
                a * unit - degree if i == j else a * unit
                for j, a in enumerate(coefficients_at_height(row, size + degree))
            ]
            for i, (row, degree) in enumerate(zip(matrix, degrees))
        ]
        while (order := height(lifted) - lift - size + 1) > 0:
            highest = [a * unit for a in coefficients_at_height(lifted, order - 1 + size + lift)]
            leading = vector_times_matrix(highest, _resolvent(residue, order))
            for i, (a, degree) in enumerate(zip(leading, degrees)):
                if a:
                    power = order - degree  # the integral has the term a·x^power·wᵢ
                    multiplier = a.left_shift(power + lift - 1)
                    derivative = [b + denominator * power if i == j else b for j, b in enumerate(matrix[i])]
                    lifted = [old - multiplier * b for old, b in zip(lifted, derivative)]
                    if power < 0:
                        is_second_kind = True
                    else:
                        polynomial[i] += a.left_shift(power)
        if any(polynomial):
            exact = [*exact, polynomial]
            if is_second_kind:
                derivative = _derivative_numerators(connection, polynomial)
                numerators = [a - cofactor * b for a, b in zip(numerators, derivative)]
            else:
                numerators = [Element(base, a.num / base.x.num**lift, a.den) for a in lifted]
    at_infinity = [a * unit for a in coefficients_at_height(lifted, size + lift - 1)]
    return Reduction(exact, numerators, denominator, primes, is_second_kind, at_infinity)
