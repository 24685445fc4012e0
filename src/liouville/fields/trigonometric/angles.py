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
    MAX_ROOT_INDEX,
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
# Each circular function, by the places of its numerator and its denominator in (1, sin θ, cos θ).
QUOTIENT_NAMES = {places: name for name, places in CIRCULAR.items()}


class AngleDegreeTooHigh(Exception):
    """The subexpression `node` of the integrand is of too high a degree in the common angle."""

    def __init__(self, node: Expr, message: str):
        self.node, self.message = node, message


class Sinusoid(NamedTuple):
    """b·cos θ + c·sin θ."""

    b: Expr
    c: Expr


class ConicParametrisation(NamedTuple):
    """The conic of an angle θ in a new variable t, which is the function `variable` of x.

    `dt_dtheta` and `point`, a multiple of (1, sin θ, cos θ), are rational in T and S. T stands for t, and S for the
    function `companion` of x, whose square is the polynomial `companion_square` in T.
    """

    variable: Expr
    dt_dtheta: Expr
    point: tuple[Expr, ...]
    companion: Expr = 1
    companion_square: Expr = 1


class Angle(NamedTuple):
    """An angle θ = `theta`, linear in x with this `gradient`, that several functions in an integrand share.

    `members` maps each of those calls to (k, shift), where its argument is k·θ + shift with an integer k; or for an
    exponential among circular functions, i times that. `suffix` is "h" for hyperbolic functions, and otherwise empty.
    `exponential` is exp θ as the user would write it. With `shifts_by_half_tangent`, the sine and the cosine of a shift
    are written in the tangent of half of it.
    """

    theta: Expr
    gradient: Expr
    suffix: str
    members: Mapping[Call, tuple[Number, Expr]]
    exponential: Expr
    shifts_by_half_tangent: bool = False

    @property
    def epsilon(self) -> int:
        """The sign ε in cos′ = ε·sin: −1 for circular functions, and 1 for hyperbolic ones."""
        return 1 if self.suffix else -1

    def function(self, name: str, k: Number = 1) -> Call:
        """Return the call name(k·θ), such as sin(2θ); or its hyperbolic kin, if the angle is hyperbolic."""
        return call(name + self.suffix, scale_argument(self.theta, k))

    def substitution(self, choice: str | Sinusoid) -> FunctionSubstitution:
        """Return the substitution that makes all the members algebraic in a new variable t.

        `choice` is the name of one of the six functions, "half" for tan(θ/2), "exp" for exp θ, or a Sinusoid.
        """
        conic = self.parametrisation(choice)
        sine, cosine = (divide(coordinate, conic.point[0]) for coordinate in conic.point[1:])
        images: dict[Expr, Expr] = {
            node: self._member_image(node, sine, cosine, choice == "exp") for node in self.members
        }
        if conic.variable in images:
            images[conic.variable] = T
        return FunctionSubstitution(
            conic.variable,
            multiply(self.gradient, conic.dt_dtheta),
            images,
            conic.companion,
            conic.companion_square,
            self.function("tan", HALF),
            tuple if self.suffix else partial(self._amplitudes, sine, cosine),
        )

    def parametrisation(self, choice: str | Sinusoid) -> ConicParametrisation:
        """Return sin θ, cos θ and dt/dθ in a new variable t and its companion.

        `choice` is the name of one of the six functions, "half" for tan(θ/2), "exp" for exp θ, or a Sinusoid.
        """
        e, t_squared = self.epsilon, power(T, 2)
        if isinstance(choice, Sinusoid):
            return self._sinusoid_parametrisation(*choice)
        point: tuple[Expr, Expr, Expr]
        if choice == "half":
            denominator = add(1, multiply(-e, t_squared))
            point = (denominator, multiply(2, T), add(1, multiply(e, t_squared)))
            return ConicParametrisation(self.function("tan", HALF), multiply(HALF, denominator), point)
        if choice == "exp":
            return ConicParametrisation(self.exponential, T, (2, subtract(T, power(T, -1)), add(T, power(T, -1))))
        top, bottom = CIRCULAR[choice]
        third = 3 - top - bottom
        coordinates: dict[int, Expr] = {top: T, bottom: 1, third: S}
        point = coordinates[0], coordinates[1], coordinates[2]
        derivatives = 0, point[2], multiply(e, point[1])
        dt_dtheta = subtract(derivatives[top], multiply(T, derivatives[bottom]))
        conic = (-1, -e, 1)  # the coefficients of the coordinates' squares in its equation
        companion = self.function(QUOTIENT_NAMES[third, bottom])
        companion_square = add(multiply(-conic[top] * conic[third], t_squared), -conic[bottom] * conic[third])
        return ConicParametrisation(self.function(choice), dt_dtheta, point, companion, companion_square)

    def _sinusoid_parametrisation(self, b: Expr, c: Expr) -> ConicParametrisation:
        """Parametrise by t = b·cos θ + c·sin θ, whose companion is dt/dθ. If b² = ε·c², t is an exponential."""
        e, sine, cosine = self.epsilon, self.function("sin"), self.function("cos")
        variable = add(multiply(b, cosine), multiply(c, sine))
        norm = expand_if_shorter(subtract(power(b, 2), multiply(e, power(c, 2))))
        if norm == 0:
            exponential, reciprocal = divide(T, b), divide(b, T)
            twice_sine = multiply(divide(b, c), subtract(exponential, reciprocal))
            twice_cosine = add(exponential, reciprocal)
            return ConicParametrisation(variable, multiply(divide(c, b), T), (2, twice_sine, twice_cosine))
        point = norm, subtract(multiply(e, b, S), multiply(e, c, T)), subtract(multiply(b, T), multiply(e, c, S))
        companion = add(multiply(c, cosine), multiply(e, b, sine))
        return ConicParametrisation(variable, S, point, companion, add(multiply(e, power(T, 2)), multiply(-e, norm)))

    def _member_image(self, node: Call, sine: Expr, cosine: Expr, is_exponential: bool) -> Expr:
        """Return a member as a rational expression in T and S, given sin θ and cos θ as such expressions.

        `is_exponential` says that T is exp θ. Otherwise multiples of θ are expanded by Chebyshev's polynomials.
        """
        k, shift = self.members[node]
        if type(k) is not int:  # the tangent or cotangent of θ/2, which only an answer has
            return power(divide(sine, add(1, cosine)), 1 if node.name.startswith("tan") else -1)
        if is_exponential:
            exponential = multiply(exp_as_product(multiply(1, shift)), power(T, k))
            reciprocal = multiply(exp_as_product(multiply(-1, shift)), power(T, -k))
            if node.name not in TRIG_QUOTIENTS:
                return exponential
            member_sine = multiply(HALF, subtract(exponential, reciprocal))
            member_cosine = multiply(HALF, add(exponential, reciprocal))
        else:
            sine_k = multiply(1 if k > 0 else -1, sine, _polynomial_at(fmpz_poly.chebyshev_u(abs(k) - 1), cosine))
            cosine_k = _polynomial_at(fmpz_poly.chebyshev_t(abs(k)), cosine)
            if node.name not in TRIG_QUOTIENTS:
                unit = 1 if self.suffix else IMAGINARY
                return multiply(exp_as_product(multiply(unit, shift)), add(cosine_k, multiply(unit, sine_k)))
            s, c = self._sine_and_cosine(shift)
            member_sine = add(multiply(c, sine_k), multiply(s, cosine_k))
            member_cosine = add(multiply(c, cosine_k), multiply(self.epsilon, s, sine_k))
        numerator, denominator = ((1, member_sine, member_cosine)[place] for place in TRIG_QUOTIENTS[node.name])
        return divide(numerator, denominator)

    def _sine_and_cosine(self, shift: Expr) -> tuple[Expr, Expr]:
        """Return the sine and the cosine of a constant shift.

        With `shifts_by_half_tangent` both are rational in tan(shift/2), so that a model knows their relation.
        """
        sine, cosine = (sine_or_cosine(name + self.suffix, shift) for name in ("sin", "cos"))
        if not (self.shifts_by_half_tangent and calls_in(sine)):
            return sine, cosine
        sign = -1 if has_minus_sign(terms_of(shift)[0]) else 1
        half_tangent = multiply(sign, call("tan" + self.suffix, scale_argument(shift, sign * HALF)))
        point = [substituted(coordinate, {T: half_tangent}) for coordinate in self.parametrisation("half").point]
        return divide(point[1], point[0]), divide(point[2], point[0])

    def _amplitudes(self, sine: Expr, cosine: Expr) -> Iterator[LinearAmplitude]:
        """Yield the amplitudes φ with 2φ = θ or 2θ, up to right angles, given sin θ and cos θ in T and S."""
        s, c = self.function("sin"), self.function("cos")
        double_cosine = subtract(1, multiply(2, power(sine, 2)))
        # k; cos kθ and sin kθ in T and S; and both again in x.
        for k, cos, sin, cos_in_x, sin_in_x in (
            (1, cosine, sine, c, s),
            (2, double_cosine, multiply(2, sine, cosine), self.function("cos", 2), multiply(2, s, c)),
        ):
            rotations = (
                (0, cos, sin_in_x),
                (-1, sin, multiply(-1, cos_in_x)),
                (-2, negate(cos), multiply(-1, sin_in_x)),
                (1, negate(sin), cos_in_x),
            )
            for quarters, cos_2phi, sin_2phi in rotations:
                phi = add(scale_argument(self.theta, Fraction(k, 2)), multiply(Fraction(quarters, 4), "pi"))
                yield LinearAmplitude(phi, multiply(HALF, subtract(1, cos_2phi)), multiply(HALF, sin_2phi))

    def with_members_from(self, expression: Expr, x: str) -> Angle:
        """Return this angle, with an expression's functions of integer multiples of θ added to its members.

        Of the functions of other multiples, only tan(θ/2) and cot(θ/2) without a shift are added.
        """
        base = as_linear(self.theta, x)
        members = dict(self.members)
        for node in calls_in(expression):
            if base and node not in members and _is_kin(node, not self.suffix):
                argument = _linear_argument(node, x, not self.suffix)
                if argument and (k := rational_ratio(argument.gradient, self.gradient)):
                    shift = residual_offset(argument, k, base)
                    if k.denominator == 1 or (k == HALF and shift == 0 and node.name[:3] in ("tan", "cot")):
                        members[node] = k, shift
        return self._replace(members=members)


