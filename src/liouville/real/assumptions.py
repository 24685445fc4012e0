"""What is known about the parameters, in the terms of a Region: each is positive, or any real number."""

from __future__ import annotations

from dataclasses import replace

from ..errors import Unsettled
from ..forms.reasons import Explanation
from ..reading.problem import Problem
from ..reading.source import Source
from ..syntax.binding import negated
from ..syntax.printer import text
from ..syntax.tree import Call, Expr, Product, symbols, walk
from .signs import SignNeeded


class Assumptions:
    """In `problem` each negative parameter stands for its own negative, and so is positive."""

    def __init__(self, problem: Problem):
        self.negative = {name for name, fact in problem.facts if fact == "negative"} - {problem.variable}
        self.complex = problem.complex - {problem.variable}
        positive = (problem.positive | self.negative) - {problem.variable}
        self.problem = replace(problem, positive=positive, facts=frozenset())
        if self.negative:
            limits = problem.limits and (self._turned(problem.limits[0]), self._turned(problem.limits[1]))
            self.problem = replace(self.problem, integrand=self._turned(problem.integrand), limits=limits)

    def require_real(self, expression: Expr) -> None:
        """Raise Unsettled if a parameter in an expression was declared imaginary or complex."""
        if self.complex and (names := sorted(self.complex & symbols(expression))):
            raise Unsettled(f"the outcome is known only for real parameters, and {names[0]} may not be one")

    def require_polynomial(self) -> None:
        """What holds for real values extends to complex ones if the integrand is a polynomial in them."""
        for end in self.problem.limits or ():
            self.require_real(end.tree)
        for node in walk(self.problem.integrand.tree) if self.complex else ():
            if isinstance(node, Call):
                self.require_real(node)
            for base, exponent in node.factors if isinstance(node, Product) else ():
                if type(exponent) is not int or exponent < 0:
                    self.require_real(base)

    def _turned(self, source: Source) -> Source:
        return Source(self.restore(source.tree))

    def restore(self, expression: Expr) -> Expr:
        """An expression in the caller's own parameters."""
        return negated(expression, self.negative)

    def reason(self, cause: Unsettled) -> Explanation:
        """Why the outcome is undecided, in the caller's own parameters."""
        if isinstance(cause, SignNeeded):
            needed = SignNeeded(self.restore(cause.expression)).expression
            sentence = f"The answer depends on the sign of {text(needed)}, which the assumptions do not give."
            return Explanation("sign", sentence, (("expression", needed),))
        return Explanation("uncertified", f"Along the real line, {cause}.")
