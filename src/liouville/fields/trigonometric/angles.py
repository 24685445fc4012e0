"""Functions of one angle θ = a + b·x as algebraic functions of one of them, of tan(θ/2), or of exp θ.

The circular and the hyperbolic functions differ by one sign ε, which is −1 and 1: cos′ = ε·sin, and cos² − ε·sin² = 1.
So (1, sin θ, cos θ) lies on a conic. Each of the six functions is a quotient of two of these coordinates, and its
companion is the third over the same denominator.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpz_poly

from ...expr.binding import free, substituted
from ...expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ...expr.tree import (
    HALF,
    IMAGINARY,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_number,
    as_product,
    call,
    calls_in,
    children,
    divide,
    has_minus_sign,
    multiply,
    negate,
    power,
    powers_in,
    prime_factors,
    radicands,
    subtract,
    terms_of,
)
from ...parse.meaning.known_values import known_function_value
from ..linear import Linear, as_linear, expand_if_shorter, rational_ratio, residual_offset
from ..transcendental.substitution import FunctionSubstitution, LinearAmplitude, S, T

MAX_ANGLE_DEGREE = 1000
MAX_ANGLE_MULTIPLE = 200  # of θ, in an argument
QUOTIENT_NAMES = {places: name for name, places in CIRCULAR.items()}


class AngleDegreeTooHigh(Exception):
    """A part of the integrand is of too high a degree in its angle."""

    def __init__(self, node: Expr, message: str):
        self.node, self.message = node, message


class Sinusoid(NamedTuple):
    """b·cos θ + c·sin θ."""

    b: Expr
    c: Expr


class ConicParametrisation(NamedTuple):
    """A variable t with dt/dθ and a multiple of (1, sin θ, cos θ), in T and S; and as for a Substitution, what S is."""

    variable: Expr
    dt_dtheta: Expr
    point: tuple[Expr, ...]
    companion: Expr = 1
    companion_square: Expr = 1


class Angle(NamedTuple):
    """The argument of each of the `members` is k·θ + shift, with a whole k; or for an exponential among circular
    functions, i times that. `suffix` is h for hyperbolic functions. exp θ is `exponential`.
    """

    theta: Expr
    gradient: Expr
    suffix: str
    members: Mapping[Call, tuple[Number, Expr]]
    exponential: Expr
    shifts_by_half_tangent: bool = False

    @property
    def epsilon(self) -> int:
        return 1 if self.suffix else -1

    def function(self, name: str, k: Number = 1) -> Call:
        return call(name + self.suffix, scale_argument(self.theta, k))

    def substitution(self, name: str | Sinusoid) -> FunctionSubstitution:
        """That of one of the six functions, of `half` or `exp`, or of a tilted cosine."""
        frame = self.parametrisation(name)
        sine, cosine = (divide(coordinate, frame.point[0]) for coordinate in frame.point[1:])
        images: dict[Expr, Expr] = {
            node: self._member_image(node, sine, cosine, name == "exp") for node in self.members
        }
        images |= {frame.variable: T} if frame.variable in images else {}
        return FunctionSubstitution(
            frame.variable,
            multiply(self.gradient, frame.dt_dtheta),
            images,
            frame.companion,
            frame.companion_square,
            self.function("tan", HALF),
            tuple if self.suffix else partial(self._amplitudes, sine, cosine),
        )

    def parametrisation(self, name: str | Sinusoid) -> ConicParametrisation:
        e, square = self.epsilon, power(T, 2)
        if isinstance(name, Sinusoid):
            return self._sinusoid_parametrisation(*name)
        if name == "half":
            below = add(1, multiply(-e, square))
            return ConicParametrisation(
                self.function("tan", HALF), multiply(HALF, below), (below, multiply(2, T), add(1, multiply(e, square)))
            )
        if name == "exp":
            return ConicParametrisation(self.exponential, T, (2, subtract(T, power(T, -1)), add(T, power(T, -1))))
        (top, bottom), conic = CIRCULAR[name], (-1, -e, 1)
        point, third = tuple(T if k == top else 1 if k == bottom else S for k in range(3)), 3 - top - bottom
        slopes = 0, point[2], multiply(e, point[1])
        rate = subtract(slopes[top], multiply(T, slopes[bottom]))
        square = add(multiply(-conic[top] * conic[third], square), -conic[bottom] * conic[third])
        return ConicParametrisation(
            self.function(name), rate, point, self.function(QUOTIENT_NAMES[third, bottom]), square
        )

    def _sinusoid_parametrisation(self, b: Expr, c: Expr) -> ConicParametrisation:
        """t = b·cos θ + c·sin θ, whose companion is its derivative. If b² = ε·c², it is an exponential."""
        e, sine, cosine = self.epsilon, self.function("sin"), self.function("cos")
        variable = add(multiply(b, cosine), multiply(c, sine))
        if (norm := expand_if_shorter(subtract(power(b, 2), multiply(e, power(c, 2))))) == 0:
            up, down = divide(T, b), divide(b, T)
            return ConicParametrisation(
                variable, multiply(divide(c, b), T), (2, multiply(divide(b, c), subtract(up, down)), add(up, down))
            )
        point = norm, subtract(multiply(e, b, S), multiply(e, c, T)), subtract(multiply(b, T), multiply(e, c, S))
        companion = add(multiply(c, cosine), multiply(e, b, sine))
        return ConicParametrisation(variable, S, point, companion, add(multiply(e, power(T, 2)), multiply(-e, norm)))

    def _member_image(self, node: Call, sine: Expr, cosine: Expr, is_exponential: bool) -> Expr:
        k, rest = self.members[node]
        if type(k) is not int:  # the tangent or cotangent of θ/2, which only an answer has
            return power(divide(sine, add(1, cosine)), 1 if node.name.startswith("tan") else -1)
        if is_exponential:
            up, down = (multiply(exp_as_product(multiply(way, rest)), power(T, way * k)) for way in (1, -1))
            if node.name not in TRIG_QUOTIENTS:
                return up
            sine, cosine = multiply(HALF, subtract(up, down)), multiply(HALF, add(up, down))
        else:
            sine, cosine = (
                multiply(1 if k > 0 else -1, sine, _polynomial_at(fmpz_poly.chebyshev_u(abs(k) - 1), cosine)),
                _polynomial_at(fmpz_poly.chebyshev_t(abs(k)), cosine),
            )
            if node.name not in TRIG_QUOTIENTS:
                unit = 1 if self.suffix else IMAGINARY
                return multiply(exp_as_product(multiply(unit, rest)), add(cosine, multiply(unit, sine)))
            s, c = self._sine_and_cosine(rest)
            sine, cosine = (
                add(multiply(c, sine), multiply(s, cosine)),
                add(multiply(c, cosine), multiply(self.epsilon, s, sine)),
            )
        above, below = ((1, sine, cosine)[place] for place in TRIG_QUOTIENTS[node.name])
        return divide(above, below)

    def _sine_and_cosine(self, shift: Expr) -> tuple[Expr, Expr]:
        """The sine and the cosine of a shift. With `by_halves` they are rational in one constant, so that a model
        knows their relation.
        """
        sine, cosine = (sine_or_cosine(name + self.suffix, shift) for name in ("sin", "cos"))
        if not (self.shifts_by_half_tangent and calls_in(sine)):
            return sine, cosine
        way = -1 if has_minus_sign(terms_of(shift)[0]) else 1
        half = multiply(way, call("tan" + self.suffix, scale_argument(shift, way * HALF)))
        below, *above = (substituted(side, {T: half}) for side in self.parametrisation("half").point)
        return divide(above[0], below), divide(above[1], below)

    def _amplitudes(self, sine: Expr, cosine: Expr) -> Iterator[LinearAmplitude]:
        """Those whose doubles are θ or 2θ, but for right angles."""
        s, c = self.function("sin"), self.function("cos")
        for k, cos, sin, own_cos, own_sin in (
            (1, cosine, sine, c, s),
            (
                2,
                subtract(1, multiply(2, power(sine, 2))),
                multiply(2, sine, cosine),
                self.function("cos", 2),
                multiply(2, s, c),
            ),
        ):
            turned = (
                (0, cos, own_sin),
                (-1, sin, multiply(-1, own_cos)),
                (-2, negate(cos), multiply(-1, own_sin)),
                (1, negate(sin), own_cos),
            )
            for quarters, double_cos, double_sin in turned:
                angle = add(scale_argument(self.theta, Fraction(k, 2)), multiply(Fraction(quarters, 4), "pi"))
                yield LinearAmplitude(angle, multiply(HALF, subtract(1, double_cos)), multiply(HALF, double_sin))

    def with_members_from(self, tree: Expr, x: str) -> Angle:
        """The same angle, with the functions in an answer among its members."""
        base, members = as_linear(self.theta, x), dict(self.members)
        for node in calls_in(tree):
            if (
                base
                and node not in members
                and (own := _linear_argument(node, x, not self.suffix))
                and (k := rational_ratio(own.gradient, self.gradient))
            ):
                members[node] = k, residual_offset(own, k, base)
        return self._replace(members=members)


def common_angle(tree: Expr, x: str, is_real: bool = False) -> Angle | None:
    """The angle that most of a tidy tree's functions share, or None if it has none with a linear argument.

    Circular functions come first, and then those that stand deepest in the tree. With `is_real`, exp(i·x) counts as
    circular. Raises TooFine.
    """
    nodes = [node for node in _calls_by_priority(tree) if (own := _linear_argument(node, x)) and own.gradient != 0]
    if not nodes:
        return None
    first = next((node for node in nodes if node.name in CIRCULAR), nodes[0])
    is_circular = first.name in CIRCULAR or (is_real and first.name == "exp" and -1 in radicands(first))
    kin = (node for node in nodes if node.name not in TRIG_QUOTIENTS or (node.name in CIRCULAR) == is_circular)
    found = {node: own for node in kin if (own := _linear_argument(node, x, is_circular))}
    ratios = {
        node: Fraction(q) for node, own in found.items() if (q := rational_ratio(own.gradient, found[first].gradient))
    }
    unit: Number = Fraction(
        gcd(*(q.numerator for q in ratios.values())), lcm(*(q.denominator for q in ratios.values()))
    )
    unit = -unit if has_minus_sign(found[first].gradient) else unit
    base = Linear(*(expand_if_shorter(multiply(unit, side)) for side in found[first]))
    members: dict[Call, tuple[Number, Expr]] = {
        node: (int(q / unit), residual_offset(found[node], q / unit, base)) for node, q in ratios.items()
    }
    for node, (k, _) in members.items():
        if not -MAX_ANGLE_MULTIPLE <= k <= MAX_ANGLE_MULTIPLE:
            raise AngleDegreeTooHigh(
                node, f"an argument is limited to {MAX_ANGLE_MULTIPLE} times the angle that it shares with the others"
            )
    if _degree_in_angle(tree, members) > MAX_ANGLE_DEGREE:
        raise AngleDegreeTooHigh(tree, f"the degree in the functions of one angle is limited to {MAX_ANGLE_DEGREE}")
    first, unit = next(
        ((node, 1) for node, place in members.items() if place == (1, 0) and (node.name in CIRCULAR) == is_circular),
        (first, unit),
    )
    theta = first.arguments[-1] if unit == 1 else scale_argument(first.arguments[-1], unit)
    if is_circular and first.name == "exp":
        theta = add(multiply(base.gradient, x), base.offset)
    growth = Call(POWER, (first.arguments[0], theta)) if first.name == POWER else call("exp", theta)
    if first.name == POWER:
        theta = multiply(theta, principal_logarithm(first.arguments[0]))
    # The relation decides whether a sum such as 1 + cos(θ + a) has a double root.
    sums = (own for own, k in powers_in(tree) if isinstance(own, Sum) and (type(k) is not int or k < 0))
    by_halves = any(members.get(node, (0, 0))[1] != 0 for own in sums for node in calls_in(own))
    return Angle(theta, base.gradient, "" if is_circular else "h", members, growth, by_halves)


def _degree_in_angle(tree: Expr, members: Mapping[Call, tuple[Number, Expr]]) -> Number:
    """That of a tree if it were multiplied out, where a function of k·θ counts k."""
    if isinstance(tree, Product):
        return sum(max(k, -k) * _degree_in_angle(base, members) for base, k in tree.factors)
    if isinstance(tree, Call) and tree in members:
        return max(k := members[tree][0], -k)
    return max((_degree_in_angle(child, members) for child in children(tree)), default=0)


def _calls_by_priority(tree: Expr) -> Iterator[Call]:
    """The calls in radicands and in denominators, the hyperbolic functions, and then the rest."""
    below = [(base, k) for base, k in powers_in(tree) if type(k) is not int or k < 0]
    for base, _ in sorted(below, key=lambda pair: type(pair[1]) is int and isinstance(pair[0], Call)):
        yield from calls_in(base) if not isinstance(base, Call) or base.name in TRIG_QUOTIENTS else ()
    yield from (node for node in calls_in(tree, *TRIG_QUOTIENTS) if TRIG_QUOTIENTS[node.name][1])
    for node in calls_in(tree, POWER):
        yield from calls_in(node.arguments[0])
    yield from calls_in(tree, *TRIG_QUOTIENTS)
    yield from calls_in(tree)


def _linear_argument(node: Call, x: str, is_circular: bool = False) -> Linear | None:
    """That of a circular, hyperbolic or exponential function, if linear. With `is_circular`, that of exp(iu) is u."""
    if node.name in TRIG_QUOTIENTS:
        return as_linear(node.arguments[0], x)
    if node.name == "exp" or (node.name == POWER and x not in free(node.arguments[0])):
        factor = principal_logarithm(node.arguments[0]) if node.name == POWER else 1
        return as_linear(multiply(node.arguments[-1], factor, power(IMAGINARY, -is_circular)), x)
    return None


def principal_logarithm(base: Expr) -> Expr:
    """The principal one. That of a number is in π and a least base, so that 2ˣ and 4ˣ are seen to be related."""
    coefficient, factors = as_product(base)
    if not coefficient or not all(
        own == "E" or (isinstance(own, NUMBER_TYPES) and (own > 0 or own == -1)) for own, _ in factors
    ):
        return call("log", base)
    turn = (sum(k for own, k in factors if own == -1) + (coefficient < 0)) % 2
    sizes = [(abs(coefficient), 1), *(pair for pair in factors if pair[0] != -1)]
    logs = (multiply(k, _log_in_least_base(own)) if isinstance(own, NUMBER_TYPES) else k for own, k in sizes)
    return expand_if_shorter(add(*logs, multiply(turn - 2 * (turn > 1), IMAGINARY, "pi")))


def _log_in_least_base(base: Number) -> Expr:
    """The logarithm of a positive number, by that of one above 1 which is no perfect power."""
    if not (factors := prime_factors(base)):
        return 0
    k = gcd(*(times for _, times in factors)) * (1 if base > 1 else -1)
    return multiply(k, call("log", multiply(*(power(prime, times // k) for prime, times in factors))))


def scale_argument(argument: Expr, k: Number) -> Expr:
    """A multiple of an argument, term by term unless that is longer."""
    return min(add(*(multiply(k, term) for term in terms_of(argument))), multiply(k, argument), key=_repr_length)


def _repr_length(tree: Expr) -> int:
    return len(str(tree))


def sine_or_cosine(name: str, argument: Expr) -> Expr:
    """A sine or a cosine, circular or hyperbolic, without a needless sign or right angle; or its value, if known."""
    turn = sum(as_product(term)[0] for term in terms_of(argument) if as_product(term)[1] == (("pi", 1),))
    if name in CIRCULAR and (quarters := int(2 * turn)):
        rest, place = (
            expand_if_shorter(subtract(argument, multiply(Fraction(quarters, 2), "pi"))),
            quarters + (name == "cos"),
        )
        return multiply(-1 if place % 4 > 1 else 1, sine_or_cosine("cos" if place % 2 else "sin", rest))
    if all(map(has_minus_sign, terms_of(argument))):
        return multiply(-1 if name.startswith("sin") else 1, sine_or_cosine(name, negate(argument)))
    return call(name, argument) if (value := known_function_value(name, argument)) is None else value


def exp_as_product(argument: Expr) -> Expr:
    """exp of a constant, as a product in which like powers can cancel."""
    factors: list[Expr] = []
    for term in terms_of(argument):
        coefficient, rest = as_product(term)
        logs = [base for base, k in rest if isinstance(base, Call) and base.name == "log" and k == 1]
        exponent = divide(multiply(term, Fraction(1, coefficient.numerator or 1)), logs[0] if logs else 1)
        base = logs[0].arguments[0] if logs else "E"
        if isinstance(exponent, NUMBER_TYPES):
            factors.append(power(base, as_number(coefficient)))
        else:
            own = (
                Call(POWER, (base, exponent))
                if logs
                else known_function_value("exp", exponent) or call("exp", exponent)
            )
            factors.append(power(own, coefficient.numerator))
    return multiply(*factors)


def _polynomial_at(polynomial: fmpz_poly, u: Expr) -> Expr:
    return add(*(multiply(int(c), power(u, k)) for k, c in reversed(list(enumerate(polynomial.coeffs())))))
