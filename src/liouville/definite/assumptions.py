"""What is known about the parameters, in the terms of a Region: each is positive, or any real number."""

from __future__ import annotations

from dataclasses import replace

from ..forms.real.region import SignNeeded
from ..models.problem import Problem, Unsettled
from ..results import Reason
from ..syntax.printer import text
from ..syntax.source import Source
from ..syntax.tree import Expr, negate, rewrite


class Assumptions:
    """In `problem` each negative parameter stands for its own negative, and so is positive."""

    def __init__(self, problem: Problem):
        self.negative = {symbol.name for symbol in problem.symbols if symbol.is_negative} - {problem.variable}
        self.problem = replace(problem, positive=(problem.positive | self.negative) - {problem.variable})
        if self.negative:
            limits = problem.limits and (self._turned(problem.limits[0]), self._turned(problem.limits[1]))
            self.problem = replace(self.problem, integrand=self._turned(problem.integrand), limits=limits)

    def _turned(self, source: Source) -> Source:
        return Source(self.restore(source.tree))

    def restore(self, expression: Expr) -> Expr:
        """An expression in the caller's own parameters."""
        if not self.negative:
            return expression
        return rewrite(expression, lambda node: negate(node) if node in self.negative else node)

    def reason(self, cause: Unsettled) -> Reason:
        if isinstance(cause, SignNeeded):
            needed = SignNeeded(self.restore(cause.expression)).expression
            sentence = f"The answer depends on the sign of {text(needed)}, which the assumptions do not give."
            return Reason("sign", sentence, (("expression", needed),), self.problem.symbols)
        return Reason("uncertified", f"Along the real line, {cause}.")