def common_angle(expression: Expr, x: str, is_real: bool = False) -> Angle | None:
    """Return the largest angle θ of which a normalised expression's functions take integer multiples, up to shifts.

    None means that no circular, hyperbolic or exponential function has a linear argument. If the angles are unrelated,
    circular functions come first, and then those in radicands and denominators. With `is_real`, exp(i·x) counts as
    circular. Raises AngleDegreeTooHigh.
    """
    nodes = [node for node in _calls_by_priority(expression) if (u := _linear_argument(node, x)) and u.gradient != 0]
    if not nodes:
        return None
    first = next((node for node in nodes if node.name in CIRCULAR), nodes[0])
    is_circular = first.name in CIRCULAR or (is_real and first.name == "exp" and -1 in radicands(first))
    kin = (node for node in nodes if _is_kin(node, is_circular))
    arguments = {node: u for node in kin if (u := _linear_argument(node, x, is_circular))}
    gradient = arguments[first].gradient
    ratios = {node: Fraction(q) for node, u in arguments.items() if (q := rational_ratio(u.gradient, gradient))}
    numerators, denominators = [q.numerator for q in ratios.values()], [q.denominator for q in ratios.values()]
    unit: Number = Fraction(gcd(*numerators), lcm(*denominators))  # θ is this multiple of the first argument
    if has_minus_sign(gradient):
        unit = -unit
    base = Linear(*(expand_if_shorter(multiply(unit, coefficient)) for coefficient in arguments[first]))
    members: dict[Call, tuple[Number, Expr]] = {
        node: (int(q / unit), residual_offset(arguments[node], q / unit, base)) for node, q in ratios.items()
    }
    for node, (k, _) in members.items():
        if not -MAX_ANGLE_MULTIPLE <= k <= MAX_ANGLE_MULTIPLE:
            raise AngleDegreeTooHigh(
                node, f"an argument is limited to {MAX_ANGLE_MULTIPLE} times the angle that it shares with the others"
            )
    if _degree_in_angle(expression, members) > MAX_ANGLE_DEGREE:
        raise AngleDegreeTooHigh(
            expression, f"the degree in the functions of one angle is limited to {MAX_ANGLE_DEGREE}"
        )
    for node, (k, shift) in members.items():  # if the user wrote θ itself, it is kept as written
        if (k, shift) == (1, 0) and (node.name in CIRCULAR) == is_circular:
            first, unit = node, 1
            break
    theta = first.arguments[-1] if unit == 1 else scale_argument(first.arguments[-1], unit)
    if is_circular and first.name == "exp":
        theta = add(multiply(base.gradient, x), base.offset)
    exponential = Call(POWER, (first.arguments[0], theta)) if first.name == POWER else call("exp", theta)
    if first.name == POWER:
        theta = multiply(theta, principal_logarithm(first.arguments[0]))
    # The relation decides whether a sum such as 1 + cos(θ + a) has a double root.
    sums = (total for total, k in powers_in(expression) if isinstance(total, Sum) and (type(k) is not int or k < 0))
    shifts_by_half_tangent = any(members[node][1] != 0 for total in sums for node in calls_in(total) if node in members)
    return Angle(theta, base.gradient, "" if is_circular else "h", members, exponential, shifts_by_half_tangent)


