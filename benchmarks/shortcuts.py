"""What each shortcut saves: one typical integral with it, and with the general procedure alone."""

import time
from unittest import mock

from problems import near_torsion, parameters

import liouville


def gives(value):
    return lambda *_: value


# The shortcut, the name that it goes by, what that is replaced with to turn it off, and an integrand.
SHORTCUTS = [
    (
        "Own curve",
        "pipeline.algebraic.integrand_curve_of",
        gives(None),
        "2*x/(5*(x**2 + 3)**(4/5)*(1 + (x**2 + 3)**(2/5)))",
    ),
    ("Characters", "fields.decision.has_only_simple_radicals", gives(False), "sqrt(x)/(x + 2) + (x + 1)**(1/3)"),
    ("Change of variable", "fields.decision.try_unnest", gives(False), "sqrt(x + sqrt(x**2 + 4))/x"),
    ("Günther's logarithms", "integration.procedure.two_term_logarithm", gives(None), "1/(x**5 + 2)**(1/5)"),
    (
        "Tangent to a conic",
        "integration.gunther._is_unsplit_conic",
        gives(False),
        "1/((x**3 + a*x + b)*sqrt(x**2 + c*x + d))",
    ),
    ("Cartier operator", "integration.procedure.cartier_obstruction", gives(None), "1/((x - 2)*sqrt(x**13 + x + 3))"),
    ("Giant steps", "curves.class_order.MAX_LINEAR_SEARCH", 10**9, near_torsion(8)),
    ("Eigenforms", "integration.procedure._split_by_character", gives([]), "(x + 2)/(x*(x**4 + 16)**(1/4))"),
    (
        "Powers of a parameter",
        "integration.procedure._split_by_parameter",
        gives([]),
        "(a + b*x)/((x**2 + x + 1)*(x**3 + 1)**(1/3))",
    ),
    (
        "Low fractions",
        "algebra.quotients._reconstruction_degrees",
        gives(None),
        "(2*x**3 + a*x**2 + 3*b*x**2 + 2*a*b*x)*(x + b)**3/(x**10*(x + a)**5 - 2*(x + b)**5)",
    ),
    ("Long denominators apart", "integration.residues.LONG_DENOMINATOR_TERMS", 10**9, parameters(9)),
    ("Check pole by pole", "integration.check.MANY_PARAMETERS", 10**9, parameters(7)),
    (
        "Powers that join",
        "render.hyperexponential.HyperexponentialRenderer._is_irreducible",
        gives(False),
        "x**3*(a + b*x)**n",
    ),
]


def measure(integrand):
    """The best of five times in milliseconds, and the answer's length."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        answer = str(liouville.integrate(integrand, continuous=False))
        times.append(time.perf_counter() - start)
    return min(times) * 1000, len(answer)


if __name__ == "__main__":
    print("| Shortcut | Times slower without it | Answer's length with, without |")
    for name, target, stand_in, integrand in SHORTCUTS:
        quick, short = measure(integrand)
        with mock.patch(f"liouville.{target}", stand_in):
            slow, long = measure(integrand)
        print(f"| {name} | {slow / quick:.1f} | {short}, {long} |", flush=True)
