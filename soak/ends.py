"""Definite integrals with ends of any kind, deltas and floors; principal values, and Laplace transforms."""

from fractions import Fraction
from itertools import pairwise

from .formulas import X, call, derivative, lift, parse
from .integrands import A, Problem
from .towers import TowerMaker
from .values import Point, digits

# Functions that are positive for x > 0. Each has the coefficients in its logarithm's expansion: of 1/x, log(1/x) and
# log log(1/x) at 0; and of x², x·log x, x, √x, log x and log log x at infinity.
FACTORS = {
    "exp(-x)": ((0, 0, 0), (0, 0, -1, 0, 0, 0)),
    "exp(-x**2)": ((0, 0, 0), (-1, 0, 0, 0, 0, 0)),
    "exp(-1/x)": ((-1, 0, 0), (0, 0, 0, 0, 0, 0)),
    "exp(-sqrt(x))": ((0, 0, 0), (0, 0, 0, -1, 0, 0)),
    "x**(-x)": ((0, 0, 0), (0, -1, 0, 0, 0, 0)),
    "exp(x) - 1": ((0, -1, 0), (0, 0, 1, 0, 0, 0)),
    "1 - exp(-x)": ((0, -1, 0), (0, 0, 0, 0, 0, 0)),
    "exp(x) - 1 - x": ((0, -2, 0), (0, 0, 1, 0, 0, 0)),
    "exp(x) + x**2": ((0, 0, 0), (0, 0, 1, 0, 0, 0)),
    "cosh(x) - 1": ((0, -2, 0), (0, 0, 1, 0, 0, 0)),
    "coth(x) - 1/x": ((0, -1, 0), (0, 0, 0, 0, 0, 0)),
    "tanh(x)": ((0, -1, 0), (0, 0, 0, 0, 0, 0)),
    "atan(x)": ((0, -1, 0), (0, 0, 0, 0, 0, 0)),
    "atan(1/x)": ((0, 0, 0), (0, 0, 0, 0, -1, 0)),
    "x - atan(x)": ((0, -3, 0), (0, 0, 0, 0, 1, 0)),
    "asinh(x)": ((0, -1, 0), (0, 0, 0, 0, 0, 1)),
    "log(1 + x)": ((0, -1, 0), (0, 0, 0, 0, 0, 1)),
    "log(1 + 1/x)": ((0, 0, 1), (0, 0, 0, 0, -1, 0)),
    "log(1 + exp(x))": ((0, 0, 0), (0, 0, 0, 0, 1, 0)),
    "1 + log(x)**2": ((0, 0, 2), (0, 0, 0, 0, 0, 2)),
    "1 + x + x**3": ((0, 0, 0), (0, 0, 0, 0, 3, 0)),
    "1 + x**2": ((0, 0, 0), (0, 0, 0, 0, 2, 0)),
}
EXPONENTS = [1, 1, 1, -1, -1, -1, 2, -2, Fraction(1, 2), Fraction(-1, 2)]
# Entire functions with no zero near the real line.
WEIGHTS = ["1", "exp(x)", "exp(-x**2)", "2 + sin(x)", "1 + x**2", "cosh(x/2)", "x", "x**3 - x", "cos(2*x)", "x*exp(-x)"]
SIGNALS = ["1", "x", "x**2", "sin(2*x)", "cos(x)**2", "x*sin(x)", "Heaviside(x - 1)", "Min(x, 1)", "Abs(sin(x))"]
# Functions with the period 2π. The even ones are nowhere negative.
EVEN_WAVES = ["Abs(sin(x))", "exp(cos(x))", "1/(2 + cos(x))", "Max(cos(x), 0)", "log(3 + cos(2*x))", "cos(sin(x))"]
ODD_WAVES = ["sin(x)", "sin(sin(x))", "sin(2*x)", "atan(sin(x))"]
LOG_RANGE = [
    -100,
    -60,
    -30,
    -12,
    -4,
    -1,
    1,
    3,
    6,
    12,
    30,
    60,
    100,
]  # values of log x, between which Gauss's rule is used