def _is_kin(node: Call, is_circular: bool) -> bool:
    """Return False for a hyperbolic function if an angle is circular, and for a circular one if it is not."""
    return node.name not in TRIG_QUOTIENTS or (node.name in CIRCULAR) == is_circular


def _degree_in_angle(expression: Expr, members: Mapping[Call, tuple[Number, Expr]]) -> Number:
    """Return a bound on the expression's degree if it were multiplied out, where a function of k·θ counts |k|."""
    if isinstance(expression, Product):
        return sum(max(k, -k) * _degree_in_angle(base, members) for base, k in expression.factors)
    if isinstance(expression, Call) and expression in members:
        k, _ = members[expression]
        return max(k, -k)
    return max((_degree_in_angle(child, members) for child in children(expression)), default=0)


def _calls_by_priority(expression: Expr) -> Iterator[Call]:
    """Yield an expression's calls, with repeats, in the order of their claim to set the common angle.

    First come those in radicands and denominators that are not themselves calls such as exp or log; then tan, cot, sec,
    csc and their hyperbolic kin; those in the bases of symbolic powers; the sines and cosines; and the rest.
    """
    roots_and_divisors = [(base, k) for base, k in powers_in(expression) if type(k) is not int or k < 0]
    for base, _ in sorted(roots_and_divisors, key=lambda pair: type(pair[1]) is int and isinstance(pair[0], Call)):
        if not isinstance(base, Call) or base.name in TRIG_QUOTIENTS:
            yield from calls_in(base)
    yield from (node for node in calls_in(expression, *TRIG_QUOTIENTS) if TRIG_QUOTIENTS[node.name][1])
    for node in calls_in(expression, POWER):
        yield from calls_in(node.arguments[0])
    yield from calls_in(expression, *TRIG_QUOTIENTS)
    yield from calls_in(expression)


