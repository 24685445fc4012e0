"""Hermite's reduction beside a weight with free exponents."""

from hypothesis import given, settings
from hypothesis import strategies as st

from liouville.algebra.polynomials import product_of_powers
from liouville.algebra.tower import Tower
from liouville.special.hypergeometric.form import HyperexponentialForm

TOWER = Tower(("x", "m", "n"), "x")
x, m, n = (TOWER[name] for name in "xmn")
PRIMES = [x, x + 1, x**2 + 2, x - 3]

# With m and −m, the degree of the weight is a whole number, on either side of 0.
exponents = st.tuples(st.sampled_from([0 * m, m, -m, n, -m / 2, TOWER.one / 2]), st.integers(-3, 3))
slopes = st.lists(exponents, min_size=3, max_size=3).map(
    lambda found: sum(((e + k) * p.derivative() / p for (e, k), p in zip(found, PRIMES[1:])), m / x)
)
functions = st.builds(
    lambda top, orders: (
        sum((c * x**k for k, c in enumerate(top)), TOWER.zero) * product_of_powers(zip(PRIMES, orders), TOWER)
    ),
    st.lists(st.integers(-3, 3), min_size=1, max_size=4),
    st.lists(st.integers(-2, 1), min_size=4, max_size=4),
)


@settings(max_examples=60)
@given(functions, slopes)
def test_a_derivative_has_no_remainder(s, slope):
    assert HyperexponentialForm(s.derivative() + s * slope, slope).reduction[:2] == (s, 0)


@settings(max_examples=25)
@given(functions, functions, slopes)
def test_a_derivative_does_not_change_the_remainder(r, s, slope):
    orders = HyperexponentialForm(TOWER.one, slope).normalising_orders()
    first, second = (
        HyperexponentialForm(own, slope).reduce_with_orders(orders) for own in (r, r + s.derivative() + s * slope)
    )
    assert (first.exact + s, first.remainder) == second[:2]
