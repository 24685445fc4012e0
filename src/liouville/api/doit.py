"""`doit`: the integrals inside a SymPy expression."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..expr.to_sympy import to_sympy
from ..expr.tree import calls_in
from ..parse.arguments import as_name_list, read_problem
from ..parse.assumptions import as_assumption_list
from ..runtime.deadline import check_timeout
from .annotations import AssumptionsLike, NamesLike, SympyExpression
from .integrate import integrate

if TYPE_CHECKING:
    import sympy


def doit(
    expression: SympyExpression,
    *,
    continuous: bool | None = None,
    positive: NamesLike = (),
    assume: AssumptionsLike | None = None,
    timeout: float | None = None,
) -> sympy.Expr:
    """The SymPy expression with each `Integral` that `integrate` takes evaluated, innermost first.

    The others stay as they are, and so does an integral that diverges or is not decided. The keywords are those of
    `integrate`, and `timeout` counts for each integral. An assumption that names an integral's variable is left out
    for that integral, and for those inside it.

    Consecutive definite ranges are one multiple integral, and so is a definite integral with another as a factor of
    its integrand. If that gets no value, they are taken one at a time, as far as they go.

    >>> from sympy import Integral, sin
    >>> from sympy.abc import x
    >>> doit(Integral(2*x, x) + Integral(sin(x**2), x))
    x**2 + Integral(sin(x**2), x)
    """
    import sympy

    if not isinstance(expression, sympy.Basic | sympy.MatrixBase):
        raise InputError(f"expected a SymPy expression, not {type(expression).__name__}")
    check_timeout(timeout)
    names = as_name_list(positive)
    # A bad keyword is the caller's to hear of, unlike an integrand that is not ours.
    for symbol in (0, *(own for own in expression.atoms(sympy.Symbol) if own.is_finite and own.is_positive is False)):
        read_problem(symbol, positive=names)
    relations = _assumed_relations(expression, as_assumption_list(assume), names, timeout)

    def try_integrate(
        integrand: sympy.Expr, ranges: Sequence[sympy.Tuple], bound: set[sympy.Expr]
    ) -> sympy.Expr | None:
        """Over one range, or over several definite ones at once. Those have to leave no integral."""
        over = [own[0] if len(own) == 1 else own for own in ranges]
        variables = {str(own[0]) for own in ranges if ranges[1:]}
        own_names = [name for name in names if str(name) not in variables]
        assumed = [part for part in relations if not part.has(*bound)]
        try:
            result = integrate(
                integrand, *over, continuous=continuous, positive=own_names, assume=assumed, timeout=timeout
            )
        except InputError:
            return None
        found = None if result.status in ("undecided", "divergent") else result._sympy_()
        return None if found is None or (ranges[1:] and found.has(sympy.Integral)) else found

    def evaluate_integrals_in(whole: sympy.Basic, outer: set[sympy.Expr]) -> sympy.Basic:
        """`outer` has the variables of the integrals round it."""
        return whole.xreplace(
            {node: evaluate_integral(node, outer | {*node.variables}) for node in _outermost_integrals(whole)}
        )

    def evaluate_integral(node: sympy.Integral, bound: set[sympy.Expr]) -> sympy.Expr:
        integrand, ranges = _merge_nested_integrals(node)
        is_nested = len(ranges) > len(node.limits)
        if is_nested and (found := try_integrate(integrand, ranges, bound | {own[0] for own in ranges})) is not None:
            return found
        integrand, *ranges = (evaluate_integrals_in(argument, bound) for argument in node.args)
        while ranges:
            definite = list(takewhile(_is_definite, ranges))
            for taken in [definite, ranges[:1]] if definite[1:] else [ranges[:1]]:
                if (found := try_integrate(integrand, taken, bound)) is not None:
                    break
            else:
                break
            integrand, ranges = found, ranges[len(taken) :]
        return sympy.Integral(integrand, *ranges) if ranges else integrand

    return evaluate_integrals_in(expression, set())


def _is_definite(over: sympy.Tuple) -> bool:
    return len(over) == 3


def _merge_nested_integrals(node: sympy.Integral) -> tuple[sympy.Expr, list[sympy.Tuple]]:
    """The integrand and the ranges, with those of the definite integrals that are factors of a definite one."""
    import sympy

    integrand, ranges = node.function, [*node.limits]
    for factor in sympy.Mul.make_args(integrand) if all(map(_is_definite, ranges)) else ():
        if isinstance(factor, sympy.Integral) and all(map(_is_definite, factor.limits)):
            rest = sympy.Mul(*(other for other in sympy.Mul.make_args(integrand) if other != factor))
            inner, own = _merge_nested_integrals(factor)
            if sympy.Tuple(rest, *ranges).free_symbols.isdisjoint(over[0] for over in own):
                integrand, ranges = rest * inner, own + ranges
    return integrand, ranges


def _outermost_integrals(whole: sympy.Basic) -> Iterator[sympy.Integral]:
    import sympy

    nodes = sympy.preorder_traversal(whole.as_immutable() if isinstance(whole, sympy.MatrixBase) else whole)
    for node in nodes:
        if isinstance(node, sympy.Integral):
            nodes.skip()
            yield node


def _assumed_relations(
    expression: sympy.Basic, assumed: list[Any], positive: NamesLike, timeout: float | None
) -> list[sympy.Basic]:
    """The assumptions as single relations in the expression's symbols, or InputError if they are bad."""
    import sympy

    if not assumed:
        return []
    atoms = sorted(expression.atoms(sympy.Symbol), key=sympy.default_sort_key)
    usable = {str(symbol): symbol for symbol in atoms if symbol.is_commutative and not symbol.is_infinite}
    constant, x = sympy.Add(*usable.values()), sympy.Dummy()
    integrate(constant, x, positive=positive, assume=assumed, timeout=timeout)
    problem = read_problem(constant, x, assume=assumed)
    return [
        getattr(sympy, name)(*(to_sympy(side, problem.symbols) for side in sides), evaluate=False)
        for source in problem.assumptions
        for name, sides in calls_in(source.tree)[:1]
    ]