class EndMaker(TowerMaker):
    def ends(self):
        """A product of positive functions, and perhaps a sine, on (0, oo) or a part of it. Its exponents decide."""
        if self.often(0.1):
            return self._periodic_tail()
        texts = self.chance.sample(list(FACTORS), self.pick([1, 2, 2, 3]))
        exponents = [self.pick(EXPONENTS) for _ in texts]
        at_zero, at_infinity = (
            [sum(k * c for k, c in zip(exponents, column)) for column in zip(*(FACTORS[text][end] for text in texts))]
            for end in (0, 1)
        )
        lower, upper = self.pick([(0, "oo"), (0, "oo"), (0, 1), (0, 2), (1, "oo")])
        # The power of x puts one end on the edge of convergence, or near it.
        edge = at_zero[1] - 1 if lower == 0 and self.often(0.6) else self.pick([-1, -1, 0]) - at_infinity[4]
        k = edge + self.pick([0, 0, 1, -1, Fraction(1, 2), Fraction(-1, 2), 2])
        values = {"a": Fraction(k)} if self.often(0.2) else {}
        f = X ** (A if values else k)
        for text, exponent in zip(texts, exponents):
            f *= parse(text) ** exponent
        at_zero[1] -= k
        at_infinity[4] += k
        wave, frequency = self.pick([None, None, None, "sin", "cos"]), self.pick([1, 2, 3])
        if wave:
            f *= call(wave, frequency * X)
            at_zero[1] -= wave == "sin"
        tail_bound = [0] * 6 if wave else [0, 0, 0, 0, -1, -1]
        if not ((lower or at_zero < [0, 1, -1]) and (upper != "oo" or at_infinity < tail_bound)):
            return _definite(f, (lower, upper), None, values, "divergent")
        return _definite(f, (lower, upper), _half_line(f, lower, upper, values, wave and frequency), values)

    def _periodic_tail(self):
        """A periodic function over x or x² + b². The sum of that factor over all periods has a closed form."""
        even, odd, b = parse(self.pick(EVEN_WAVES)), parse(self.pick(ODD_WAVES)), self.pick([1, 2, Fraction(1, 2)])
        quarters = [k * digits(30).pi / 4 for k in range(5)]
        if self.often(0.2):
            return _definite(even / X ** self.pick([1, Fraction(1, 2)]), (1, "oo"), None, {}, "divergent")
        if self.often(0.5):
            return _definite(even * odd / X, (0, "oo"), _gauss(even * odd * call("cot", X / 2) / 2, quarters, {}), {})
        kernel = call("sinh", lift(b)) / (2 * b * (call("cosh", lift(b)) - call("cos", X)))
        limits = self.pick([(0, "oo"), ("-oo", 0)])
        return _definite(even / (X**2 + b**2), limits, _gauss(even * kernel, quarters, {}), {})

    def impulses(self):
        """A function times DiracDelta of an argument with known zeros; or times a floor, a ceiling or a remainder."""
        weight, limits = parse(self.pick(WEIGHTS)), (self.pick([-3, -1, 0]), self.pick([2, 3, 4]))
        context = digits(30)
        if self.often(0.4):
            slope = self.pick([1, 2, Fraction(1, 2), -1])
            step = call("floor", slope * X)
            text, step = self.pick([(str(step), step), (f"ceiling({-slope * X})", -1 * step)])
            text, step = self.pick([(text, step), (f"Mod({slope * X}, 1)", slope * X - call("floor", slope * X))])
            f, halves = weight * step, [Fraction(k, 2) for k in range(2 * limits[0], 2 * limits[1] + 1)]
            return _definite(f, limits, _gauss(f, halves, {}), {}, text=f"({weight})*({text})")
        roots = self.chance.sample([Fraction(k, 3) for k in range(-11, 14) if k % 3], self.pick([1, 1, 2]))
        inner = self.pick([lambda u: u, lambda u: u, lambda u: call("exp", u), lambda u: u**3 + u])
        u, order = lift(self.pick([1, 1, 2, -3])), self.pick([0, 0, 0, 1, 2])
        for root in roots:
            u *= inner(X) - inner(lift(root))
        text = f"({weight})*DiracDelta({u}{f', {order}' * bool(order)})"
        for _ in range(order):
            weight = -1 * derivative(weight / derivative(u))
        mass = weight / call("Abs", derivative(u))
        value = sum(Point({"x": root}, context)(mass) for root in roots if limits[0] < root < limits[1])
        return _definite(X, limits, (value, abs(value) + 1), {}, text=text)

    def principal(self):
        """A principal value about one pole. If that is double, there is none."""
        weight, pole = parse(self.pick(WEIGHTS[:6])), Fraction(self.pick([1, 2, 4, 5]), 3)
        lower, upper = self.pick([0, Fraction(1, 5)]), self.pick([2, 3])
        inner = self.pick([lambda u: u] * 3 + [lambda u: u**2, lambda u: call("exp", u), lambda u: call("cos", u)])
        order = self.pick([1, 1, 1, 1, 2])
        f, options = weight / (inner(X) - inner(lift(pole))) ** order, {"principal_value": True}
        if order == 2:
            return _definite(f, (lower, upper), None, {}, "divergent", options=options)
        residue = (weight / derivative(inner(X))).at(lift(pole))
        value, size = _gauss(f - residue / (X - pole), [lower, pole, upper], {})
        value += Point({}, digits(30))(residue * call("log", lift((upper - pole) / (pole - lower))))
        return _definite(f, (lower, upper), (value, size + 1), {}, options=options)

    def laplace(self):
        """A Laplace transform, judged at a complex s on either side of the edge of its half-plane."""
        rate, s = self.pick([0, 0, 1, -1]), complex(self.pick([-0.5, 1.5, 2.5]), self.pick([0, 1, -2.5]))
        f = parse(self.pick(SIGNALS)) * call("exp", rate * X) * call("exp", -1 * lift("s") * X)
        options, context = {"assume": "s complex"}, digits(30)
        if s.real <= rate:
            return _definite(f, (0, "oo"), None, {"s": s}, "divergent", options=options)
        points = [0, 1, *(k * context.pi for k in range(1, 30))]
        return _definite(f, (0, "oo"), _gauss(f, points, {"s": s}), {"s": s}, options=options)


