"""The problems that are timed: a fixed list, and families that grow in one measure each."""

from math import prod

EVERYDAY = [
    "1/(x**4 + 4*x + 3)",
    "(3*x + 5)/(x**2 + 2*x + 7)**3",
    "(p + q*x)/(x**2*(a + b*x)**3)",
    "x**3*sqrt(2*x + 7)",
    "sqrt(a*x**2 + b*x + c)/x",
    "1/((x**2 + 3)*sqrt(x**2 + 5))",
    "(a + b*x)**(1/3)/(c + x)",
    "x**2/(x**4 + 3)**(3/4)",
    "sqrt(x + sqrt(x**2 + 4))/x",
    "(x**2 - 3)/((x**2 + 3)*sqrt(x**4 + 9))",
    "x/sqrt(x**4 + 10*x**2 - 96*x - 71)",
    "x/sqrt(x**4 + 10*x**2 - 96*x - 72)",
    "sin(x)**3*cos(x)**4",
    "1/(a + b*cos(x))**2",
    "sqrt(tan(x))",
    "1/sqrt(exp(2*x) + 3)",
    "x**2*(a + b*x)**n",
    "x**2*log(x**2 + 3)",
    "x*asin(x)**2",
    "x**2*exp(a*x)*sin(b*x)",
]


def genus(g):
    """The derivative of atanh(x/y) on y² = x^(2g+1) + x + 3."""
    n = 2 * g + 1
    return f"({2 - n}*x**{n} + x + 6)/((x**{n} - x**2 + x + 3)*sqrt(x**{n} + x + 3))"


def multiplicity(m):
    return f"1/((x + 2)**{m}*sqrt(x**2 + 1))"


def torsion_order(n):
    """On y² = xⁿ + (x + 1)², for odd n, the function x + 1 + y has a single zero, of order n."""
    return f"({n - 2}*x + {n})/(x*sqrt(x**{n} + (x + 1)**2))"


def high_torsion(g):
    """A point of order 2g² + 2g + 1 in genus g (Leprévost 1992). Its function is too high for Günther's method."""
    top = f"{2 * g * g}*x*(x - 1)**{g - 1} - x**{g} - {2 * g * g + 2 * g + 1}*(x - 1)**{g}"
    return f"({top})/(x*sqrt((x**{g} + (x - 1)**{g})**2 - 4*x**{g + 1}*(x - 1)**{g}))"


def near_torsion(g):
    """Congruent to a logarithm modulo the primes of the Cartier test, so that only the divisor's order refutes it."""
    n, shift = 2 * g + 1, prod(p for p in range(17, 100) if all(p % d for d in (2, 3, 5, 7)))
    return f"({n - 2}*x + {n})/(x*sqrt(x**{n} + {shift}*x**3 + (x + 1)**2))"


def residue_degree(r):
    """dt/(tʳ − t − 1) for t = √(x³ + 2)/x."""
    return f"(x**3 - 4)/(x**2*sqrt(x**3 + 2)*((sqrt(x**3 + 2)/x)**{r} - sqrt(x**3 + 2)/x - 1))"


def parameters(k):
    return f"1/({'*'.join(f'(x + a{i})' for i in range(k))}*sqrt(x**2 + 1))"


def root_index(n):
    return f"1/(x**{n} + 2)**(1/{n})"


FAMILIES = {
    genus: [1, 2, 5, 10, 20, 50],
    multiplicity: [2, 10, 30, 100, 250, 500],
    torsion_order: [3, 5, 9, 15, 21, 29],
    high_torsion: [2, 3, 4, 6, 9, 12],
    near_torsion: [2, 4, 6, 8, 10, 12],
    residue_degree: [2, 3, 5, 7, 9, 12],
    parameters: [1, 2, 4, 6, 8, 10],
    root_index: [2, 3, 4, 6, 9, 12],
}
