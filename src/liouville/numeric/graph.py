"""A tree as a graph of few kinds of operation, in which a part that repeats is one node. No name becomes code.

Beside SymPy's functions, the operations are these:

- `cases` has values and conditions in turn. A condition is a number, which is 0 where it fails.
- A relation has one operand, which it compares with 0.
- `roots` has a polynomial's coefficients, and its value is a list.
- `first`, `second` and `third` are F, E and Π over sin φ, for |Re φ| < π/2, as functions of cos² φ, m and n. On a cut,
  cos φ and √(1 − m sin² φ) are principal roots.
- `turned`(φ, v, K) is (−1)^k v + 2k K, for the whole k that takes φ − kπ into that strip.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import factorial
from typing import Any, Generic, Self, TypeVar

from ..expr import tree as t
from ..expr.binding import free, root_sum, substituted
from ..expr.calculus import derivative
from ..expr.tree import HALF, POWER, Call, Expr, Product, Sum, add, call, multiply, power, subtract
from .balls import operands

V = TypeVar("V")

# The complete integral and the quotient by s that go with each incomplete one, by its name and number of arguments.
INCOMPLETE = {
    ("elliptic_f", 2): ("elliptic_k", "first"),
    ("elliptic_e", 2): ("elliptic_e", "second"),
    ("elliptic_pi", 3): ("elliptic_pi", "third"),
}
RELATIONS = {"Lt": (-1,), "Le": (-1, 0), "Eq": (0,), "Ne": (-1, 1), "Ge": (0, 1), "Gt": (1,)}  # the signs that pass


@dataclass(frozen=True, eq=False)
class Node:
    """An operation on the values of other nodes. It depends on the symbols in `names`."""

    name: str
    operands: tuple[Node, ...]
    names: frozenset[str]
    tree: Expr


class Point(Generic[V]):
    """Values for some symbols. Each node is computed once, by the outermost point that has all its symbols."""

    def __init__(self, given: Mapping[str, V], parent: Self | None = None):
        self.given, self.parent, self.known = given, parent, dict[Node, Any]()

    def value(self, node: Node) -> Any:
        if self.parent and node.names.isdisjoint(self.given):
            return self.parent.value(node)
        if node not in self.known:
            self.known[node] = self.given[str(node.tree)] if node.name == "symbol" else self.compute(node)
        return self.known[node]

    def compute(self, node: Node) -> Any:
        raise NotImplementedError


@lru_cache(maxsize=4096)
def node_of(tree: Expr) -> Node:
    """The graph of a tree that holds no Integral."""
    if not isinstance(tree, tuple):
        names = free(tree) - {t.INFINITY}
        return Node("symbol" if names else "number", (), names, tree)
    if not isinstance(tree, Call):
        name, parts = ("Add", list(tree.terms)) if isinstance(tree, Sum) else ("Mul", _factors(tree))
        nodes = list(map(node_of, parts))
        if 1 < len(constants := [node for node in nodes if not node.names]) < len(nodes):
            nodes = [_joined(name, constants, tree), *(node for node in nodes if node.names)]
        return _joined(name, nodes, tree) if nodes[1:] else nodes[0]
    if (simpler := _simpler(tree)) is not None:
        return node_of(simpler)
    if tree.name == "RootSum":
        polynomial, variable, body = root_sum(tree)
        roots, term = node_of(call("roots", polynomial, variable)), node_of(body)
        return Node(tree.name, (roots, term), roots.names | term.names - {variable}, variable)
    if tree.name == "CRootOf":
        parts = [call("roots", tree.arguments[0], t.ROOT_VARIABLE)]
    elif tree.name == "roots":
        parts = _coefficients(tree.arguments[0], str(tree.arguments[1]))
    elif tree.name in RELATIONS:
        parts = [Sum((tree.arguments[0], Product(-1, ((tree.arguments[1], 1),))))]
    else:
        parts = operands(tree)
    return _joined(tree.name, list(map(node_of, parts)), tree)


def _joined(name: str, nodes: list[Node], tree: Expr) -> Node:
    return Node(name, tuple(nodes), frozenset[str]().union(*(node.names for node in nodes)), tree)


def _factors(product: Product) -> list[Expr]:
    """Each is a root, a reciprocal, or a whole power by repeated squaring."""
    found: list[Expr] = [product.coefficient] * (product.coefficient != 1)
    for base, exponent in product.factors:
        top, bottom = exponent.as_integer_ratio()
        if bottom > 1:
            base = call(POWER, base, t.small_fraction(1, bottom))
        if top < 0:
            is_gamma = isinstance(base, Call) and base.name == "gamma"  # whose reciprocal has no poles
            base, top = Call("rgamma", (*t.children(base),)) if is_gamma else call(POWER, base, -1), -top
        found += [base] * (top % 2) + [Product(1, ((base, top // 2),))] * (2 * (top > 1))
    return found or [1]


def _coefficients(polynomial: Expr, variable: str) -> list[Expr]:
    """Lowest first."""
    slopes = [t.rebuild(polynomial)]
    while variable in free(slopes[-1]):
        slopes.append(derivative(slopes[-1], variable))
    return [t.divide(substituted(slope, {variable: 0}), factorial(k)) for k, slope in enumerate(slopes)]


def _simpler(node: Call) -> Expr | None:
    """The same value by other functions, on the cuts too; or None for a function that is computed as it is."""
    name, arguments = node
    u = arguments[0]
    if name in t.OF_RECIPROCAL:
        return t.by_reciprocal(node)
    if name in t.QUOTIENTS and name[:3] in ("cot", "sec", "csc"):
        top, bottom = ((1, call("sin" + name[3:], u), call("cos" + name[3:], u))[place] for place in t.QUOTIENTS[name])
        return t.divide(top, bottom)
    if (name, len(arguments)) in INCOMPLETE:
        return _elliptic(*INCOMPLETE[name, len(arguments)], *arguments[::-1])
    match name:
        case "acosh":
            return multiply(2, call("asinh", power(multiply(HALF, add(u, -1)), HALF)))
        case "elliptic_pi":
            return call("third", 0, arguments[1], u)
        case "Heaviside":
            return multiply(HALF, add(1, call("sign", u)))
        case "And" | "Or":
            return Call("Mul" if name == "And" else "Add", arguments)
        case "Max" | "Min":
            order = "Ge" if name == "Max" else "Le"
            tests = [[call(order, own, other) for other in arguments[k + 1 :]] for k, own in enumerate(arguments)]
            return call(
                "cases", *(part for own, test in zip(arguments, tests) for part in (own, call("And", 1, *test)))
            )
        case "Piecewise":
            return call("cases", *(part for piece in arguments for part in t.children(piece)))
    return None


def _elliptic(complete: str, quotient: str, m: Expr, amplitude: Expr, *n: Expr) -> Expr:
    sine, square = _sides(amplitude)
    value = call("Mul", sine, call(quotient, square, m, *n))
    is_principal = isinstance(amplitude, Call) and amplitude.name == "asin"
    return value if is_principal else call("turned", amplitude, value, call(complete, *n, m))


def _sides(amplitude: Expr) -> tuple[Expr, Expr]:
    """The sine and the squared cosine. Through an inverse function's rounded value, they would stray from a cut."""
    match t.parts(amplitude):
        case 1, ((Call("asin", (u,)), 1),):
            return u, subtract(1, power(u, 2))
        case 1, ((Call("acos", (u,)), 1),):
            return power(subtract(1, power(u, 2)), HALF), power(u, 2)
        case 1, ((Call("atan", (u,)), 1),):
            return multiply(u, power(secant := add(1, power(u, 2)), -HALF)), power(secant, -1)
        case 2, ((Call("atan", (u,)), 1),):
            scale = power(add(1, power(u, 2)), -1)
            return multiply(2, u, scale), power(add(multiply(2, scale), -1), 2)
    return call("sin", amplitude), power(call("cos", amplitude), 2)
