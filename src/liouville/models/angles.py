"""Functions of one angle θ = a + b·x as algebraic functions of cos θ, sin θ, tan θ, tan(θ/2) or exp θ.

The circular and the hyperbolic functions differ by one sign ε, which is −1 and 1: cos′ = ε·sin, and cos² − ε·sin² = 1.
Each variable serves for every integrand. Symmetry (Bioche's rules) chooses one in which no radical is nested, and the
curve is small.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpz_poly

from ..reading.known_values import exact_value
from ..syntax.binding import free
from ..syntax.tree import (
    CIRCULAR,
    HALF,
    IMAGINARY,
    NUMBERS,
    POWER,
    QUOTIENTS,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    divide,
    is_negative,
    multiply,
    negate,
    number,
    parts,
    power,
    powers_in,
    prime_factors,
    subtract,
    terms_of,
)
from .linear import Linear, expanded, linear, ratio, shift
from .substitution import S, Substitution, T

MAX_MULTIPLE = 200  # of θ, in an argument
# The changes of the signs of sin θ and cos θ that leave each variable as it is.
FLIPS = {"cos": (-1, 1), "sin": (1, -1), "tan": (-1, -1)}


class TooFine(Exception):
    """An argument is too high a multiple of the angle that it shares with the others."""

    def __init__(self, node: Call):
        self.node = node


class Angle(NamedTuple):
    """The argument of each of the `members` is k·θ + shift, with a whole k; or for an exponential among circular
    functions, i times that. `suffix` is h for hyperbolic functions. exp θ is `exponential`.
    """

    theta: Expr
    slope: Expr
    suffix: str
    members: Mapping[Call, tuple[int, Expr]]
    exponential: Expr

    @property
    def sign(self) -> int:
        return 1 if self.suffix else -1

    def function(self, name: str, k: Number = 1) -> Call:
        return call(name + self.suffix, scaled(self.theta, k))

    def substitution(self, name: str) -> Substitution:
        """That of cos, sin, tan, half or exp."""
        e, square = self.sign, power(T, 2)
        plus, minus, inverse = add(1, multiply(e, square)), add(1, multiply(-e, square)), power(T, -1)
        companion: tuple[Expr, ...] = ()
        sine: Expr
        cosine: Expr
        rate: Expr
        if name == "cos":
            sine, cosine, rate, companion = S, T, multiply(e, S), (self.function("sin"), add(multiply(e, square), -e))
        elif name == "sin":
            sine, cosine, rate, companion = T, S, S, (self.function("cos"), plus)
        elif name == "tan":
            sine, cosine, rate, companion = divide(T, S), power(S, -1), minus, (self.function("sec"), minus)
        elif name == "half":
            sine, cosine, rate = divide(multiply(2, T), minus), divide(plus, minus), multiply(HALF, minus)
        else:
            sine, cosine, rate = multiply(HALF, subtract(T, inverse)), multiply(HALF, add(T, inverse)), T
        variable = {"half": self.function("tan", HALF), "exp": self.exponential}.get(name) or self.function(name)
        images: dict[Expr, Expr] = {node: self._image(node, sine, cosine, name == "exp") for node in self.members}
        return Substitution(variable, multiply(self.slope, rate), images, *companion)

    def _image(self, node: Call, sine: Expr, cosine: Expr, is_exponential: bool) -> Expr:
        k, rest = self.members[node]
        if is_exponential:
            up, down = (multiply(exponential(multiply(way, rest)), power(T, way * k)) for way in (1, -1))
            if node.name not in QUOTIENTS:
                return up
            sine, cosine = multiply(HALF, subtract(up, down)), multiply(HALF, add(up, down))
        else:
            sine, cosine = (
                multiply(1 if k > 0 else -1, sine, _at(fmpz_poly.chebyshev_u(abs(k) - 1), cosine)),
                _at(fmpz_poly.chebyshev_t(abs(k)), cosine),
            )
            if node.name not in QUOTIENTS:
                return multiply(exponential(multiply(IMAGINARY, rest)), add(cosine, multiply(IMAGINARY, sine)))
            s, c = (wave(name + self.suffix, rest) for name in ("sin", "cos"))
            sine, cosine = (
                add(multiply(c, sine), multiply(s, cosine)),
                add(multiply(c, cosine), multiply(self.sign, s, sine)),
            )
        above, below = ((1, sine, cosine)[place] for place in QUOTIENTS[node.name])
        return divide(above, below)

    def parity(self, tree: Expr, name: str) -> int:
        """The sign that a tree gains under a variable's symmetry; or 0 if its form shows none."""
        if isinstance(tree, Sum):
            found = {self.parity(term, name) for term in tree.terms}
            return found.pop() if len(found) == 1 else 0
        if isinstance(tree, Product):
            total = 1
            for base, k in tree.factors:
                sign = self.parity(base, name)
                total *= sign ** abs(k) if type(k) is int else int(sign > 0)
            return total
        if not isinstance(tree, Call):
            return 1
        if tree not in self.members:
            return int(all(self.parity(argument, name) > 0 for argument in tree.arguments))
        (k, rest), (s, c) = self.members[tree], FLIPS[name]
        if (rest != 0 or tree.name not in QUOTIENTS) and s != c:
            return 0
        signs = 1, s * c ** (abs(k) - 1), c ** abs(k)
        above, below = QUOTIENTS.get(tree.name, (2, 0))
        return int(signs[above] * signs[below])

    def choice(self, integrand: Expr) -> str:
        """The variable for an integrand. Radicands have to be rational in it, and denominators should be."""
        if self.suffix and any(node.name not in QUOTIENTS for node in self.members):
            return "exp"
        radicands = [base for base, k in powers_in(integrand) if type(k) is not int]
        radicands += [node.arguments[0] for node in calls_in(integrand) if node not in self.members]
        divisors = [base for base, k in powers_in(integrand) if k < 0 and isinstance(base, Sum)]
        names = [name for name in self._preferred(integrand) if all(self.parity(u, name) > 0 for u in radicands)]
        plain = [name for name in names if all(self.parity(u, name) for u in divisors)]
        # dθ is odd under the symmetries of cos θ and sin θ.
        rational = [name for name in plain if self.parity(integrand, name) == (1 if name == "tan" else -1)]
        if rational and (rational != ["tan"] or plain == ["tan"] or plain[0] == "tan"):
            return rational[0]
        return plain[0] if plain else names[0] if names and radicands else "half"

    def _preferred(self, integrand: Expr) -> list[str]:
        """The variables, with those first that the integrand has in its sums, and then in its denominators."""
        weights = dict.fromkeys(FLIPS, 0)
        for base, k in powers_in(multiply(2, integrand)):
            for node in (node for node in calls_in(base) if node in self.members and node.name in QUOTIENTS):
                above, below = QUOTIENTS[node.name]
                name = "tan" if above and below else ("sin", "cos")[above + below - 1]
                weights[name] += 100 if node != base or type(k) is not int else 1 + (k * (-1 if below else 1) < 0)
                weights["tan"] += 3 * (node == base and k % 2 == 0 and k * (-1 if below else 1) < 0)
        return sorted(weights, key=lambda name: -weights[name])


