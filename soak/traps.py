"""Problems that are made to slip past a numerical check: unequal scales, disguised identities, and hidden jumps."""

from dataclasses import replace
from fractions import Fraction
from math import prod

from .formulas import X, call, derivative, lift, parse, sqrt
from .grids import continuous_interval
from .integrands import Maker, Problem
from .mixtures import MixtureMaker
from .values import Point, digits

# Continuous antiderivatives of moderate size, and odd functions that dwarf them.
MODERATE = [
    "x*Abs(x)",
    "x**2*sign(sinh(x))",
    "x**2*sign(x**3 + x)",
    "Abs(x - 1)",
    "x**3*sign(atan(x) - 2)",
    "x",
    "x**3",
]
MODERATE += ["atan(x)", "asinh(x)", "x/sqrt(x**2 + 1)", "atan(x**3 + x)", "tanh(x)", "atan(exp(x))", "sin(x)"]
MODERATE += ["x*sign(cosh(x) - 1)", "(1 - exp(-Abs(x)))*sign(x)", "Abs(tanh(x - 1))", "log(x**2 + x + 1)"]
ODD = ["sinh(x)", "sinh(x)", "sinh(x)**3", "x*cosh(x)", "exp(x) - exp(-x)", "x*exp(Abs(x))", "x**21", "x**9*Abs(x)"]
ODD += ["10**30*x", "10**25*sin(x)", "10**40*x/(x**2 + 1)", "10**20*x*sqrt(x**2 + 1)", "10**30*atan(x)"]
# Each is 0 on the whole line, or on an interval.
IDENTITIES = [
    "atan(x) - asin(x/sqrt(1 + x**2))",
    "asin(x) - atan(x/sqrt(1 - x**2))",
    "asin(x) + acos(x) - pi/2",
    "atan(x) + atan(1/x) - pi/2",
    "atan(x) + atan(1/x) + pi/2",
    "atan(x) + acot(x) + pi/2",
    "acos(x) - asin(sqrt(1 - x**2))",
    "acos(x) + asin(sqrt(1 - x**2)) - pi",
    "2*atan(x) - atan(2*x/(1 - x**2))",
    "2*atan(x) - atan(2*x/(1 - x**2)) - pi",
    "2*atan(x) - asin(2*x/(1 + x**2))",
    "2*atan(x) + acos((1 - x**2)/(1 + x**2))",
    "atan((1 + x)/(1 - x)) - atan(x) + 3*pi/4",
    "atan(x + 20) + atan(1/(x + 20)) + pi/2",
    "atan(x) - 2*atan(x/(1 + sqrt(1 + x**2)))",
    "2*acos(x) - acos(2*x**2 - 1)",
    "3*asin(x) - asin(3*x - 4*x**3)",
    "asec(x) - atan(sqrt(x**2 - 1))",
    "asinh(x) - log(x + sqrt(x**2 + 1))",
    "asinh(x) + log(sqrt(x**2 + 1) - x)",
    "asinh(x) - atanh(x/sqrt(1 + x**2))",
    "asinh(x) + acosh(sqrt(1 + x**2))",
    "acosh(x) - log(x + sqrt(x**2 - 1))",
    "2*atanh(x) - log((1 + x)/(1 - x))",
    "2*acoth(x) - log((x + 1)/(x - 1))",
    "log(x**2) - 2*log(x)",
    "log(x**2) - 2*log(-x)",
    "log(x**2 - 1) - log(x - 1) - log(x + 1)",
    "log((x - 30)*(31 - x)) - log(x - 30) - log(31 - x)",
    "log(6*x) - log(2*x) - log(3)",
    "log(1/x) + log(x)",
]
# Times a logarithm or an inverse function, these have no elementary integral.
WEIGHTS = ["1/x", "1/x", "1/(x + 7)", "1/(x**2 + 2)", "1/sqrt(x**2 + 5)", "1/sqrt(x**3 + 2)", "log(x + 9)/x", "atan(x)"]