def _definite(f, limits, integral, values, expected="convergent", text=None, options=None):
    return Problem(text or str(f), f, expected, limits, values, integral, options=options or {})


def _gauss(f, points, values, change=None):
    """The integral through some points, and that of its size. `change` gives x and dx/dt for another variable t.

    Raises ArithmeticError if Gauss's rule does not settle.
    """
    outer, inner = digits(15), digits(200 if change else 40)

    def along(t):
        x, slope = change(inner.convert(t)) if change else (inner.convert(t), 1)
        return outer.convert(Point(values | {"x": x}, inner)(f) * slope)

    ends = pairwise(Point({}, outer).convert(point) for point in points)
    parts = [outer.quad(along, pair, method="gauss-legendre", error=True, maxdegree=4) for pair in ends]
    size = sum(abs(part) for part, _ in parts)
    if not sum(error for _, error in parts) <= 1e-10 * size:
        raise ArithmeticError("Gauss's rule does not settle")
    return sum(part for part, _ in parts), size


def _half_line(f, lower, upper, values, frequency):
    """A convergent integral from 0 or 1, by quadrature in log x; None if the ends die away too slowly for that."""
    context = digits(200)

    def is_negligible(t, size):
        return abs(Point(values | {"x": context.exp(t)}, context)(f) * context.exp(t)) < 1e-11 * size

    first, last = 0 if lower else LOG_RANGE[0], LOG_RANGE[-1] if upper == "oo" else context.log(upper)
    last = min(last, 1) if frequency else last
    try:
        points = [first, *(t for t in LOG_RANGE if first < t < last), last]
        value, size = _gauss(f, points, values, lambda t: (context.exp(t), context.exp(t)))
        if upper == "oo" and frequency:
            # Euler's transform sums the half waves, which alternate.
            cuts = [context.e, *(k * context.pi / frequency for k in range(3, 40))]
            halves = [_gauss(f, pair, values)[0] for pair in pairwise(cuts)]
            sums = [sum(halves[: k + 1]) for k in range(16, len(halves))]
            while len(sums) > 2:
                sums = [(a + b) / 2 for a, b in pairwise(sums)]
            if abs(sums[0] - sums[1]) > 1e-11 * size:
                return None
            value, size = value + sums[0], size + abs(halves[0])
        elif upper == "oo" and not is_negligible(last, size):
            return None
    except ArithmeticError:
        return None
    return (value, size) if lower or is_negligible(first, size) else None
