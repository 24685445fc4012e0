"""Multiple integrals, and their values by nested quadrature.

The variables are x, y and z, outermost first. A sweep's `breaks` are the values of y at which the integrand has a
corner, and `Pole(v, p)` if the integral over the variable v diverges where its range holds p.
"""

import re
from dataclasses import replace
from itertools import combinations, pairwise

import numpy

from .cases import SweepMaker
from .formulas import ARITHMETIC, call, parse
from .values import DOUBLES, Point

POINTS = 4
# The ranges, innermost first. P, Q and R stand for constants, and L and M for lines or parabolas in x.
FLAT = ["0 1; 0 1", "0 P; 0 Q", "P Q; R 1", "0 x; 0 P", "0 P-x; 0 P", "x P; Q R", "x**2 x; 0 P", "L M; P Q", "0 L; P 2"]
ROUND = ["-sqrt(P**2-x**2) sqrt(P**2-x**2); -P P", "0 sqrt(1-x**2); 0 1", "0 sqrt(x); 0 P**2", "0 Q*sqrt(1-x**2); -1 1"]
POLAR = ["0 P; 0 2*pi", "P Q; 0 pi", "0 P*cos(x); -pi/2 pi/2", "0 P+cos(x); 0 2*pi", "0 P/cos(x); 0 pi/4", "0 x; 0 pi"]
ENDLESS = ["0 oo; 0 oo", "x oo; 1 oo", "0 x; 0 oo", "-oo oo; P Q", "0 P; 1 oo"]
SOLID = ["0 1; 0 P; 0 1", "0 P-x-y; 0 P-x; 0 P", "0 y; 0 x; P Q", "0 x*y; x 1; 0 P", "x**2+y**2 1; 0 sqrt(1-x**2); 0 1"]
# Integrands, each with its corners after it.
SMOOTH = ["1", "x*y", "x**2+P*y**2", "(x+y+P)**3", "sqrt(x**2+y**2)", "1/sqrt(x**2+y**2)", "1/(1+x**2+y**2)"]
SMOOTH += ["y/sqrt(x**2+y**2+P**2)", "1/(x**2+y**2+P**2)**(3/2)", "log(x**2+y**2)", "exp(P*x+y)", "x*sin(x+Q*y)"]
CORNERS = ["Abs(y-L) L", "Max(y,L) L", "x*Min(x,y,P) x P", "Abs(x*y)", "Heaviside(y-L)*y L", "sqrt(Abs(y-L)) L"]
CORNERS += ["log(Abs(x-y)) x", "sqrt(x+y+P) -x-P", "1/(x+y+P) -x-P", "log(x+y+P) -x-P", "y/(1+x*y)", "exp(-Abs(x-y)) x"]
CORNERS += ["atan(y/x)", "x*exp(x*y)", "y*sqrt(1+x**3)", "sign(y-L)*x L", "1/sqrt(x*y)", "Abs(y**2-x**2) x -x"]
RADIAL = ["y", "y**2*sin(x)", "y**3*cos(x)**2", "y*sqrt(Q**2+y**2)", "y/(1+y**2)", "y*exp(-y**2)", "y*log(y**2)"]
RADIAL += ["y**2*Abs(cos(x))", "y*sqrt(P**2-y**2)", "y**2*sin(x)/sqrt(y**2+1-2*y*cos(x)) 1 -1", "y/(2+cos(x))"]
DYING = ["exp(-x-y)*(x+Q*y)", "1/(1+x**2+y**2)**2", "1/(x**2+y**2+R**2)**(3/2)", "1/(1+x+y)**3"]
DYING += ["1/((1+x**2)*(R**2+y**2))", "exp(-Max(x,y)) x", "exp(-R*x-y)*cos(x-y)"]
BULK = ["1", "x*y*z", "x**2+y**2+Q*z**2", "1/(1+x+y+z)**3", "exp(x+y+z)", "sin(x+y+z)", "sqrt(x+y+z)", "z*Abs(x-y) x"]
KINDS = [(FLAT, SMOOTH + CORNERS)] * 5 + [(ROUND, SMOOTH), (POLAR, RADIAL), (ENDLESS, DYING), (SOLID, BULK)]

FUNCTIONS = {name: getattr(numpy, name) for name in ("sin", "cos", "exp", "log", "sign")}
FUNCTIONS |= {"Abs": abs, "atan": numpy.arctan, "Heaviside": lambda u: u > 0, "Max": numpy.maximum, **ARITHMETIC}
FUNCTIONS |= {"Min": lambda u, v, w: numpy.minimum(numpy.minimum(u, v), w)}


