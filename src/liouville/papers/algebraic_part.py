"""The algebraic part of an integral, and the three kinds (Liouville, Hermite, Tikhomandritsky)."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..algebra.polynomials import merge_factors, product_of_powers
from ..errors import InputError, Undecided
from ..expr.tree import Expr, add, call
from ..fields.decision import build_model
from ..fields.transcendental_constants import require_defined
from ..parse.problem import Problem
from ..render.algebraic import render_algebraic_part
from ..render.answer import combine_branches
from ..render.numerical_check import require_derivative
from .differentials import BranchIntegrand, integrand_by_branch


class SplitIntegrand(NamedTuple):
    """An integrand as the derivative of `algebraic`, plus `kinds`: its parts of the first, second and third kind."""

    genus: int
    algebraic: Expr
    kinds: tuple[Expr, ...]


def split_into_kinds(problem: Problem) -> SplitIntegrand:
    """Split an integrand into the derivative of an algebraic function and parts of the three kinds.

    The split is checked numerically, as an answer is. Raises InputError if it depends on a branch that the radicals
    may never take, or on whether some constants are related.
    """
    try:
        branches = integrand_by_branch(build_model(problem), lambda differential: bool(differential.remainder))
        with_remainder = [branch for branch in branches if any(d.remainder for d in branch.differentials)]
        if 0 < len(with_remainder) < len(branches) and not any(branch.is_reached for branch in with_remainder):
            raise InputError("the integral is algebraic on some branches, and the radicals may never take the others")
        algebraic = _render_by_branch(branches, _render_algebraic_part)
        kinds = tuple(_render_by_branch(branches, _renderer_of_kind(index)) for index in range(3))
        for branch in with_remainder:
            _require_generic(branch)
        require_defined(add(algebraic, *kinds), problem)
        antiderivative = add(algebraic, call("Integral", add(*kinds), problem.variable))
        require_derivative(problem, antiderivative, problem.integrand.tree)
    except Undecided as cause:
        raise InputError(f"the split is not settled: {cause}") from None
    return SplitIntegrand(max(branch.genus for branch in branches), algebraic, kinds)


def _require_generic(branch: BranchIntegrand) -> None:
    """Raise Undecided if a relation among constants like log(2) may cancel a remainder, or merge singular points."""
    model = branch.model
    if len(model.maybe_related_constants) <= 1:
        return
    for differential in branch.differentials:
        if differential.remainder:
            curve, base = differential.curve, differential.curve.field.base
            primes = merge_factors((prime, 1) for prime in (*curve.branch_primes, *differential.reduction.primes))
            locus = product_of_powers(((prime, 1) for prime, _ in primes), base).num
            x = base.main_index
            discriminant = base.polynomial(locus.resultant(locus.derivative(x), x)) if primes else base.one
            if any(
                model.renderer.element_at_sample(u, 200).contains(0) for u in (differential.remainder, discriminant)
            ):
                raise Undecided(f"{' and '.join(model.maybe_related_constants)} may be related")


def _render_algebraic_part(branch: BranchIntegrand) -> Expr:
    """Return the algebraic function that Hermite reduction takes out of the integral on one branch."""
    terms = (term for differential in branch.differentials for term in differential.algebraic_part)
    return add(*(render_algebraic_part(term, branch.model.renderer) for term in terms))


def _renderer_of_kind(index: int) -> Callable[[BranchIntegrand], Expr]:
    """Return a function that renders a branch's part of the first, second or third kind, for the index 0, 1 or 2."""
    return lambda branch: branch.render_sum(lambda differential: differential.kinds[index])


def _render_by_branch(branches: list[BranchIntegrand], render: Callable[[BranchIntegrand], Expr]) -> Expr:
    """Apply `render` to each branch, and join the expressions into one, which is a Piecewise if it has to be."""
    return combine_branches((branch.tests for branch in branches), [render(branch) for branch in branches])
