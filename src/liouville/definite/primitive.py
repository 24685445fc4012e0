"""An antiderivative on a stretch where the integrand is analytic: its breaks and its increase."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ..forms.answer import elementary_part
from ..forms.real.branches import branch_at
from ..forms.real.constants import ZERO, Constant
from ..forms.real.points import Line
from ..forms.real.series import Side
from ..forms.real.trees import free, subtract, summands
from ..forms.real.values import COMPLETE
from ..forms.special.legendre import BOUND
from ..forms.special.remainders import Stretch, special
from ..models.constants import require_value
from ..models.decision import Branch, Decision
from ..models.problem import Unsettled
from ..syntax.tree import Call, Expr, add, power, size, walk

MAX_SIZE = 1500  # of a remainder in special functions; the limits of a longer one take minutes, and help nobody


class NoClosedForm(Unsettled):
    """A remainder has no form in special functions whose values along a stretch can be followed."""

    def __init__(self) -> None:
        super().__init__("the integral is not elementary, and no form in real special functions is found")


class Primitives:
    """The antiderivatives of one decision, stretch by stretch."""

    def __init__(self, decision: Decision, line: Line):
        self.decision, self.line, self.elementary = decision, line, dict[int, Expr]()

    def over(self, stretches: list[Stretch]) -> list[tuple[Stretch, Expr]]:
        """Formulas without Piecewise or Integral, whose special functions are continuous in their arguments.

        A stretch is cut where the argument of a hypergeometric function leaves the interval from 0 to 1.
        """
        line, found = self.line, []
        for stretch in stretches:
            formula = self._on(stretch)
            arguments = [node.arguments[2] for node in walk(formula) if isinstance(node, Call) and node.name == "hyper"]
            parts = list(pairwise(line.split([g for z in arguments for g in line.guards(power(z, -1))], *stretch)))
            found += [(stretch, formula)] if len(parts) == 1 else [(part, self._on(part)) for part in parts]
        return found

    def _on(self, stretch: Stretch) -> Expr:
        branch = self.decision.branches[index := branch_at(self.decision, self.line, self.line.probe(*stretch))]
        if index not in self.elementary:
            self.elementary[index] = elementary_part(branch)
            require_value(self.elementary[index], branch.model.problem)
        return add(self.elementary[index], *self._special(branch, stretch))

    def _special(self, branch: Branch, stretch: Stretch) -> Iterator[Expr]:
        region = self.line.region
        for function in branch.integral.unfinished():
            found = special(branch, function, stretch)
            if found is None or size(found) > MAX_SIZE:
                raise NoClosedForm
            for node in _elliptic(found):
                for constant in (*node.arguments[:-2], node.arguments[-1]):
                    if BOUND in free(constant):
                        raise NoClosedForm
                    region.require_off_cut(subtract(1, constant))
                    value = region.ball(constant)
                    if value.imag.contains(0) and not value.real < 1:
                        raise NoClosedForm
            yield found


def _elliptic(expression: Expr) -> list[Call]:
    return [node for node in walk(expression) if isinstance(node, Call) and node.name in COMPLETE]


def cells(term: Expr, line: Line, stretch: Stretch) -> list[tuple[Side, Side]]:
    """The two ends of each part of a stretch on which a term is continuous."""
    points = line.split(line.guards(term), *stretch)
    probes = line.probes(points)
    if not all(line.ball(node.arguments[-2], probe).imag.contains(0) for node in _elliptic(term) for probe in probes):
        raise NoClosedForm
    return [(Side(line, a, 1, probe), Side(line, b, -1, probe)) for (a, b), probe in zip(pairwise(points), probes)]


def increase(primitive: Expr, line: Line, stretch: Stretch) -> Constant:
    """The integral over a stretch, given that it converges. Terms that grow at a point then cancel among them."""
    total = ZERO
    for term in summands(primitive):
        for start, end in cells(term, line, stretch):
            total += end.limit(term) - start.limit(term)
    return total
