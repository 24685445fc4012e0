"""Sweeps that mix the classes of function in one integrand, and sweeps over integer parameters."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

from .cases import EXPONENTS, Sweep, SweepMaker
from .formulas import CIRCULAR, HYPERBOLIC, X, call, lift, parse
from .waves import PI, WaveMaker

POINTS = 2
# Functions to expand in a Fourier series. They are analytic between multiples of pi/2.
SIGNALS = ["1", "x", "x**2", "x*(pi - x)", "Abs(x)", "sign(x)", "exp(x)", "cosh(x)", "x*sin(x)", "x*cos(2*x)", "sin(x)"]
SIGNALS += ["1 + cos(x)", "sin(x)**2", "cos(x)**3", "(1 + cos(x))**2", "sin(x)*cos(2*x)", "sin(x/2)", "Abs(sin(x))"]
SIGNALS += ["Max(cos(x), 0)", "cos(x) + cos(2*x) + sin(3*x)", "sin(m*x)", "cos(m*x)", "x*cos(m*x)", "cos(x)*sin(m*x)"]
KERNELS = ["cos(n*x)", "sin(n*x)"] * 4 + ["exp(I*n*x)", "cos(n*x)**2", "sin((n + 1)*x)", "cos(2*n*x)", "sin(n*x/2)"]
PERIODS = ["-pi pi", "-pi pi", "0 2*pi", "0 pi", "0 pi", "0 pi/2"]
# Other integrals whose formulas change at some integer: an integrand, and its limits.
EXCEPTIONS = ["x**n 1 2", "x**n 0 1", "x**n*log(x) 1 3", "x*(1+x)**n 0 1", "x**(n-m) 1 oo", "(n**2+1)**x 0 1"]
EXCEPTIONS += ["x*(n+3)**x 0 2", "exp(n*x)*cosh(x) 0 1", "x*exp(n*x) -1 1", "sinh(n*x)*sinh(m*x) 0 1"]
EXCEPTIONS += ["sin(n*pi*x)*sin(m*pi*x) 0 1", "x*(1-x)*sin(n*pi*x) 0 1", "cos(pi*x)**2*cos(n*pi*x) -1 1"]


class MixtureMaker(WaveMaker):
    def term(self, kind):
        """A short function of one class. Its singular points and corners are added to the breaks."""
        match kind:
            case "algebraic":
                self.breaks.append(base := self.polynomial())
                return base ** self.pick([*EXPONENTS, 1, 1, 2])
            case "circular":
                return self.factor(["sin", "cos"] * 4 + CIRCULAR, self.angle()) ** self.pick([1, 1, 1, 2, -1])
            case "exponential":
                return self.factor(["exp"] * 8 + HYPERBOLIC, self.angle()) ** self.pick([1, 1, 1, -1])
            case "logarithmic":
                return self.logarithm()
            case "step":
                return self.step() if self.chance.random() < 0.7 else call("Abs", self.term("circular"))
        self.breaks.append(line := self.pick([X, X, X + 5, 1 - X]))
        return self.pick([line, line, call("Abs", line), call("Max", line, 0)]) ** lift("a")

    def mixture(self):
        """A sum or product of functions of two or three classes."""
        self.parameters = self.pick([[], [], self.parameters[:1]])
        kinds = ["algebraic", "circular", "exponential", "logarithmic", "step", "power"]
        u, v, w = map(self.term, self.chance.sample(kinds, 3))
        return self.pick([u + v, u + v, u - X * v, u * v, u * v, u * v + w, u + v + w, (u + v) * w])

    def mixed(self):
        """Such a function between limits, or its antiderivative."""
        f, asked = self.mixture(), self.pick(["value", "value", "slope", "slope", "increase"])
        spans = [self.stretch(), (lift(0), self.pick([lift(1), lift(2), PI])), (lift(-1), lift(2))]
        limits = self.pick(spans) if asked == "value" else spans[0]
        sweep = self.sweep(f, limits, [0, 0, 1], asked=asked, continuous=asked == "increase", index=12)
        return replace(sweep, points=sweep.points[:POINTS])

    def point(self):
        """Sixths and quarters, which quadrature can take as exponents."""
        return {name: Fraction(self.pick([-18, -12, -6, -4, 0, 3, 6, 8, 12, 18, 24]), 12) for name in "abct"}


class IntegerMaker(SweepMaker):
    def integers(self):
        """A Fourier coefficient or the like, at small integers. Mostly the parameters are declared to be integers."""
        if self.chance.random() < 0.75:
            f, limits = parse(self.pick(SIGNALS)) * parse(self.pick(KERNELS)), self.pick(PERIODS).split()
            breaks = (parse("Level(sin(x), 0, 1)"),)
        else:
            text, *limits = self.pick(EXCEPTIONS).split()
            f, breaks = parse(text), ()
        names = sorted(f.names & {"m", "n"})
        small = [0, 1, -1, 2, -2]
        rows = list(product(small, repeat=2)) if "m" in names else [(n,) for n in [*small, self.pick([3, 4])]]
        points = tuple(dict(zip(names, row)) for row in self.chance.sample(rows, 6))
        integers = tuple(names) if self.chance.random() < 0.8 else ()
        return Sweep(f, breaks, tuple(map(parse, limits)), points, integers=integers)