def _linear_argument(node: Call, x: str, is_circular: bool = False) -> Linear | None:
    """Return the argument of a circular, hyperbolic or exponential function if it is linear in x, and otherwise None.

    The argument of cᵘ is u·log c. With `is_circular`, that of exp(i·u) is u.
    """
    if node.name in TRIG_QUOTIENTS:
        return as_linear(node.arguments[0], x)
    if node.name == "exp" or (node.name == POWER and x not in free(node.arguments[0])):
        factor = principal_logarithm(node.arguments[0]) if node.name == POWER else 1
        return as_linear(multiply(node.arguments[-1], factor, power(IMAGINARY, -1 if is_circular else 0)), x)
    return None


def principal_logarithm(base: Expr) -> Expr:
    """Return the principal logarithm of a constant.

    That of a number is written in π and in a least base, as 2·log 2 for 4, so that 2ˣ and 4ˣ are seen to be related.
    """
    coefficient, factors = as_product(base)
    is_numeric = all(b == "E" or (isinstance(b, NUMBER_TYPES) and (b > 0 or b == -1)) for b, _ in factors)
    if not coefficient or not is_numeric:
        return call("log", base)
    half_turns = (sum(k for b, k in factors if b == -1) + (1 if coefficient < 0 else 0)) % 2
    if half_turns > 1:
        half_turns -= 2
    moduli = [(abs(coefficient), 1), *(pair for pair in factors if pair[0] != -1)]
    logs = (multiply(k, _log_in_least_base(b)) if isinstance(b, NUMBER_TYPES) else k for b, k in moduli)
    return expand_if_shorter(add(*logs, multiply(half_turns, IMAGINARY, "pi")))


