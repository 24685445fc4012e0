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

SubstitutionPair = tuple[sympy.Expr, sympy.Expr]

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
    """For an elementary integral: pairs with integrand = Σ r(t)·dt/dx, in which each name is a plain Symbol."""
    name = fresh_name("t", decision.problem.taken_names)
    new, found = to_sympy(name), []
    with using_sympy():
        for branch in decision.branches:
            tests = [[to_sympy(side) for side in test] for test in branch.tests]
            found += [
                (_restrict_to_branch(tests, t, r, new), r) for t, r in _merge_pairs(_pairs_on_branch(branch, name))
            ]
    return found


@using_sympy()
def pair_in_user_symbols(pair: SubstitutionPair, symbols: CallerSymbols) -> list[sympy.Expr]:
    """The pair in the caller's own symbols and constants."""
    own = {sympy.Symbol(name): value for name, value in symbols}
    return [part.xreplace(own) for part in pair]


def _pairs_on_branch(branch: Branch, name: str) -> Iterator[SubstitutionPair]:
    """All that is rational in the model's own variable is one pair, and the rest of the algebraic part is another."""
    model, integral, speller = branch.model, branch.integral, branch.model.renderer

    def is_rational(*functions: Element) -> bool:
        return not any(map(model.functions_in, functions))

    plain = Integral(
        [part for part in integral.algebraic if is_rational(part.function)],
        [log for log in integral.logarithms if log.scale == 1 and is_rational(*log.argument.values())],
    )
    slopes = [part.value.derivative() for part in plain.algebraic] + [log.derivative for log in plain.logarithms]
    if slopes:
        in_new = speller.with_main_variable(name)
        yield to_sympy(speller.meanings[MAIN_VARIABLE]), to_sympy(in_new(sum(slopes[1:], slopes[0])))
    if parts := [
        render_algebraic_part(part, speller) for part in integral.algebraic if model.functions_in(part.function)
    ]:
        yield to_sympy(add(*parts)), sympy.S.One
    logs = [log for log in integral.logarithms if not any(log is other for other in plain.logarithms)]
    varying = [to_sympy(symbol) for symbol in (model.problem.variable, *model.problem.where)]
    yield from _pairs_for_term(to_sympy(add(*render_logarithms(logs, speller))), varying, to_sympy(name))


def _pairs_for_term(
    term: sympy.Expr, varying: list[sympy.Expr], new: sympy.Expr, weight: sympy.Expr = sympy.S.One
) -> Iterator[SubstitutionPair]:
    """Pairs for weight·term, where the weight is locally constant, like √(x²)/x."""
    if not term.has(*varying):
        return
    if term.is_Add:
        for part in term.args:
            yield from _pairs_for_term(part, varying, new, weight)
    elif term.is_Mul:
        factor, function = term.as_independent(sympy.log, sympy.RootSum, *INVERSE_FUNCTIONS, as_Add=False)
        constant, function = function.as_independent(*varying, as_Add=False)
        if function.is_Mul:
            yield term * weight, sympy.S.One
        else:
            yield from _pairs_for_term(function, varying, new, weight * factor * constant)
    elif isinstance(term, sympy.RootSum):
        yield from _pairs_for_root_sum(term, varying, new, weight)
    else:
        yield _pair_for_function(term, varying, new, weight)


def _pair_for_function(
    term: sympy.Expr, varying: list[sympy.Expr], new: sympy.Expr, weight: sympy.Expr
) -> SubstitutionPair:
    """The pair for weight·term, where the term is one function. Failing all else, the term itself is t."""
    weight, scale = weight.as_independent(*varying, as_Add=False)
    if isinstance(term, sympy.log):
        return term.args[0] ** scale, weight / new
    if term.func in INVERSE_FUNCTIONS and not (square := sympy.cancel(scale**2)).has(*varying):
        sign, cathetus = INVERSE_FUNCTIONS[term.func]
        unit, t = (term.args[0] / cathetus(term.args[0])).as_independent(*varying, as_Add=False)
        bottom, content = sympy.together(sign * unit**2 * new**2 + square).as_numer_denom()
        return scale * t, weight * square * unit * content / bottom
    return scale * term, weight


def _pairs_for_root_sum(
    term: sympy.Expr, varying: list[sympy.Expr], new: sympy.Expr, weight: sympy.Expr
) -> Iterator[SubstitutionPair]:
    """Σ c(z)·log(a + b·z) is one pair, in −a/b, and a logarithm of b. Other sums are taken root by root."""
    (z,), body = term.fun.variables, term.fun.expr
    polynomial = sympy.Poly(term.poly.all_coeffs(), z)
    coefficient, logarithm = body.as_independent(*varying, as_Add=False)
    if isinstance(logarithm, sympy.log) and not weight.has(*varying) and not (b := logarithm.args[0].diff(z)).has(z):
        modulus = polynomial.as_expr()
        above, below = sympy.fraction(sympy.together(coefficient * modulus.diff(z)))
        top = sympy.rem(above * sympy.invert(below, modulus, z), modulus, z)
        yield -logarithm.args[0].subs(z, 0) / b, weight * (top / modulus).subs(z, new)
        if total := top.coeff(z, polynomial.degree() - 1):
            yield from _pairs_for_term(sympy.log(b), varying, new, weight * total / polynomial.LC())
        return
    roots = polynomial.all_roots() if polynomial.domain.is_QQ or polynomial.domain.is_ZZ else []
    for root in roots:
        yield from _pairs_for_term(body.xreplace({z: root}), varying, new, weight)
    if not roots:
        yield weight * term, sympy.S.One


def _merge_pairs(pairs: Iterable[SubstitutionPair]) -> list[SubstitutionPair]:
    """One pair for each t."""
    total: dict[sympy.Expr, sympy.Expr] = {}
    for t, r in pairs:
        total[t] = total.get(t, 0) + r
    return [(t, r) for t, r in total.items() if r != 0]


def _restrict_to_branch(tests: list[list[sympy.Expr]], t: sympy.Expr, r: sympy.Expr, new: sympy.Expr) -> sympy.Expr:
    """t on the branch where the first of each test is 0, and elsewhere a constant at which r has a value."""
    if not tests:
        return t
    rest = next(k for k in count() if r.subs(new, k).is_finite is not False and r.subs(new, k) is not sympy.nan)
    return sympy.Piecewise((t, sympy.And(*(abs(zero) < abs(other) for zero, other in tests))), (rest, True))
