"""Problems whose one answer has to hold at many values of the parameters, boundaries included."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from math import prod
from random import Random

from .formulas import SIGNS, Formula, X, call, lift, parse, sqrt
from .values import Point, digits

POINTS = 8
HALVES = [Fraction(k, 2) for k in (-6, -4, -3, -2, -2, -1, 0, 0, 0, 1, 2, 2, 2, 3, 4, 6)]
EXPONENTS = [Fraction(k, 2) for k in (-1, -1, -1, -1, -1, 1, 1, 1, -2, -2, -2, -4, -3, 3, 2)]
BOUNDS = ["0", "0", "0", "0", "1", "1", "-1", "2", "1/2", "1/sqrt(2)", "pi/2"]
CURVES = [("a*c", "b**2"), ("a**2 + b**2", "4"), ("a**2", "4*b"), ("a*b", "1"), ("a + b", "0"), ("Abs(a)", "1")]


@dataclass(frozen=True)
class Sweep:
    """An integral between `limits`, to be judged at each of `points`, all of which `assume` allows.

    `asked` is "value", or how an antiderivative is judged: by its "increase" between the limits, or by its "slope".
    The integrand is analytic but for the roots of `breaks`, which are at most quadratic, or `Level(wave, p, q)` for
    p + q*wave. Its exponents there are multiples of 1/`index`.

    A multiple integral has `inner` ranges, innermost first, and `breaks` as `regions` describes them. The
    parameters in `integers` are SymPy's integer symbols.
    """

    integrand: Formula
    breaks: tuple
    limits: tuple
    points: tuple
    asked: str = "value"
    assume: str | None = None
    continuous: bool = False
    index: int = 2
    inner: tuple = ()
    integers: tuple = ()

    @property
    def text(self):
        return str(self.integrand)


class SweepMaker:
    def __init__(self, seed):
        self.chance = Random(seed)
        self.pick, self.breaks = self.chance.choice, []
        self.parameters = [parse(text) for text in self.pick(["a"] * 4 + ["a b"] * 5 + ["a b c", "a cos(t)"]).split()]

    def constant(self):
        if not self.parameters or self.chance.random() < 0.4:
            return lift(self.pick([0, 0, 1, 1, -1, 2]))
        p, q = self.pick(self.parameters), self.pick(self.parameters)
        return self.pick([p] * 14 + [-1 * p, -1 * p, 2 * p, p + 1, p**2, p * q, p + q, 1 / p])

    def polynomial(self):
        p, q, r = (self.constant() for _ in range(3))
        lines = [X - p, X - p, X - p, p - X, X + p, p * X + q]
        quadratics = [X**2 + p, X**2 + p**2, p**2 - X**2, 1 - p * X**2, X**2 + 2 * p * X + q, p * X**2 + q * X + r]
        found = self.pick(lines * 2 + quadratics + [(p - X) * (X - q)])
        return found if "x" in found.names else self.polynomial()

    def product(self):
        self.breaks = [self.polynomial() for _ in range(self.pick([1, 1, 2, 2, 2, 3]))]
        return self.pick([1, 1, 1, X, self.parameters[0]]) * prod(p ** self.pick(EXPONENTS) for p in self.breaks)

    def step(self):
        p, q = self.polynomial(), self.pick([self.constant(), self.polynomial()])
        u, v = self.constant(), self.constant()
        below, above = call(self.pick(["Lt", "Le"]), X, u), call(self.pick(["Gt", "Ge"]), X, v)
        extreme = self.pick(["Max", "Min"])
        shapes = [(call(head, p), [p]) for head in ("Abs", "Abs", "sign", "Heaviside", "Heaviside")]
        shapes += [(call(extreme, p, q), [p - q])] * 3
        shapes += [
            (call(extreme, p, q, u), [p - q, p - u, q - u]),
            (call("Abs", call("Abs", p) - u), [p, p - u, p + u]),
            (sqrt(call(extreme, X, u) ** 2 + 1), [X - u]),
            (sqrt(call("Max", p, 0)), [p]),
            (_piecewise((p, below), q), [X - u]),
            (_piecewise((X, call("Gt", p, 0)), q), [p]),
            (_piecewise((p, below), (1, above), q), [X - u, X - v]),
            (_piecewise((p, call(self.pick(["And", "Or"]), below, above)), q), [X - u, X - v]),
        ]
        found, breaks = self.pick(shapes)
        self.breaks += breaks
        return found

    def point(self):
        """Binary fractions, so that a point on a boundary is exactly on it."""
        others = [Fraction(self.chance.randrange(-47, 48), 16) for _ in range(5)]
        return {name: self.pick(HALVES + others) for name in "abct"}

    def relations(self, names, point):
        """A chain of relations that holds at the point: its text, and its links."""
        terms = [*sorted(names), *(str(p) for p in self.parameters if p.head == "cos" and p.names <= names)]
        chains = [(term, self.pick(BOUNDS)) for term in terms * 2] + list(combinations(terms, 2))
        chains += [(*pair, self.pick(BOUNDS)) for pair in combinations(terms, 2)]
        chains += [(bound, term, "0") for term in terms if (bound := self.pick(BOUNDS)) != "0"]
        chains += [curve for curve in CURVES if parse(" + ".join(curve)).names <= names]
        heads = self.pick([["Lt", "Lt", "Lt", "Le"], ["Gt", "Gt", "Gt", "Ge"]])
        chain = sorted(self.pick(chains), key=lambda term: _at(point, parse(term)), reverse="Gt" in heads)
        text, links = chain[0], []
        for left, right in pairwise(chain):
            options = (call(head, parse(left), parse(right)) for head in heads + ["Ne"] * (len(chain) == 2))
            links.append(self.pick([link for link in options if _at(point, link)]))
            text += f" {SIGNS[links[-1].head]} {right}"
        return text, links

    def sweep(self, f, limits, counts, **options):
        names, first = call("Tuple", f, *limits, *options.get("inner", ())).names & set("abct"), self.point()
        chains = [self.relations(names, first) for _ in range(self.pick(counts) if names else 0)]
        allowed = call("And", *(link for _, links in chains for link in links))
        drawn = [point for point in (first, *(self.point() for _ in range(60))) if _at(point, allowed)]
        if not any(all(_at(point, call("Ne", *link.parts)) for link in allowed.parts) for point in drawn):
            # The assumptions may amount to an equation, which is refused.
            return self.sweep(f, limits, counts, **options)
        points = dict.fromkeys(tuple((name, point[name]) for name in sorted(names)) for point in drawn)
        assume = ", ".join(text for text, _ in chains) or None
        breaks = tuple(p for p in self.breaks if p.names - {"pi"} <= f.names)
        return Sweep(f, breaks, limits, tuple(map(dict, points))[:POINTS], assume=assume, **options)

    def limits(self):
        """Often a root, and now and then infinite."""
        roots = [p.parts[p.parts[0] is X] for p in self.breaks if p.head == "-" and X in p.parts]
        ends = [root for root in roots if "x" not in root.names] + [self.constant() for _ in range(3)]
        lower, upper = self.pick([*ends, lift(0), lift(0), parse("-oo")]), self.pick([*ends, lift(1), lift("oo")])
        return (lower, upper) if str(lower) != str(upper) else self.limits()

    def stretch(self):
        """Ends that are not breaks."""
        return tuple(lift(Fraction(k, 2) + Fraction(1, 13)) for k in sorted(self.chance.sample(range(-8, 8), 2)))

    def cases(self):
        """A product of powers, with parameters in its roots and limits."""
        return self.sweep(self.product(), self.limits(), [0, 0, 1, 1, 2, 3])

    def assumed(self):
        """The antiderivative of such a product: with assumptions, or continuous."""
        if self.pick([True, False]):
            return self.sweep(self.product(), self.stretch(), [1, 2, 3], asked="slope")
        return self.sweep(self.product(), self.stretch(), [0, 1, 2], asked="increase", continuous=True)

    def steps(self):
        """Sums and products of step functions, times a weight that may be singular."""
        self.parameters = self.pick([[], self.parameters[:1], self.parameters[:2]])
        f, line = self.step(), X - self.constant()
        if self.chance.random() < 0.5:
            f = self.pick([f * self.step(), f + self.pick([1, -1, X]) * self.step()])
        f *= self.pick([1] * 6 + [X, 1 / (X**2 + 1), sqrt(X**2 + 1), 1 / line, line**-2, 1 / sqrt(call("Abs", line))])
        self.breaks.append(line)
        if self.pick([True, False]):
            return self.sweep(f, self.limits(), [0, 0, 1, 2])
        return self.sweep(f, self.stretch(), [0, 0, 1, 2], asked="increase", continuous=self.chance.random() < 0.25)


def _piecewise(*cases):
    return call("Piecewise", *(call("Tuple", *case) for case in cases[:-1]), call("Tuple", cases[-1], "True"))


def _at(point, formula):
    return Point(point, digits(30))(formula)
