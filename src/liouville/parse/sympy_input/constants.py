"""How the parts of a SymPy expression that get names, such as f(t), A[1] and erf(a), may be related to one another.

Each test here errs on the side of a relation. Importing this module imports SymPy.
"""

from __future__ import annotations

import cmath
from collections import Counter
from collections.abc import Callable, Collection, Set

import sympy
from sympy.core.function import Application, AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

# None of these is an algebraic function of its argument.
SPECIAL_FUNCTION_NAMES = {
    "erf",
    "erfc",
    "erfi",
    "Ei",
    "Si",
    "Ci",
    "Shi",
    "Chi",
    "li",
    "zeta",
    "LambertW",
    "airyai",
    "airybi",
}
SPECIAL_FUNCTION_NAMES |= {"sinc", "elliptic_k", "elliptic_e", "factorial"}
BESSEL_FUNCTIONS = (sympy.besselj, sympy.bessely, sympy.besseli, sympy.besselk)
# These see more than the values of their parts, and could take for ever to evaluate.
NONPOINTWISE_OPERATORS = (
    sympy.Sum,
    sympy.Product,
    sympy.Integral,
    sympy.Limit,
    sympy.Derivative,
    sympy.Subs,
    sympy.MatrixExpr,
)


def is_arbitrary_constant(value: sympy.Basic) -> bool:
    """Whether a constant's value is the caller's to choose, as those of a, f(t), f′(t) and A[1] are."""
    if isinstance(value, sympy.Derivative):
        orders = value.variable_count
        return isinstance(value.expr, AppliedUndef) and all(v in value.expr.args and k.is_Integer for v, k in orders)
    return isinstance(value, sympy.Symbol | AppliedUndef | sympy.Indexed | MatrixElement)


def arbitrary_constants_in(value: sympy.Expr) -> list[sympy.Expr]:
    """The outermost parts of a constant that are arbitrary, in a fixed order."""
    found, nodes = set(), sympy.preorder_traversal(value)
    for node in nodes:
        if is_arbitrary_constant(node):
            found.add(node)
            nodes.skip()
    return sorted((node for node in found if not node.is_Symbol or node in value.free_symbols), key=str)


def is_taken_as_real(value: sympy.Expr) -> bool:
    """An arbitrary constant is, unless it is declared imaginary, not real or complex. Any other has to follow."""
    if is_arbitrary_constant(value):
        own = value.expr if isinstance(value, sympy.Derivative) else value
        return own.is_real is not False and bool(own.is_real or not own.is_complex)
    unknown = (part for part in arbitrary_constants_in(value) if not part.is_real and is_taken_as_real(part))
    return bool(value.is_real or value.xreplace({part: sympy.Dummy(real=True) for part in unknown}).is_real)


def _head_and_arguments(value: sympy.Expr) -> tuple[object, tuple[sympy.Expr, ...]]:
    """The function, array or matrix that an arbitrary constant belongs to, and its arguments or indices."""
    value = value.expr if isinstance(value, sympy.Derivative) else value
    if isinstance(value, AppliedUndef):
        return value.func, value.args
    return (value.args[0], value.args[1:]) if value.args else (value, ())


def _are_certainly_distinct(left: sympy.Expr, right: sympy.Expr) -> bool:
    """Whether two arbitrary constants are certainly not one in disguise, as f(a·(b + 1)) and f(a·b + a) are."""
    (head, ours), (other, theirs) = _head_and_arguments(left), _head_and_arguments(right)
    if head != other or len(ours) != len(theirs):
        return True
    if ours == theirs:
        orders = [Counter(part.variables if isinstance(part, sympy.Derivative) else ()) for part in (left, right)]
        return orders[0] != orders[1]
    counts_back = isinstance(left, MatrixElement) and any(index.is_negative for index in (*ours, *theirs))
    return not counts_back and any(
        _is_low_degree_polynomial(u) and _is_low_degree_polynomial(v) and (u - v).expand() != 0
        for u, v in zip(ours, theirs)
    )


