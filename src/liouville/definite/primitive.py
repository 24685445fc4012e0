"""An antiderivative on a stretch where the integrand is analytic: its breaks and its increase."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..errors import Unsettled
from ..forms.answer import Written, elementary_part
from ..models.decision import Branch, Decision
from ..numerics.sample import at_sample
from ..real.branches import branch_at
from ..real.constants import ZERO, Constant
from ..real.exact_values import COMPLETE
from ..real.line import Line, Stretch
from ..real.series import Side
from ..real.special_functions import special
from ..syntax.binding import free
from ..syntax.tree import Call, Expr, Product, Sum, add, calls_in, children, multiply, power, size, subtract

MAX_SIZE = 1500  # of a remainder in special functions; the limits of a longer one take minutes, and help nobody


class NoClosedForm(Unsettled):
    """A remainder has no form in special functions whose values along a stretch can be followed."""

    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and no form in real special functions is found")


class Primitives:
    """The antiderivatives of one decision, stretch by stretch. `elementary` has those of the branches met so far."""

    def __init__(self, decision: Decision, line: Line):
        self.decision, self.line, self.elementary = decision, line, dict[int, Written]()

    def over(self, stretches: list[Stretch]) -> list[tuple[Stretch, Expr]]:
        """Formulas without Piecewise or Integral, whose special functions are continuous in their arguments.

        A stretch is cut where the argument of a hypergeometric function leaves the interval from 0 to 1.
        """
        line, found = self.line, []
        for stretch in stretches:
            formula = self._on(stretch)
            arguments = [node.arguments[2] for node in calls_in(formula, "hyper")]
            parts = list(pairwise(line.split([g for z in arguments for g in line.guards(power(z, -1))], *stretch)))
            found += [(stretch, formula)] if len(parts) == 1 else [(part, self._on(part)) for part in parts]
        return found

    def _on(self, stretch: Stretch) -> Expr:
        """The formula for the branch that holds on a stretch."""
        branch = self.decision.branches[index := branch_at(self.decision, self.line, self.line.probe(*stretch))]
        if index not in self.elementary:
            self.elementary[index] = elementary_part(branch)
        return add(self.elementary[index].total, *self._special(branch, stretch))

    def _special(self, branch: Branch, stretch: Stretch) -> Iterator[Expr]:
        """The remainders' integrals. Each elliptic m and n has to stay off the cut from 1 to infinity."""
        region = self.line.region
        parameters = branch.model.problem.names
        for function in branch.integral.unfinished():
            found = special(branch, function, stretch)
            if found is None or size(found) > MAX_SIZE:
                raise NoClosedForm
            for node in calls_in(found, *COMPLETE):
                for constant in (*node.arguments[:-2], node.arguments[-1]):
                    if not free(constant) <= parameters:  # it is summed over roots
                        raise NoClosedForm
                    region.require_off_cut(subtract(1, constant))
                    value = at_sample(constant)
                    if value.imag.contains(0) and not value.real < 1:
                        raise NoClosedForm
            yield found


def cells(term: Expr, line: Line, stretch: Stretch) -> list[tuple[Side, Side]]:
    """The two ends of each part of a stretch on which a term is continuous."""
    points = line.split(line.guards(term), *stretch)
    probes = line.probes(points)
    amplitudes = [node.arguments[-2] for node in calls_in(term, *COMPLETE)]
    if not all(line.ball(amplitude, probe).imag.contains(0) for amplitude in amplitudes for probe in probes):
        raise NoClosedForm
    return [(Side(line, a, 1, probe), Side(line, b, -1, probe)) for (a, b), probe in zip(pairwise(points), probes)]


class Increase(NamedTuple):
    """An antiderivative on a stretch: its one-sided limits at the two ends, and the sum of its jumps in between."""

    formula: Expr
    stretch: Stretch
    start: Constant
    end: Constant
    jumps: Constant

    @property
    def integral(self) -> Constant:
        return self.end - self.start - self.jumps


def increase(formula: Expr, line: Line, stretch: Stretch) -> Increase:
    """The integral over the stretch has to converge. Terms that grow at a point then cancel among them."""
    start = end = jumps = ZERO
    for term in summands(formula):
        limits = [(left.limit(term), right.limit(term)) for left, right in cells(term, line, stretch)]
        start, end = start + limits[0][0], end + limits[-1][1]
        jumps = sum((after - before for (_, before), (after, _) in pairwise(limits)), jumps)
    return Increase(formula, stretch, start, end, jumps)


def summands(expression: Expr) -> list[Expr]:
    """The terms of a sum, with products multiplied into the sums in them that hold a function."""
    if isinstance(expression, Sum):
        return [part for term in expression.terms for part in summands(term)]
    if isinstance(expression, Product):
        for index, (base, exponent) in enumerate(expression.factors):
            if exponent == 1 and isinstance(base, Sum) and _has_function(base):
                rest = Product(expression.coefficient, expression.factors[:index] + expression.factors[index + 1 :])
                return [part for term in base.terms for part in summands(multiply(rest, term))]
    return [expression] if expression != 0 else []


def _has_function(expression: Expr) -> bool:
    return bool(free(expression)) and (isinstance(expression, Call) or any(map(_has_function, children(expression))))
