"""Constants such as cos(t) as parameters of their own, with what follows for them from the values of t.

They then take more values than they truly can, so whatever is proved for all of those holds for the true ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import starmap

from ..constants.exact_values import to_constant
from ..constants.simplify import simplify_algebraic
from ..expr.binding import free, replace_node, substituted, unpack_root_sum
from ..expr.functions import CIRCULAR, ELLIPTIC, FUNCTIONS, REAL_FUNCTIONS, TRANSCENDENTAL_FUNCTIONS
from ..expr.printer import text
from ..expr.tree import (
    HALF,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    call,
    calls_in,
    multiply,
    negate,
    power,
    rewrite,
    shortest,
    subtract,
    symbolic_power,
    symbols,
)
from ..fields.linear import expand_if_shorter, rational_ratio
from ..fields.transcendental.power_products import as_power, combine_powers
from ..fields.trigonometric.map_back import TrigStyle
from ..numeric.sample import ball_at_sample
from ..render.conditions import denominators_in
from ..signs.condition import ANY_SIGN, NEGATIVE, POSITIVE, ZERO_SIGN, Condition, Signs, sign_of_ball, signs_of_product
from ..signs.region import Region

# Each function has the sign of its argument.
SIGN_PRESERVING = {
    name for name, function in FUNCTIONS.items() if function.is_odd and name not in CIRCULAR
}  # each keeps signs
# f(u)² is a + b·g(u)².
SQUARE_IDENTITIES = {"sin": ("cos", 1, -1), "cos": ("sin", 1, -1), "sinh": ("cosh", -1, 1), "cosh": ("sinh", 1, 1)}
# Each inverse undoes its function where the argument lies within π above this multiple of π.
PRINCIPAL_RANGE_STARTS: dict[tuple[str, str], Number] = {
    ("acos", "cos"): 0,
    ("asin", "sin"): -HALF,
    ("atan", "tan"): -HALF,
}
COMPLEMENTARY_INVERSES = {("asin", "cos"), ("acos", "sin")}
GLOBAL_INVERSES = {("log", "exp"), ("asinh", "sinh"), ("atanh", "tanh")}
# What the value of an inner integral may hold, beside what an integrand may.
INNER_VALUE_FUNCTIONS = ELLIPTIC | {"hyper", "RootSum", "CRootOf", "floor", "im"}
HALF_TURNS = (0, -1, 1, -2, 2)  # the multiples of π between which the sign of a sine is looked for


class NamedConstants:
    """`meanings` has the constant for each new name. Those in `complex` may not be real; the others have `bounds`."""

    def __init__(self, region: Region, unreal: Set[str], variable: str):
        self.region, self.complex_parameters, self.variable = region, unreal, variable
        self.definitions: dict[str, Call] = {}
        self.complex: set[str] = set()
        self.bounds: list[Condition] = []

    def name_constants(self, tree: Expr, is_real: bool = False) -> Expr:
        """The tree with names for its constants. With `is_real` they are known to be so."""
        moving = {self.variable, *(unpack_root_sum(node)[1] for node in calls_in(tree, "RootSum"))}

        def name_of(node: Expr) -> Expr:
            if not (isinstance(node, Call) and node.name in TRANSCENDENTAL_FUNCTIONS and free(node)):
                return node
            if not moving.isdisjoint(free(node)):
                return node
            meaning = Call(node.name, tuple(map(self.expand_names, node.arguments)))
            if (name := text(meaning)) not in self.definitions:
                self.definitions[name], region = meaning, self.region.with_conditions(*self.bounds)
                is_plain = free(node).isdisjoint(self.complex_parameters | self.complex) and all(
                    map(region.is_real, node.arguments)
                )
                if is_plain and _is_in_domain(node, region):
                    self.bounds += [c for c in _function_bounds(name, node, region) if c.signs != ANY_SIGN]
                elif not is_real:
                    self.complex.add(name)
            return name

        return rewrite(tree, name_of)

    def name_special_functions(self, tree: Expr) -> Expr:
        """The same for the special functions in an integrand, which have to be constants. A real number has a sign."""
        while nodes := calls_in(tree, *INNER_VALUE_FUNCTIONS):
            tree = replace_node(tree, nodes[0], name := text(nodes[0]))
            self.definitions[name] = nodes[0]
            if not free(nodes[0]) and (sign := sign_of_ball(ball_at_sample(nodes[0]))):
                self.bounds.append(Condition(name, Signs({sign})))
            else:
                self.complex.add(name)
        return tree

    def expand_names(self, tree: Expr) -> Expr:
        return substituted(tree, self.definitions)

    def relations(self, region: Region) -> Iterator[Condition]:
        """What else the true values satisfy in a region: sin² + cos² = 1, and the bounds that hold there."""
        for name, (function, arguments) in self.definitions.items():
            if name in self.complex or len(arguments) > 1 or function in INNER_VALUE_FUNCTIONS:
                continue
            other, a, b = SQUARE_IDENTITIES.get(function, ("", 0, 0))
            if (partner := text(Call(other, arguments))) in self.definitions:
                yield Condition(subtract(power(name, 2), add(a, multiply(b, power(partner, 2)))), ZERO_SIGN)
            if not calls_in(u := arguments[0]):
                yield from (
                    bound
                    for bound in _function_bounds(name, Call(function, arguments), region)
                    if bound.signs != ANY_SIGN
                )
                if function in SIGN_PRESERVING | {"exp"}:
                    yield Condition(multiply(add(name, -(function == "exp")), u), ANY_SIGN - NEGATIVE)

    def restore(self, tree: Expr) -> Expr:
        """The tree in the constants themselves, with t for acos(cos(t)) and sin(t) for √(1 − cos(t)²) where so."""
        if not self.definitions:
            return tree
        found = rewrite(self.expand_names(tree), self._simplify_node)
        found = combine_powers(found) if calls_in(found, POWER) else found
        return shortest(found, TrigStyle("", CIRCULAR.keys() - {"sec", "csc"}).restyle(found))

    def _simplify_node(self, node: Expr) -> Expr:
        if isinstance(node, Product):
            return multiply(node.coefficient, *starmap(self._simplify_power, node.factors))
        if isinstance(node, Call) and node.name in ("elliptic_k", "elliptic_e") and len(node.arguments) == 1:
            for cosine in calls_in(m := node.arguments[0], "cos"):
                if rational_ratio(subtract(1, cosine), m) == 2:
                    return call(node.name, power(call("sin", multiply(HALF, *cosine.arguments)), 2))
        match node:
            case Call("Eq" | "Ne" as relation, (Call("log", (u,)), 0)):
                return call(relation, u, 1)
        if isinstance(node, Sum) and "pi" in symbols(node):
            other = simplify_algebraic(node, Region())  # which may have made a new pole
            return (
                shortest(node, other) if {*filter(free, denominators_in(other))} <= {*denominators_in(node)} else node
            )
        if (
            isinstance(node, Call)
            and isinstance(inner := node.arguments[0], Call)
            and self._is_real_named_constant(inner)
        ):
            pair, u = (node.name, inner.name), inner.arguments[0]
            if node.name == POWER and (raised := as_power(inner)):
                return symbolic_power(raised[0], expand_if_shorter(multiply(raised[1], node.arguments[1])))
            for k in HALF_TURNS if pair in PRINCIPAL_RANGE_STARTS else ():
                if -1 not in _signs_in_half_turn(u, PRINCIPAL_RANGE_STARTS[pair] + k, self.region):
                    rest = subtract(u, multiply(k + (k % 2 and inner.name == "cos"), "pi"))
                    return negate(rest) if k % 2 and inner.name != "tan" else rest
            if (
                pair in COMPLEMENTARY_INVERSES
                and (angle := self._simplify_node(own := call("a" + inner.name, inner))) != own
            ):
                return subtract(multiply(HALF, "pi"), angle)
            if pair in GLOBAL_INVERSES or (pair == ("acosh", "cosh") and -1 not in self.region.signs(u)):
                return u
        return node

    def _is_real_named_constant(self, node: Call) -> bool:
        return text(node) in self.definitions.keys() - self.complex

    def _simplify_power(self, base: Expr, exponent: Number) -> Expr:
        """A power, as one of ±f(u) if the base is a multiple of f(u)² in disguise and that sign is known."""
        for node in filter(self._is_real_named_constant, calls_in(base, *SQUARE_IDENTITIES)):
            other, (u,) = SQUARE_IDENTITIES[node.name][0], node.arguments
            squares = [
                (add(SQUARE_IDENTITIES[other][1], multiply(SQUARE_IDENTITIES[other][2], power(node, 2))), 1, other, u)
            ]
            if node.name == "cos" and type(exponent) is not int:
                squares += [(add(1, multiply(k, node)), 2, f, multiply(HALF, u)) for k, f in ((1, "cos"), (-1, "sin"))]
            for square, scale, function, argument in squares:
                is_square = not to_constant(subtract(base, square), self.region)
                if is_square and len(signs := _function_signs(function, argument, self.region) - ZERO_SIGN) == 1:
                    root = multiply(min(signs), call(function, argument))
                    return multiply(power(scale, exponent), power(root, 2 * exponent))
        return power(base, exponent)


def _is_in_domain(node: Call, region: Region) -> bool:
    """Whether a function of real constants is real."""
    function, u = node.name, node.arguments[0]
    if function == POWER:
        return region.signs(u) == POSITIVE or (
            -1 not in region.signs(u) and region.signs(node.arguments[1]) == POSITIVE
        )
    tests = {"log": u, "acosh": add(u, -1), "asech": multiply(u, subtract(1, u)), "gamma": 1}
    tests |= dict.fromkeys(("asec", "acsc", "acoth"), add(power(u, 2), -1))
    return function in REAL_FUNCTIONS or -1 not in region.signs(tests.get(function, subtract(1, power(u, 2))))


def _function_bounds(name: str, node: Call, region: Region) -> Iterator[Condition]:
    function, u = node.name, node.arguments[0]
    yield Condition(name, _function_signs(function, u, region))
    if function == POWER:
        yield Condition(name, region.signs(u))
        yield Condition(add(name, -1), signs_of_product(region.signs(add(u, -1)), region.signs(node.arguments[1])))
    elif function in ("sin", "cos", "tanh"):
        is_strict = function == "tanh" or 0 not in _function_signs(SQUARE_IDENTITIES[function][0], u, region)
        yield from (
            Condition(add(1, side), POSITIVE if is_strict else ANY_SIGN - NEGATIVE) for side in (name, negate(name))
        )
    elif function in ("asin", "acos", "atan"):
        start = PRINCIPAL_RANGE_STARTS[function, function[1:]]
        is_strict = function == "atan" or 0 not in region.signs(subtract(1, power(u, 2)))
        distances = subtract(name, multiply(start, "pi")), subtract(multiply(start + 1, "pi"), name)
        yield from (Condition(distance, POSITIVE if is_strict else ANY_SIGN - NEGATIVE) for distance in distances)
    elif function in ("exp", "cosh"):
        yield Condition(add(name, -1), region.signs(u if function == "exp" else power(u, 2)))


def _function_signs(function: str, u: Expr, region: Region) -> Signs:
    """Signs among which are all those of a function's values."""
    if function in ("tan", "cot"):
        return signs_of_product(_function_signs("sin", u, region), _function_signs("cos", u, region))
    if function in ("cos", "sec"):
        return _function_signs("sin", add(u, multiply(HALF, "pi")), region)
    if function in ("sin", "csc"):
        arches = ((k, _signs_in_half_turn(u, k, region)) for k in HALF_TURNS)
        return next(
            (signs_of_product(signs, NEGATIVE if k % 2 else POSITIVE) for k, signs in arches if -1 not in signs),
            ANY_SIGN,
        )
    if function in ("exp", "cosh", "sech"):
        return POSITIVE
    return (
        region.signs(u) if function in SIGN_PRESERVING else region.signs(add(u, -1)) if function == "log" else ANY_SIGN
    )


def _signs_in_half_turn(u: Expr, start: Number, region: Region) -> Signs:
    """The signs of the distances of u from the ends of the half turn after start·π. They are positive inside it."""
    return region.signs(subtract(u, multiply(start, "pi"))) | region.signs(subtract(multiply(start + 1, "pi"), u))
