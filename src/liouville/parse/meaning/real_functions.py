"""Functions of a real argument, written with principal powers: |u| is √(u²). Symbols count as real here."""

from __future__ import annotations

from fractions import Fraction

from ...errors import Undecided
from ...expr.functions import REAL_FUNCTIONS, STEP_FUNCTION_NAMES
from ...expr.tree import (
    HALF,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    add,
    as_number,
    children,
    multiply,
    radicands,
    rebuild,
    subtract,
)
from ..input_limits import MAX_INPUT_LENGTH, TOO_LONG

NOT_REAL = "this function is read only for an argument that is plainly real; where u is real, |u| is sqrt(u^2)"


def is_evidently_real(node: Expr) -> bool:
    """True if the form of the expression shows it."""
    if isinstance(node, Sum):
        return all(map(is_evidently_real, node.terms))
    if isinstance(node, Product):
        return all(
            is_evidently_real(base) if type(k) is int else is_evidently_nonnegative(base) for base, k in node.factors
        )
    if isinstance(node, Call) and node.name in STEP_FUNCTION_NAMES:
        return node.name == "Abs" or all(map(is_evidently_real, _step_values(node)))
    if isinstance(node, Call) and node.name == POWER:
        return is_evidently_nonnegative(node)
    if isinstance(node, Call):
        argument = node.arguments[0]
        return (
            is_evidently_nonnegative(argument)
            if node.name == "log"
            else node.name in REAL_FUNCTIONS and is_evidently_real(argument)
        )
    return True


def is_evidently_nonnegative(node: Expr) -> bool:
    """True if the form of the expression shows it."""
    if isinstance(node, Sum):
        return all(map(is_evidently_nonnegative, node.terms))
    if isinstance(node, Product):
        factors = (
            is_evidently_real(base) if k % 2 == 0 else is_evidently_nonnegative(base) for base, k in node.factors
        )
        return node.coefficient >= 0 and all(factors)
    if isinstance(node, Call) and node.name in ("sign", "Min", "Piecewise"):
        return all(map(is_evidently_nonnegative, _step_values(node)))
    if isinstance(node, Call) and node.name == "Max":
        return any(map(is_evidently_nonnegative, node.arguments))
    if isinstance(node, Call) and node.name == POWER:
        return is_evidently_nonnegative(node.arguments[0]) and is_evidently_real(node.arguments[1])
    if isinstance(node, Call):
        return node.name in ("exp", "cosh", "Abs", "Heaviside") and is_evidently_real(node)
    return node in ("pi", "E") if isinstance(node, str) else node >= 0


def _step_values(node: Call) -> list[Expr]:
    """A step function's arguments, without any conditions."""
    return [value for value, _ in map(children, node.arguments)] if node.name == "Piecewise" else [*node.arguments]


def has_root_of_negative(tree: Expr) -> bool:
    """Whether it holds I, or another root of a negative number."""
    return any(isinstance(base, NUMBER_TYPES) and base < 0 for base in radicands(tree))


def has_step_functions(tree: Expr) -> bool:
    if type(tree) is Call and tree.name in STEP_FUNCTION_NAMES:
        return True
    for child in children(tree):  # noqa: SIM110 (every integrand comes here)
        if isinstance(child, tuple) and has_step_functions(child):
            return True
    return False


def abs_as_radical(u: Expr) -> Expr:
    if isinstance(u, NUMBER_TYPES):
        return max(u, -u)
    return u if is_evidently_nonnegative(u) else Product(1, ((Product(1, ((u, 2),)), HALF),))


def sign_as_radical(u: Expr) -> Expr:
    if isinstance(u, NUMBER_TYPES):
        return (u > 0) - (u < 0)
    return Product(1, ((u, 1), (abs_as_radical(u), -1)))


def real_odd_root(u: Expr, n: int) -> Expr:
    """The real n-th root, for odd n: u·(u²)^((1 − n)/2n)."""
    return Product(1, ((u, 1), (Product(1, ((u, 2),)), as_number(Fraction(1 - n, 2 * n)))))


