"""Linear algebra: small matrices over K(x) or K[x]/(p), and the linear dependence of elements over K."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .element import Element
from .polynomials import common_denominator, compose, linear_relations
from .quotients import inverse_modulo
from .tower import Tower

Vector = list[Element]
Matrix = list[Vector]


def concatenate_coefficients(polynomials: Sequence[Element], lengths: Iterable[int]) -> Element:
    """One polynomial that holds the coefficients of several, each of degree less than its length."""
    total, offset = polynomials[0], 0
    for polynomial, length in zip(polynomials[1:], lengths):
        offset += length
        total += polynomial.left_shift(offset)
    return total


def vector_times_matrix(coefficients: Sequence[Element], rows: Sequence[Vector]) -> Vector:
    """The row vector `coefficients` times the matrix `rows`."""
    if len(rows) == 1:
        return [coefficients[0] * entry for entry in rows[0]]
    total = [coefficients[0].tower.zero] * len(rows[0])
    for coefficient, row in zip(coefficients, rows):
        if coefficient:
            total = [old + coefficient * entry if entry else old for old, entry in zip(total, row)]
    return total


def _gauss_jordan(rows: Matrix, modulus: Element | None) -> tuple[dict[int, Vector], dict[int, Vector]]:
    """Gauss and Jordan on (rows | identity): the pivot rows by column, and the dependent rows by position."""
    tower, width = rows[0][0].tower, len(rows[0])

    def reduce_entries(row: Vector) -> Vector:
        return [entry % modulus if entry else entry for entry in row] if modulus else row

    def clear_column(row: Vector, column: int, pivot: Vector) -> Vector:
        return reduce_entries(vector_times_matrix([tower.one, -row[column]], [row, pivot])) if row[column] else row

    pivots: dict[int, Vector] = {}
    dependent: dict[int, Vector] = {}
    for index, row in enumerate(rows):
        row = reduce_entries(row) + [tower(int(index == k)) for k in range(len(rows))]
        for column, pivot in pivots.items():
            row = clear_column(row, column, pivot)
        if (first := next((k for k in range(width) if row[k]), None)) is None:
            dependent[index] = row[width:]
        else:
            row = reduce_entries(
                vector_times_matrix([inverse_modulo(row[first], modulus) if modulus else row[first].inverse()], [row])
            )
            pivots = {column: clear_column(pivot, first, row) for column, pivot in pivots.items()} | {first: row}
    return {column: row[width:] for column, row in pivots.items()}, dependent


def left_kernel(rows: Matrix, modulus: Element | None = None) -> dict[int, Vector]:
    """A basis of the v with v·rows = 0. The vector under key k has 1 at k, and 0 at the other keys."""
    return _gauss_jordan(rows, modulus)[1]


def invert_matrix(rows: Matrix, modulus: Element | None = None) -> Matrix:
    """The inverse of a matrix that has one: over K(x), or with an irreducible modulus over K[x]/(modulus)."""
    if len(rows) == 1:
        return [[inverse_modulo(rows[0][0], modulus) if modulus else rows[0][0].inverse()]]
    pivots = _gauss_jordan(rows, modulus)[0]
    return [pivots[column] for column in range(len(rows))]


def determinant(rows: Matrix) -> Element:
    """By Bareiss's elimination, in which polynomial entries stay polynomial."""
    divisor = rows[0][0].tower.one
    while len(rows) > 1:
        if (first := next((k for k, row in enumerate(rows) if row[0]), None)) is None:
            return divisor.tower.zero
        pivot, unit = rows[first], divisor.inverse() * (-1) ** first
        rest = rows[:first] + rows[first + 1 :]
        rows = [
            [(pivot[0] * entry - row[0] * above) * unit for entry, above in zip(row[1:], pivot[1:])] for row in rest
        ]
        divisor = pivot[0] * (-1) ** first
    return rows[0][0]


def kronecker_substitution(functions: Sequence[Element], base: Tower) -> list[Element]:
    """Polynomials in K[x] with the same K-linear relations as the given elements of a tower over K(x)."""
    tower = functions[0].tower
    denominator = common_denominator(functions, tower)
    cleared = [function * denominator for function in functions]
    images, stride = list(tower.variables), max(function.degree() for function in cleared) + 1
    for name in tower.function_names:
        images[tower.generators[name].position] = tower.x.num**stride
        stride *= tower.generators[name].degree
    return [base.polynomial(base.project(function.num.compose(*images))) for function in cleared]


def minimal_polynomial(element: Element, modulus: Element, limit: int) -> Element | None:
    """That of an element of K[x]/(modulus), unless its degree is above the limit."""

    def powers() -> Iterator[Element]:
        power = element.tower.one
        for _ in range(limit):
            yield power
            power = power * element % modulus
        yield power

    return next(linear_relations(powers(), limit + 1), None)


def change_generator(element: Element, name: str, base: Tower) -> tuple[Tower, Element] | None:
    """Present base(name) as base(element): that tower, and the old generator in it. None if it is a subfield."""
    size = element.tower.generators[name].degree
    powers = [element.tower.one]
    for _ in range(size):
        powers.append(powers[-1] * element)
    rows = [power.substitute({name: base.x}, base) for power in powers]
    found = linear_relations([*rows, base.x], size + 2)
    if (minimal := next(found)).degree() < size:
        return None
    tower, root = base.adjoin_constant(minimal, name)
    return tower, compose(tower(base.x ** (size + 1) - next(found)), root)