def angle_of(tree: Expr, x: str) -> Angle | None:
    """The angle that most of a tidy tree's functions share, or None if it has none with a linear argument.

    Circular functions come first, and then those that stand deepest in the tree. Raises TooFine.
    """
    found = {node: own for node in _by_depth(tree) if (own := _argument(node, x)) and own.slope != 0}
    if not found:
        return None
    first = next((node for node in found if node.name in CIRCULAR), next(iter(found)))
    is_circular = first.name in CIRCULAR
    if is_circular:
        turned = {node: Linear(*(multiply(-1, IMAGINARY, side) for side in own)) for node, own in found.items()}
        found = {node: own if node.name in CIRCULAR else turned[node] for node, own in found.items()}
    kin = {
        node: own for node, own in found.items() if node.name not in QUOTIENTS or (node.name in CIRCULAR) == is_circular
    }
    ratios = {node: Fraction(q) for node, own in kin.items() if (q := ratio(own.slope, found[first].slope))}
    unit = Fraction(gcd(*(q.numerator for q in ratios.values())), lcm(*(q.denominator for q in ratios.values())))
    unit = -unit if is_negative(found[first].slope) else unit
    base = Linear(*(expanded(multiply(unit, side)) for side in found[first]))
    members = {node: (k := int(q / unit), shift(found[node], k, base)) for node, q in ratios.items()}
    for node, (k, _) in members.items():
        if abs(k) > MAX_MULTIPLE:
            raise TooFine(node)
    plain = next((node for node, place in members.items() if place == (1, 0) and node.name in QUOTIENTS), None)
    theta = plain.arguments[0] if plain else scaled(first.arguments[-1], unit)
    growth = Call(POWER, (first.arguments[0], theta)) if first.name == POWER else call("exp", theta)
    if first.name == POWER:
        theta = multiply(theta, call("log", first.arguments[0]))
    return Angle(theta, base.slope, "" if is_circular else "h", members, growth)


