"""An integral basis that is normal at infinity, for any tower of algebraic functions (Trager 1984)."""

from __future__ import annotations

from ..algebra.derivation import FunctionField
from ..algebra.element import Element
from ..algebra.factoring import factor
from ..algebra.lattice import height, reduce_lattice
from ..algebra.linear import Matrix, determinant, invert_matrix, left_kernel, vector_times_matrix
from ..algebra.polynomials import common_denominator, compose, product_of_powers
from ..algebra.tower import Tower
from .curve import Connection, Curve, monomial_coordinates
from .order import Order


def general_curve(field: FunctionField) -> Curve:
    """Return the curve of a tower that is a field, by computing an integral basis that is normal at infinity.

    More than one basis element of degree 0 shows that the field has constants outside K, and so that the curve is
    not absolutely irreducible. The caller has to test for that.
    """
    tower, base = field.tower, field.base
    monomials = [tower.one]
    for name in tower.function_names:
        monomials = [
            monomial * tower[name] ** k for monomial in monomials for k in range(tower.generators[name].degree)
        ]
    products = [[monomial_coordinates(u * v, field) for v in monomials] for u in monomials]
    monomial_order = _order_from_products(products, [])

    finite = monomial_order.basis
    for prime, multiplicity in factor(determinant(monomial_order.trace_form())):
        if multiplicity > 1:
            finite = _maximal_order_at(monomial_order, finite, prime)

    reciprocal = base.x.inverse()
    flipped = monomial_order.map_table(lambda entry, *_: compose(entry, reciprocal))
    integral_monomials = [
        vector_times_matrix([base.x ** _degree_bound_at_infinity(monomial)], [row])
        for monomial, row in zip(monomials, monomial_order.basis)
    ]
    flipped_basis = _maximal_order_at(flipped, integral_monomials, base.x)
    infinite = [[compose(entry, reciprocal) for entry in row] for row in flipped_basis]

    rows, degrees = _normalise_at_infinity(finite, infinite, base)
    basis = [sum((tower(a) * monomial for a, monomial in zip(row, monomials) if a), tower.zero) for row in rows]
    inverse = invert_matrix(rows)
    derivatives = [vector_times_matrix(monomial_coordinates(field.derivative(w), field), inverse) for w in basis]
    entries = [a for row in derivatives for a in row]
    candidates = [prime for prime, _ in factor(common_denominator(entries, base))]
    branch_primes = [prime for prime in candidates if any(_has_pole(a, prime) for a in entries)]
    denominator = product_of_powers(((prime, 1) for prime in branch_primes), base)
    matrix = [vector_times_matrix([denominator], [row]) for row in derivatives]
    connection = Connection(branch_primes, denominator, matrix, degrees)
    return Curve(field, basis, Order(_change_basis(monomial_order, rows).table, degrees), connection, inverse)


def _has_pole(function: Element, prime: Element) -> bool:
    """Whether a rational function has a pole at the roots of an irreducible polynomial.

    A tower's denominator is a norm, so it is not enough that the prime divides it.
    """
    numerator, denominator = function.numerator(), function.denominator()
    while not denominator % prime:
        if numerator % prime:
            return True
        numerator, denominator = numerator // prime, denominator // prime
    return False


def _order_from_products(products: list[Matrix], degrees: list[int]) -> Order[Element]:
    """Return the order in which wᵢ·wⱼ has the coordinates products[i][j]."""
    return Order([[[(k, a) for k, a in enumerate(row) if a] for row in rows] for rows in products], degrees)


def _change_basis(order: Order[Element], rows: Matrix) -> Order[Element]:
    """Return the order on the basis whose coordinates in the old one are `rows`. Its `degrees` are left empty."""
    inverse = invert_matrix(rows)
    lower = [[vector_times_matrix(order.multiply(u, v), inverse) for v in rows[: i + 1]] for i, u in enumerate(rows)]
    return _order_from_products([[lower[max(i, j)][min(i, j)] for j in range(len(rows))] for i in range(len(rows))], [])


def _degree_bound_at_infinity(monomial: Element) -> int:
    """Return a k for which monomial/xᵏ is integral at infinity, from the degrees in the generators' moduli."""
    tower = monomial.tower
    bounds = {tower.main_index: 1}
    for name in reversed(tower.function_names):
        position, degree, modulus, _ = tower.generators[name]
        bounds[position] = max(
            (
                -(-sum(int(powers[k]) * bound for k, bound in bounds.items()) // (degree - int(powers[position])))
                for powers in modulus.monoms()[1:]
            ),
            default=0,
        )
    return sum(int(power) * bounds.get(k, 0) for k, power in enumerate(monomial.num.degrees()))


def _maximal_order_at(ambient: Order[Element], rows: Matrix, prime: Element) -> Matrix:
    """Enlarge the order with the basis `rows` until it is integrally closed at a prime, and return its basis.

    Both bases are in coordinates of `ambient`. This is Zassenhaus's Round 2. In characteristic 0 the radical is the
    kernel of the trace form. An order is closed exactly when nothing more multiplies its radical into itself.
    """
    order = _change_basis(ambient, rows)
    unit = prime.inverse()
    while True:
        nilpotent = left_kernel(order.trace_form(), prime)
        radical = [nilpotent.get(k) or vector_times_matrix([prime], [row]) for k, row in enumerate(order.basis)]
        inverse = invert_matrix(radical)
        actions = [
            [a for v in radical for a in vector_times_matrix(order.multiply(u, v), inverse)] for u in order.basis
        ]
        if not (multipliers := left_kernel(actions, prime)):
            return rows
        enlarged = [
            vector_times_matrix([unit], [multipliers[k]]) if k in multipliers else row
            for k, row in enumerate(order.basis)
        ]
        order = _change_basis(order, enlarged)
        rows = [vector_times_matrix(row, rows) for row in enlarged]


def _normalise_at_infinity(finite: Matrix, infinite: Matrix, base: Tower) -> tuple[Matrix, list[int]]:
    """Return (an integral basis that is normal at infinity, its degrees), from the bases `finite` and `infinite`.

    The finite integral basis is written in the local one at infinity, and reduced: the heights are then the degrees.
    """
    inverse = invert_matrix(infinite)
    rows = [vector_times_matrix(row, inverse) for row in finite]
    denominator = common_denominator((a for row in rows for a in row), base)
    shifts = [-denominator.degree()] * len(rows)
    reduced = reduce_lattice((vector_times_matrix([denominator], [row]) for row in rows), shifts)
    basis = [vector_times_matrix([denominator.inverse()], [vector_times_matrix(row, infinite)]) for row in reduced]
    degrees = [height(row, shifts)[0] for row in reduced]
    if degrees.count(0) == 1:
        basis[0] = finite[0]
    return basis, degrees
