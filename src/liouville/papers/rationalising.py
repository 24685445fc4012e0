"""Substitutions that make an elementary integrand rational (Clausen, Günther). Importing this module imports SymPy.

Each term of the integral is the integral of a rational function of its own argument, so the pairs are read off it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count

import sympy

from ..algebra.element import Element
from ..expr.to_sympy import CallerSymbols, to_sympy, using_sympy
from ..expr.tree import add, fresh_name
from ..fields.decision import Branch, Decision
from ..fields.model import MAIN_VARIABLE
from ..integration.integral import Integral
from ..render.algebraic import render_algebraic_part
from ..render.logarithms.conjugates import render_logarithms

SubstitutionPair = tuple[sympy.Expr, sympy.Expr]  # (t, r), for the term r(t)·dt/dx with a rational function r

# SymPy imports more of itself at its first sum, which takes longer than a short time limit.
sympy.Add(sympy.Dummy(), 1)

# The derivative of each is that of atan or atanh of u/cathetus(u): it is 1/(1 + sign·t²) in that quotient t.
INVERSE_FUNCTIONS: dict[type, tuple[int, Callable[[sympy.Expr], sympy.Expr]]] = {
    sympy.atan: (1, lambda u: 1),
    sympy.atanh: (-1, lambda u: 1),
    sympy.asin: (1, lambda u: sympy.sqrt(1 - u**2)),
    sympy.asinh: (-1, lambda u: sympy.sqrt(1 + u**2)),
}


def rationalising_pairs(decision: Decision) -> list[SubstitutionPair]:
    """Return pairs (t, r) with integrand = Σ r(t)·dt/dx and each r rational, for an elementary integral.

    Each name in them is a SymPy Symbol without assumptions.
    """
    name = fresh_name("t", decision.problem.taken_names)
    t_symbol = to_sympy(name)
    pairs = []
    with using_sympy():
        for branch in decision.branches:
            tests = [[to_sympy(side) for side in test] for test in branch.tests]
            for t, r in _merge_pairs(_pairs_on_branch(branch, name)):
                pairs.append((_restrict_to_branch(tests, t, r, t_symbol), r))
    return pairs


@using_sympy()
def pair_in_user_symbols(pair: SubstitutionPair, symbols: CallerSymbols) -> list[sympy.Expr]:
    """Return [t, r] with the caller's own SymPy symbols and constants in place of the Symbols of the same names."""
    replacements = {sympy.Symbol(name): value for name, value in symbols}
    return [expression.xreplace(replacements) for expression in pair]


def _pairs_on_branch(branch: Branch, name: str) -> Iterator[SubstitutionPair]:
    """Yield pairs (t, r) for the integral on one branch, where the variable of each r is called `name`.

    All that is rational in the model's own variable is one pair, and the rest of the algebraic part is another. The
    other logarithms give theirs term by term.
    """
    model, integral, renderer = branch.model, branch.integral, branch.model.renderer

    def is_rational(*functions: Element) -> bool:
        """Whether all are rational functions of the model's variable."""
        return not any(map(model.functions_in, functions))

    rational = Integral(
        [term for term in integral.algebraic if is_rational(term.function)],
        [log for log in integral.logarithms if log.scale == 1 and is_rational(*log.argument.values())],
    )
    derivatives = [term.value.derivative() for term in rational.algebraic]
    derivatives += [log.derivative for log in rational.logarithms]
    if derivatives:
        render_in_t = renderer.with_main_variable(name)
        yield to_sympy(renderer.meanings[MAIN_VARIABLE]), to_sympy(render_in_t(sum(derivatives[1:], derivatives[0])))
    algebraic = [render_algebraic_part(term, renderer) for term in integral.algebraic if not is_rational(term.function)]
    if algebraic:
        yield to_sympy(add(*algebraic)), sympy.S.One
    logs = [log for log in integral.logarithms if not any(log is other for other in rational.logarithms)]
    varying = [to_sympy(symbol) for symbol in (model.problem.variable, *model.problem.where)]
    yield from _pairs_for_term(to_sympy(add(*render_logarithms(logs, renderer))), varying, to_sympy(name))