def _by_depth(tree: Expr) -> Iterator[Call]:
    """The calls in radicands and in denominators, the hyperbolic functions, and then the rest."""
    for base, k in powers_in(multiply(2, tree)):
        if (type(k) is not int or k < 0) and (not isinstance(base, Call) or base.name in QUOTIENTS):
            yield from calls_in(base)
        elif isinstance(base, Call) and QUOTIENTS.get(base.name, (0, 0))[1]:
            yield base
    for node in calls_in(tree, POWER):
        yield from calls_in(node.arguments[0])
    yield from calls_in(tree, *QUOTIENTS)
    yield from calls_in(tree)


def _argument(node: Call, x: str) -> Linear | None:
    """That of a circular, hyperbolic or exponential function, if it is linear. For aᵘ it is u·log a."""
    if node.name == POWER and x not in free(base := node.arguments[0]):
        is_number = isinstance(base, NUMBERS) and base > 0
        factors: list[tuple[Expr, int]] = [*prime_factors(base)] if is_number else [(base, 1)]  # type: ignore[arg-type]
        return linear(multiply(node.arguments[1], add(*(multiply(k, call("log", p)) for p, k in factors))), x)
    return linear(node.arguments[0], x) if node.name in QUOTIENTS or node.name == "exp" else None


def scaled(argument: Expr, k: Number) -> Expr:
    """A multiple of an argument, term by term unless that is longer."""
    return min(add(*(multiply(k, term) for term in terms_of(argument))), multiply(k, argument), key=_length)


def _length(tree: Expr) -> int:
    return len(str(tree))


def wave(name: str, argument: Expr) -> Expr:
    """A sine or a cosine, circular or hyperbolic, with its value where that is known and without a needless sign."""
    if all(map(is_negative, terms_of(argument))):
        return multiply(-1 if name.startswith("sin") else 1, wave(name, negate(argument)))
    return call(name, argument) if (value := exact_value(name, argument)) is None else value


def exponential(argument: Expr) -> Expr:
    """exp of a constant, as a product in which like powers can cancel."""
    factors: list[Expr] = []
    for term in terms_of(argument):
        coefficient, rest = parts(term)
        logs = [base for base, k in rest if isinstance(base, Call) and base.name == "log" and k == 1]
        exponent = divide(multiply(term, Fraction(1, coefficient.numerator or 1)), logs[0] if logs else 1)
        base = logs[0].arguments[0] if logs else "E"
        if isinstance(exponent, NUMBERS):
            factors.append(power(base, number(coefficient)))
        else:
            own = Call(POWER, (base, exponent)) if logs else exact_value("exp", exponent) or call("exp", exponent)
            factors.append(power(own, coefficient.numerator))
    return multiply(*factors)


def _at(polynomial: fmpz_poly, u: Expr) -> Expr:
    return add(*(multiply(int(c), power(u, k)) for k, c in reversed(list(enumerate(polynomial.coeffs())))))