def _is_low_degree_polynomial(index: sympy.Basic) -> bool:
    """Whether it is a polynomial of low degree, with rational coefficients, in symbols that can vary."""
    return all(
        node.is_Rational
        or node.is_Add
        or node.is_Mul
        or (node.is_Symbol and not node.is_zero)
        or (node.is_Pow and node.exp in (2, 3) and node.base.is_Symbol)
        for node in sympy.preorder_traversal(index)
    )


def may_depend_on(constant: sympy.Basic, variable: sympy.Expr) -> bool:
    """Whether a constant may depend on an arbitrary one. As in mechanics, q′(t) does not depend on q(t)."""
    if variable.is_Symbol:
        return any(symbol == variable or str(symbol) == str(variable) for symbol in constant.free_symbols)
    if not constant.has(head := _head_and_arguments(variable)[0]):
        return False
    if is_arbitrary_constant(constant) and _head_and_arguments(constant)[0] == head:
        return not _are_certainly_distinct(constant, variable) or any(
            may_depend_on(part, variable) for part in _head_and_arguments(constant)[1]
        )
    is_pointwise = isinstance(constant, sympy.Add | sympy.Mul | sympy.Pow | Application)
    return not is_pointwise or any(may_depend_on(part, variable) for part in constant.args)


def is_independent_constant(value: sympy.Expr, constants: Collection[sympy.Expr], in_calls: Set[sympy.Expr]) -> bool:
    """Whether a constant is known to be algebraically independent of the other arbitrary ones.

    An arbitrary one is, if it differs from them all. So is a special function of a symbol that stands in no other
    function, and is not confined to integers.
    """
    others = [other for other in constants if other != value]
    if is_arbitrary_constant(value):
        return all(
            _are_certainly_distinct(value, part)
            for other in others
            for part in arbitrary_constants_in(other)
            if part != value
        )
    is_bessel = isinstance(value, BESSEL_FUNCTIONS) and value.order.is_Rational
    if not (is_bessel or (type(value).__name__ in SPECIAL_FUNCTION_NAMES and len(value.args) == 1)):
        return False
    own = value.args[-1]
    is_continuous = own.is_Symbol and not (own.is_integer or own.is_zero)
    return is_continuous and own not in in_calls and all(is_arbitrary_constant(o) or not o.has(own) for o in others)


def sample_constant(
    value: sympy.Expr, constants: Collection[sympy.Expr], draw: Callable[[sympy.Expr], float]
) -> complex:
    """A constant's value where its arbitrary parts have those drawn, or nan if that is not known."""
    parts = arbitrary_constants_in(value)
    if not all(is_independent_constant(part, [*constants, *parts], set()) for part in parts):
        return cmath.nan
    if value.xreplace({part: sympy.Dummy() for part in parts if not part.is_Symbol}).has(*NONPOINTWISE_OPERATORS):
        return (
            draw(value) if _can_take_any_value(value, [other for other in constants if other != value]) else cmath.nan
        )
    drawn = {part: draw(part) for part in parts}
    numbers = {part: sympy.Integer(at) if isinstance(at, int) else sympy.Float(at, 30) for part, at in drawn.items()}
    units = {unit: unit.scale_factor for unit in sympy.preorder_traversal(value) if hasattr(unit, "scale_factor")}
    try:
        return complex(value.xreplace(numbers | units).evalf(30, strict=True))
    except Exception:  # each of SymPy's functions fails in its own way
        return cmath.nan


def _can_take_any_value(value: sympy.Expr, others: list[sympy.Expr]) -> bool:
    """Whether it is a sum or an integral of a monomial in an array or a function of its own, and so has any value."""
    if not isinstance(value, sympy.Sum | sympy.Integral):
        return False
    bases = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(value.function)]
    own = [
        base
        for base in bases
        if isinstance(base, AppliedUndef | sympy.Indexed) and _head_and_arguments(base)[1] == (*value.variables,)
    ]
    is_monomial = all(base.is_Atom or base in own for base in bases)
    return is_monomial and any(not any(other.has(_head_and_arguments(base)[0]) for other in others) for base in own)