def _pairs_for_term(
    term: sympy.Expr, varying: list[sympy.Expr], t_symbol: sympy.Expr, multiplier: sympy.Expr = sympy.S.One
) -> Iterator[SubstitutionPair]:
    """Yield pairs (t, r) whose terms r(t)·dt/dx add up to the derivative of multiplier·term.

    The multiplier is locally constant, like √(x²)/x. `varying` has the symbols that depend on x, and `t_symbol` is the
    variable of each r.
    """
    if not term.has(*varying):
        return
    if term.is_Add:
        for subterm in term.args:
            yield from _pairs_for_term(subterm, varying, t_symbol, multiplier)
    elif term.is_Mul:
        factor, function = term.as_independent(sympy.log, sympy.RootSum, *INVERSE_FUNCTIONS, as_Add=False)
        constant, function = function.as_independent(*varying, as_Add=False)
        if function.is_Mul:
            yield term * multiplier, sympy.S.One
        else:
            yield from _pairs_for_term(function, varying, t_symbol, multiplier * factor * constant)
    elif isinstance(term, sympy.RootSum):
        yield from _pairs_for_root_sum(term, varying, t_symbol, multiplier)
    else:
        yield _pair_for_function(term, varying, t_symbol, multiplier)


def _pair_for_function(
    term: sympy.Expr, varying: list[sympy.Expr], t_symbol: sympy.Expr, multiplier: sympy.Expr
) -> SubstitutionPair:
    """Return (t, r) such that r(t)·dt/dx is the derivative of multiplier·term, where the term is a single function.

    So c·log(u) gives (u, c/t). Failing all else, the term itself is t.
    """
    constant, scale = multiplier.as_independent(*varying, as_Add=False)
    if isinstance(term, sympy.log):
        return term.args[0] ** scale, constant / t_symbol
    if term.func in INVERSE_FUNCTIONS and not (square := sympy.cancel(scale**2)).has(*varying):
        sign, cathetus = INVERSE_FUNCTIONS[term.func]
        unit, t = (term.args[0] / cathetus(term.args[0])).as_independent(*varying, as_Add=False)
        denominator, content = sympy.together(sign * unit**2 * t_symbol**2 + square).as_numer_denom()
        return scale * t, constant * square * unit * content / denominator
    return scale * term, constant


def _pairs_for_root_sum(
    term: sympy.Expr, varying: list[sympy.Expr], t_symbol: sympy.Expr, multiplier: sympy.Expr
) -> Iterator[SubstitutionPair]:
    """Yield pairs (t, r) for the derivative of multiplier·term, where the term is a RootSum over z.

    Σ c(z)·log(a + b·z) gives one pair with t = −a/b, and one for a logarithm of b. Other sums are taken root by root
    if their polynomial is over Q, and otherwise are t themselves.
    """
    (z,), body = term.fun.variables, term.fun.expr
    polynomial = sympy.Poly(term.poly.all_coeffs(), z)
    coefficient, logarithm = body.as_independent(*varying, as_Add=False)
    is_constant_times_log = isinstance(logarithm, sympy.log) and not multiplier.has(*varying)
    if is_constant_times_log and not (b := logarithm.args[0].diff(z)).has(z):
        modulus = polynomial.as_expr()
        numerator, denominator = sympy.fraction(sympy.together(coefficient * modulus.diff(z)))
        residue_numerator = sympy.rem(numerator * sympy.invert(denominator, modulus, z), modulus, z)
        yield -logarithm.args[0].subs(z, 0) / b, multiplier * (residue_numerator / modulus).subs(z, t_symbol)
        if total := residue_numerator.coeff(z, polynomial.degree() - 1):
            yield from _pairs_for_term(sympy.log(b), varying, t_symbol, multiplier * total / polynomial.LC())
        return
    roots = polynomial.all_roots() if polynomial.domain.is_QQ or polynomial.domain.is_ZZ else []
    for root in roots:
        yield from _pairs_for_term(body.xreplace({z: root}), varying, t_symbol, multiplier)
    if not roots:
        yield multiplier * term, sympy.S.One


def _merge_pairs(pairs: Iterable[SubstitutionPair]) -> list[SubstitutionPair]:
    """Add up the r of pairs that have the same t, and drop a pair if that sum is 0."""
    total: dict[sympy.Expr, sympy.Expr] = {}
    for t, r in pairs:
        total[t] = total.get(t, 0) + r
    return [(t, r) for t, r in total.items() if r != 0]


def _restrict_to_branch(
    tests: list[list[sympy.Expr]], t: sympy.Expr, r: sympy.Expr, t_symbol: sympy.Expr
) -> sympy.Expr:
    """Return t on the branch where the first of each test is 0, and elsewhere a constant at which r has a value."""
    if not tests:
        return t
    values = ((k, r.subs(t_symbol, k)) for k in count())
    constant = next(k for k, value in values if value.is_finite is not False and value is not sympy.nan)
    return sympy.Piecewise((t, sympy.And(*(abs(zero) < abs(other) for zero, other in tests))), (constant, True))