class TrapMaker(Maker):
    def scales(self):
        """A moderate integrand, plus a huge one whose integral is 0. Only the first sets the tolerance."""
        antiderivative = parse(self.pick(MODERATE)) * self.pick([1, 1, self.whole(), Fraction(1, 10**15)])
        huge, reach = parse(self.pick(ODD)), self.pick([3, 25, 40, 60, 60, 100, 150])
        if not huge.heads() & {"exp", "sinh", "cosh"}:
            reach = self.pick([reach, 1000, 10**6])
        centre = self.pick([0, 0, 0, self.whole()])
        f = derivative(antiderivative) + huge.at(X - centre)
        limits = (centre - reach, centre + reach)
        lower, upper = (Point({"x": end}, digits(200))(antiderivative) for end in limits)
        return Problem(str(f), f, "convergent", limits, {}, (upper - lower, abs(upper - lower)))

    def identities(self):
        """A function that is 0 on an interval, times a weight. It may never be called not elementary."""
        inner = self.pick([X, X, X, 2 * X, X + self.whole(), X / 3 - 1, X**3, 1 / X])
        f = parse(self.pick(IDENTITIES)).at(inner) ** self.pick([1, 1, 1, 2]) * parse(self.pick(WEIGHTS))
        f += self.pick([0, 0, 0, X, call("log", X), 1 / (X**2 + 1)])
        return Problem(str(f), f, "elementary", is_real=True)

    def periodic(self):
        """A bounded function of sin and cos, whose usual antiderivative jumps in each period."""
        angle = self.pick([1, 1, 1, 2, Fraction(1, 2)]) * X + self.pick([0, 0, 0, 1])
        u, v = (call(head, angle) for head in self.chance.sample(["sin", "cos"], 2))
        c = self.pick([2, 3, 5, lift("a") + 2])
        shapes = [1 / (c + u), 1 / (c + u + v), u / (c - u), 1 / (c + u**2), 1 / (c + u) ** 2, v**2 / (c - u)]
        shapes += [call("Abs", u), X * call("Abs", u), sqrt(1 + u), sqrt(u**2), sqrt(c + u), 1 / sqrt(c - u**2)]
        f = self.pick(shapes) + self.pick([0, 0, 0, call("Abs", X), X, 1 / (X**2 + 1)])
        return Problem(str(f), f, None)

    def elliptic(self):
        """A rational function times the square root of a cubic or quartic, or its reciprocal."""
        lines = [X - root for root in self.chance.sample(range(-4, 5), 4)]
        first, second = (X**2 + c for c in self.chance.sample([-4, -2, -1, 1, 2, 3], 2))
        factors = self.pick([lines, lines[:3], [first, second], [first, second], [first, lines[0]], [X**3 + 1]])
        y = sqrt(self.pick([1, 1, -1]) * prod(factors))
        f = self.pick([1 / y, 1 / y, X / y, X**2 / y, y, 1 / ((X + 5) * y)])
        return Problem(str(f), f, None)

    def mixture(self):
        """A sum or product of functions of several classes."""
        f = MixtureMaker(self.chance.random()).mixture()
        return Problem(str(f), f, None)

    def two_kinds_of_angle(self):
        """A circular and a hyperbolic function of related arguments, one of them under a step."""
        circular = call(self.pick(["sin", "cos"]), self.pick([X, X, 2 * X, X + 1]))
        u, v = self.chance.sample([circular, call(self.pick(["sinh", "cosh", "exp"]), X)], 2)
        f = call(self.pick(["Abs", "sign"]), u - self.pick([0, 0, Fraction(1, 2), 2])) * v
        return Problem(str(f), f, None)

    def increases(self):
        """An integrand of any class, with an interval on which it is real and continuous."""
        kinds = [self.elementary, self.angles] * 3 + [self.elliptic, self.periodic, self.parts, self.mixture] * 2
        kinds += [self.unknown, self.exponents, self.two_kinds_of_angle]
        return replace(self.on_interval(self.pick(kinds)()), by_increase=True)

    def on_interval(self, problem):
        """Return the problem with values for its parameters, and limits between which it is real and continuous."""
        names = sorted(problem.integrand.names & set("abmnp"))
        values = {
            name: Fraction(self.chance.randrange(3, 30), prime) for name, prime in zip(names, (7, 11, 13, 17, 19))
        }
        if any(value.denominator == 1 for value in values.values()):
            raise ArithmeticError  # at such a value, a parameter may be exceptional
        limits, integral = continuous_interval(problem.integrand, values, self.chance)
        return replace(problem, limits=limits, values=values, integral=integral)