class RegionMaker(SweepMaker):
    def filled(self, text):
        """The formulas in a text, with something drawn for each capital."""
        drawn = {letter: f"({self.polynomial() if letter in 'LM' else self.constant()})" for letter in "LMPQR"}
        rows = (row.split() for row in text.split(";"))
        return [[parse(re.sub(r"\b[LMPQR]\b", lambda match: drawn[match[0]], word)) for word in row] for row in rows]

    def multiple(self):
        """A double or triple integral. Some have a pole, which makes them diverge if it lies within its range."""
        self.parameters = self.pick([[], [], self.parameters[:1], self.parameters[:2]])
        regions, integrands = self.pick(KINDS)
        text = f"{self.pick(integrands)}; {self.pick(regions)}"
        try:
            (f, *corners), *ranges = self.filled(text)
        except ZeroDivisionError:
            return self.multiple()
        if any(str(lower) == str(upper) for lower, upper in ranges):
            return self.multiple()
        *inner, limits = (tuple(ends[:: self.pick([1] * 7 + [-1])]) for ends in ranges)
        if len(inner) == 1 and regions is not ENDLESS and self.chance.random() < 0.15:
            (lower, upper), name, p = inner[0], self.pick("xy"), self.constant()
            f += 1 / (name - p) / (upper - lower if name == "x" else self.pick([1, name - p]))
            corners.append(call("Pole", name, p))
        inner = tuple(call("Tuple", name, *ends) for name, ends in zip("zy"[-len(inner) :], inner))
        found = self.sweep(f, limits, [0, 1, 2, 3], inner=inner)
        return replace(found, breaks=tuple(corners), points=found.points[:POINTS])


def cubature(sweep, values):
    """The integral and its scale, or None if it diverges. Raises ArithmeticError unless two rules agree."""
    marks = [*sweep.inner[-1].parts[1:], *(p for p in sweep.breaks if p.head != "Pole"), parse("0")]
    marks = [p for p in marks if p.heads() <= {*ARITHMETIC, "name", "number"} and "oo" not in p.names]
    crossings = {root for p, q in combinations(marks, 2) for root in Point(values, DOUBLES).real_roots(p - q)}
    turns = [k * numpy.pi / 2 for k in range(-1, 4) if "pi" in call("Tuple", *sweep.limits).names]
    cuts = {"x": [parse(repr(float(root))) for root in {0, *crossings, *turns}], "y": marks, "z": []}
    rules = [(12, 3.1), (16, 3.25)] if len(sweep.inner) == 1 else [(5, 2.6), (6, 2.7)]
    with numpy.errstate(all="ignore"):
        rough, fine = (_nested(sweep, values, cuts, *rule) for rule in rules)
    if fine is None or rough is None:
        return None
    # The two sides of a pole may cancel, but then the scales differ.
    if not (abs(fine[0] - rough[0]) < 1e-8 * fine[1] and abs(fine[1] - rough[1]) < 1e-2 * fine[1]):
        raise ArithmeticError("the rule does not settle")
    return fine[0], 10 * fine[1]


def _nested(sweep, values, cuts, density, reach):
    """A product of tanh-sinh rules. Each variable's nodes are one flat array."""
    t = numpy.arange(-int(density * reach), int(density * reach) + 1, dtype=numpy.longdouble) / density
    nodes = 1 / (1 + numpy.exp(-3 * numpy.sinh(t)))
    masses, weights = 3 * numpy.cosh(t) * nodes * nodes[::-1] / density, numpy.ones(1)
    constants = {name: _long(value) for name, value in values.items()} | {
        "pi": numpy.arccos(_long(-1)),
        "oo": numpy.inf,
    }
    places = {}
    for row in (call("Tuple", "x", *sweep.limits), *sweep.inner[::-1]):
        name, known = str(row.parts[0]), constants | places
        lower, upper, *marks = (_array(p, known) + 0 * weights for p in (*row.parts[1:], *cuts[name]))
        least, most = numpy.minimum(lower, upper), numpy.maximum(lower, upper)
        if not (most > least).any():
            raise ArithmeticError("a range is empty")
        for pole in (p for p in sweep.breaks if p.head == "Pole" and str(p.parts[0]) == name):
            at = _array(pole.parts[1], known)
            if ((least <= at) & (at <= most) & (abs(weights) * (most - least) > 1e-9)).any():
                return None
        stops = numpy.sort(numpy.clip([lower, upper, *marks], least, most), axis=0)
        is_endless = numpy.isinf(stops).any()
        stops = numpy.arctan(stops) if is_endless else stops
        stretches = [(u[:, None], (v - u)[:, None]) for u, v in pairwise(stops)]
        new = numpy.hstack([start + width * nodes for start, width in stretches])
        weights = (
            numpy.hstack([width * masses for _, width in stretches]) * (weights * numpy.sign(upper - lower))[:, None]
        )
        if is_endless:
            new, weights = numpy.tan(new), weights / numpy.cos(new) ** 2
        rows, _ = kept = weights.nonzero()
        places, weights = {key: old[rows] for key, old in places.items()} | {name: new[kept]}, weights[kept]
    terms = _array(sweep.integrand, constants | places) * weights
    terms = terms[numpy.isfinite(terms) | ~(abs(weights) < 1e-14)]  # rounding may put a node on an edge
    return float(terms.sum()), float(abs(terms).sum())


def _long(value):
    return numpy.longdouble(value.numerator) / value.denominator


def _array(node, known):
    if node.head in ("number", "name"):
        return _long(node.number) if node.head == "number" else known[node.parts[0]]
    return FUNCTIONS[node.head](*(_array(part, known) for part in node.parts))
