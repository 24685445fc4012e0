"""Differential fields that are built by hand, with random elements. Each has its outermost monomial in t."""

from math import prod

from hypothesis import strategies as st

from liouville.algebra.derivation import FunctionField, Monomial, MonomialKind
from liouville.algebra.tower import Tower

PRIMITIVE, HYPEREXPONENTIAL = MonomialKind.PRIMITIVE, MonomialKind.HYPEREXPONENTIAL


def field(names, monomials, **squares):
    """The field in these one-letter names, given each monomial's (kind, derivative) and each root's square as text."""
    ring = Tower(tuple(names), "x")
    relations = {name: ((ring[name] ** 2 - element(ring, text)).num, ring.poly_one) for name, text in squares.items()}
    tower = Tower(tuple(names), "x", relations)
    return FunctionField(tower, {t: Monomial(kind, element(tower, text)) for t, (kind, text) in monomials.items()})


def element(tower, text):
    """The element of a tower that a Python expression in its names gives."""
    return tower(eval(text, {name: tower[name] for name in tower.names}))


FIELDS = {
    "x": field("x", {}),
    "log": field("tx", {"t": (PRIMITIVE, "1/x")}),
    "exp": field("tx", {"t": (HYPEREXPONENTIAL, "t")}),
    "exp of exp": field("tux", {"t": (HYPEREXPONENTIAL, "u*t"), "u": (HYPEREXPONENTIAL, "u")}),
    "tan": field("txi", {"t": (MonomialKind.HYPERTANGENT, "1 + t*t")}, i="-1"),
    "asinh": field("tyx", {"t": (PRIMITIVE, "1/y")}, y="x*x + 1"),
    "root of log": field("ytx", {"t": (PRIMITIVE, "1/x")}, y="t + x"),
}


def elements(tower):
    """Small polynomials in a tower's functions, over a product of up to two factors."""
    x, t = tower.x, tower["t" if "t" in tower.names else "x"]
    variables = st.sampled_from([tower[name] for name in tower.names])
    terms = st.builds(
        lambda c, factors: prod(factors, start=tower(c)),
        st.sampled_from([1, -1, 2, -3]),
        st.lists(variables, max_size=3),
    )
    divisors = st.lists(st.sampled_from([x, t, t + 1, t + x + 2, t * t + 1]), max_size=2)
    return st.builds(
        lambda above, below: sum(above, tower.zero) / prod(below, start=tower.one),
        st.lists(terms, min_size=1, max_size=3),
        divisors,
    )
