from itertools import islice

import pytest

from liouville.algebra.derivation import FunctionField
from liouville.algebra.tower import Tower
from liouville.curves import class_order
from liouville.curves.curve import CyclicCurve
from liouville.curves.divisors import Divisor
from liouville.curves.good_reduction import good_primes
from liouville.curves.integral_basis import general_curve
from liouville.curves.torsion import InfiniteOrder, decide_torsion

LINE = Tower(("x",), "x")
RING = LINE.with_variable("y")


def curve_of(equation):
    return general_curve(FunctionField(LINE.adjoin_function(equation(RING["x"], RING.x))))


def point(curve, x, y):
    one, root = curve.field.tower.one, curve.field.tower.root("y")
    return Divisor.from_generators(
        curve.order, [curve.coordinates(f) for f in (curve.field.tower.x - x * one, root - y)]
    )


@pytest.mark.parametrize(
    ("equation", "genus"),
    [
        (lambda x, y: y**2 - x**2 * (x + 1), 0),
        (lambda x, y: x**3 + y**3 - 3 * x * y, 0),
        (lambda x, y: (x**2 + y**2) ** 2 - x**2 + y**2, 0),
        (lambda x, y: y**2 - x**4 * (x**3 + 1), 1),
        (lambda x, y: x**3 * y + y**3 + x, 3),
        (lambda x, y: x**5 + y**5 - 1, 6),
    ],
)
def test_genus(equation, genus):
    curve = curve_of(equation)
    assert curve.genus == len(curve.holomorphic_basis()) == genus


@pytest.mark.parametrize(("n", "a", "b"), [(2, 1, 1), (3, 1, 2), (4, 2, 1), (4, 3, 3), (6, 2, 3)])
def test_the_closed_form_of_a_cyclic_curve_agrees_with_the_general_algorithm(n, a, b):
    general = curve_of(lambda x, y: y**n - x**a * (x**2 + 1) ** b)
    base = general.field.base
    cyclic = CyclicCurve(general.field, general.field.tower["y"], n, base.one, [(base.x, a), (base.x**2 + 1, b)])
    assert cyclic.genus == cyclic.order.genus == general.genus
    assert sorted(cyclic.order.degrees) == general.order.degrees


def test_torsion_orders():
    """On y² = x³ + 1, (2, 3) has order 6, and its double minus a fibre has order 3."""
    curve = curve_of(lambda x, y: y**2 - x**3 - 1)
    assert decide_torsion([(point(curve, 2, 3), 2)], curve.branch_primes).multiple == 3
    assert decide_torsion([(point(curve, 2, 3), 1), (point(curve, -1, 0), 1)], curve.branch_primes).multiple == 3
    assert decide_torsion([(point(curve, 0, 1), 1), (point(curve, -1, 0), 1)], curve.branch_primes).multiple == 6


def test_a_point_of_infinite_order():
    curve = curve_of(lambda x, y: y**2 - x**3 + 2)
    assert isinstance(decide_torsion([(point(curve, 3, 5), 2)], curve.branch_primes), InfiniteOrder)


@pytest.mark.parametrize(
    "equation",
    [
        lambda x, y: y**2 - x**5 - 3 * x - 1,
        lambda x, y: y**2 - x**8 - x - 1,
        lambda x, y: y**3 - x**4 - 2 * x - 1,
        lambda x, y: y**3 + x * y**2 - x**4 - 3 * x - 1,
    ],
)
def test_giant_steps_find_the_order_that_counting_does(equation, monkeypatch):
    curve = curve_of(equation)
    rows, orders = (point(curve, 0, 1) ** len(curve.order)).rows, []
    for prime, order in islice(good_primes(curve.order, curve.branch_primes), 2):
        divisor = Divisor(order, [[prime(a) for a in row] for row in rows])
        for counted in 10**6, 1, 5:
            monkeypatch.setattr(class_order, "MAX_LINEAR_SEARCH", counted)
            orders.append(class_order.divisor_class_order(divisor))
    assert orders == [orders[0]] * 3 + [orders[3]] * 3
    assert max(orders) > 5


def test_giant_steps_where_no_element_of_the_basis_tells_the_sheets_apart(monkeypatch):
    x = LINE.x
    inner = LINE.adjoin_radical("y", (x**2 + x + 1).num, 2)
    curve = general_curve(FunctionField(tower := inner.adjoin_radical("z", (x**2 + 2 * x + 4).num, 2)))
    place = Divisor.from_generators(
        curve.order, [curve.coordinates(f) for f in (tower.x, tower["y"] - 1, tower["z"] - 2)]
    )
    prime, order = next(good_primes(curve.order, curve.branch_primes))
    divisor = Divisor(order, [[prime(a) for a in row] for row in (place**4).rows])
    monkeypatch.setattr(class_order, "MAX_LINEAR_SEARCH", 10**6)
    counted = class_order.divisor_class_order(divisor)
    monkeypatch.setattr(class_order, "MAX_LINEAR_SEARCH", 2)
    assert class_order.divisor_class_order(divisor) == counted > 2


def test_primes_that_divide_the_discriminant_are_not_good():
    curve = curve_of(lambda x, y: y**2 - 7 * (x**3 - x) * (x - 4))
    primes = good_primes(curve.order, curve.branch_primes)
    assert [next(primes)[0].p for _ in range(2)] == [11, 13]
