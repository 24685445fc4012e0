"""What the analysis of the real line returns: values of definite integrals, and continuous antiderivatives."""

from __future__ import annotations

from typing import NamedTuple

from ..cases.assumptions import Assumptions
from ..expr.tree import Expr
from ..fields.decision import Branch
from ..parse.problem import Problem
from ..render.answer import ElementaryPart
from ..render.reasons import Explanation
from .convergence import Singularity
from .increase import Increase


class DefiniteValue(NamedTuple):
    """A convergent integral has an `exact` value, or else a `decimal` one. The others have a `reason`.

    The `outcomes`, each with its conditions, are in the names of `assumptions.problem`. All else is in the caller's.

    Unless it `has_meaning`, the integrand or a limit has no value in some case. It `is_valueless` if that is so of the
    integrand in all.
    """

    status: str
    assumptions: Assumptions
    reason: Explanation | None = None
    exact: Expr | None = None
    decimal: tuple[str, str] | None = None
    converges_if: Expr = "True"
    nonzero: tuple[Expr, ...] = ()
    case_values: tuple[tuple[list[Expr], CaseValue], ...] = ()
    is_always_defined: bool = True
    is_never_defined: bool = False


class Calculation(NamedTuple):
    """How a closed form was found: the branches that the interval meets, and the increase on each stretch."""

    branches: list[tuple[Branch, ElementaryPart]]
    increases: list[Increase]
    is_reversed: bool


class CaseValue(NamedTuple):
    """That of one case: a `singularity`, an `exact` value, or a `decimal` one.

    An exact value does not hold where one of its `poles` is 0. Without a `derivation` it is the sum of its
    `parts`, each in a variable of its own; or else it was found by the `method`.
    """

    problem: Problem
    singularity: Singularity | None = None
    exact: Expr | None = None
    decimal: tuple[str, str] | None = None
    calculation: Calculation | None = None
    poles: tuple[Expr, ...] = ()
    terms: tuple[tuple[Expr, CaseValue], ...] = ()
    method: str = "The integrand is odd about the middle of the interval."


class CaseAntiderivative(NamedTuple):
    """The antiderivative in one case, the branches that it was made of, and what it takes to be nonzero."""

    antiderivative: Expr
    branches: list[tuple[Branch, ElementaryPart]]
    nonzero: list[Expr]
    poles: tuple[Expr, ...] = ()
    is_analytic: bool = False  # on the whole line


class ContinuousAntiderivative(NamedTuple):
    """The `cases`, each with its conditions, are in the names of `assumptions.problem`. There may be none."""

    antiderivative: Expr
    assumptions: Assumptions
    cases: tuple[tuple[list[Expr], CaseAntiderivative], ...] = ()
    nonzero: tuple[Expr, ...] = ()

    @property
    def is_elementary(self) -> bool:
        met = [branch for _, joined in self.cases for branch, _ in joined.branches]
        return bool(met) and not any(branch.integral.remainders for branch in met)