def steps_as_radicals(tree: Expr) -> Expr:
    """The same function without step functions, except where one of them jumps. A missing last piece counts as 0.

    Raises Unsettled if an argument is not plainly real, or if the result is too long or divides by zero.

    >>> steps_as_radicals(Call("Max", ("x", 0))) == multiply(HALF, add("x", abs_as_radical("x")))
    True
    """
    if not has_step_functions(tree):
        return tree
    try:
        result = _StepRewriter().count_nodes(_StepRewriter().rewrite(tree))
        rebuild(result)
    except ZeroDivisionError:
        raise Undecided("division by zero") from None
    return result


class _StepRewriter:
    """`count` has the parts that were copied: most steps hold an argument twice, so nesting them doubles the tree."""

    node_count = 0

    def count_nodes(self, tree: Expr) -> Expr:
        nodes = [tree]
        for node in nodes:
            nodes += children(node)
            if self.node_count + len(nodes) > MAX_INPUT_LENGTH:
                raise Undecided(TOO_LONG)
        self.node_count += len(nodes)
        return tree

    def rewrite(self, node: Expr) -> Expr:
        if isinstance(node, Sum):
            return Sum(tuple(map(self.rewrite, node.terms)))
        if isinstance(node, Product):
            return Product(node.coefficient, tuple(self.rewrite_factor(*pair) for pair in node.factors))
        if not isinstance(node, Call):
            return node
        if node.name not in STEP_FUNCTION_NAMES:
            return Call(node.name, tuple(map(self.rewrite, node.arguments)))
        if node.name == "Piecewise":
            return self.rewrite_piecewise(node)
        arguments = list(map(self.rewrite_real_argument, node.arguments))
        if node.name in ("Max", "Min"):
            return self.max_or_min(arguments, 1 if node.name == "Max" else -1)
        return {"Abs": abs_as_radical, "sign": sign_as_radical, "Heaviside": _heaviside_as_radical}[node.name](
            arguments[0]
        )

    def rewrite_factor(self, base: Expr, exponent: Number) -> tuple[Expr, Number]:
        """√|u| is one root of u², since nested roots are harder to work with."""
        plain = self.rewrite(base)
        if isinstance(base, Call) and base.name == "Abs" and isinstance(plain, Product) and plain.coefficient == 1:
            (inner, root), *others = plain.factors
            if root == HALF and not others:
                return inner, as_number(HALF * exponent)
        return plain, exponent

    def rewrite_real_argument(self, argument: Expr) -> Expr:
        if not is_evidently_real(argument):
            raise Undecided("the argument of a step function is not plainly real")
        return self.count_nodes(self.rewrite(argument))

    def max_or_min(self, values: list[Expr], side: int) -> Expr:
        """(u + v ± |u − v|)/2, by halves: one value at a time would double the tree for each."""
        if not (half := len(values) // 2):
            return values[0]
        u, v = (self.count_nodes(self.max_or_min(part, side)) for part in (values[:half], values[half:]))
        return multiply(HALF, add(u, v, multiply(side, abs_as_radical(subtract(u, v)))))

    def rewrite_piecewise(self, node: Call) -> Expr:
        terms: list[Expr] = []
        untaken: Expr = 1
        for value, condition in map(children, node.arguments):
            holds = self.indicator(condition)
            terms.append(self.count_nodes(multiply(untaken, holds, self.rewrite(value))))
            untaken = multiply(untaken, subtract(1, holds))
        return add(*terms)

    def indicator(self, condition: Expr) -> Expr:
        """1 where a condition holds, and 0 elsewhere."""
        if not isinstance(condition, Call):
            return int(condition == "True")
        name, arguments = condition
        if name == "And":
            return multiply(*map(self.indicator, arguments))
        if name == "Or":
            return subtract(1, multiply(*(subtract(1, self.indicator(part)) for part in arguments)))
        if arguments[0] == arguments[1]:
            return int(name in ("Le", "Ge", "Eq"))
        if name in ("Eq", "Ne"):
            return int(name == "Ne")
        left, right = map(self.rewrite_real_argument, arguments)
        return _heaviside_as_radical(subtract(left, right) if name in ("Gt", "Ge") else subtract(right, left))


def _heaviside_as_radical(u: Expr) -> Expr:
    return multiply(HALF, add(1, sign_as_radical(u)))