def _log_in_least_base(base: Number) -> Expr:
    """Return the logarithm of a positive rational as k·log b, where b > 1 is no perfect power: −3·log 2 for 1/8."""
    if not (factors := prime_factors(base)):
        return 0
    k = gcd(*(times for _, times in factors)) * (1 if base > 1 else -1)
    return multiply(k, call("log", multiply(*(power(prime, times // k) for prime, times in factors))))


def scale_argument(argument: Expr, k: Number) -> Expr:
    """Return k times an argument, multiplied out term by term unless that is longer."""
    return min(add(*(multiply(k, term) for term in terms_of(argument))), multiply(k, argument), key=_repr_length)


def _repr_length(expression: Expr) -> int:
    """Return the length of an expression's Python text, as a rough measure of its size."""
    return len(str(expression))


def sine_or_cosine(name: str, argument: Expr) -> Expr:
    """Return name(argument) for sin, cos, sinh or cosh, with no needless sign or right angle; or its known value."""
    pi_multiple = sum(as_product(term)[0] for term in terms_of(argument) if as_product(term)[1] == (("pi", 1),))
    if name in CIRCULAR and (quarters := int(2 * pi_multiple)):
        reduced = expand_if_shorter(subtract(argument, multiply(Fraction(quarters, 2), "pi")))
        phase = quarters + 1 if name == "cos" else quarters  # the function is sin(reduced + phase·π/2)
        return multiply(-1 if phase % 4 > 1 else 1, sine_or_cosine("cos" if phase % 2 else "sin", reduced))
    if all(map(has_minus_sign, terms_of(argument))):
        return multiply(-1 if name.startswith("sin") else 1, sine_or_cosine(name, negate(argument)))
    value = known_function_value(name, argument)
    return call(name, argument) if value is None else value


def exp_as_product(argument: Expr) -> Expr:
    """Return exp of a constant as a product in which like powers can cancel: exp(a)²·3ᵇ for exp(2a + b·log 3)."""
    factors: list[Expr] = []
    for term in terms_of(argument):
        coefficient, powers = as_product(term)
        logs = [base for base, k in powers if isinstance(base, Call) and base.name == "log" and k == 1]
        exponent = divide(multiply(term, Fraction(1, coefficient.numerator or 1)), logs[0] if logs else 1)
        base = logs[0].arguments[0] if logs else "E"
        if isinstance(exponent, NUMBER_TYPES) and (logs or coefficient.denominator <= MAX_ROOT_INDEX):
            factors.append(power(base, as_number(coefficient)))
        elif isinstance(exponent, NUMBER_TYPES):  # a root of so high an index could not be worked with
            factors.append(power(call("exp", multiply(abs(coefficient))), 1 if coefficient > 0 else -1))
        elif logs:
            factors.append(power(Call(POWER, (base, exponent)), coefficient.numerator))
        else:
            exponential = known_function_value("exp", exponent) or call("exp", exponent)
            factors.append(power(exponential, coefficient.numerator))
    return multiply(*factors)


def _polynomial_at(polynomial: fmpz_poly, u: Expr) -> Expr:
    """Return an integer polynomial evaluated at the expression u, with its highest power first."""
    return add(*(multiply(int(c), power(u, k)) for k, c in reversed(list(enumerate(polynomial.coeffs())))))
