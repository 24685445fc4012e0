"""Signs of constants, for all the values that the parameters may take.

A sign is read from a ball at one sample point. It holds throughout the region if the constant is continuous and
nowhere 0 there, since the region is connected.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_poly

from ..algebra.element import Poly
from ..errors import Unsettled
from ..numerics.balls import complex_roots
from ..numerics.sample import LADDER, at_sample, narrowing
from ..syntax.binding import free
from ..syntax.printer import text
from ..syntax.tree import ROOT_VARIABLE, Call, Expr, Product, Sum, children, is_negative, negate, walk
from .elimination import Ring


class SignNeeded(Unsettled):
    """The assumptions do not give the sign of an expression in the parameters."""

    def __init__(self, expression: Expr):
        first = expression.terms[0] if isinstance(expression, Sum) else expression
        self.expression = negate(expression) if is_negative(first) else expression
        super().__init__(f"the sign of {text(self.expression)} is needed")


@dataclass(frozen=True)
class Region:
    """The parameters in `positive` are so; the others are any real numbers."""

    positive: frozenset[str] = frozenset()

    def is_zero(self, expression: Expr) -> bool:
        """Whether a constant is 0 throughout. If not, it may still be 0 somewhere."""
        if expression == 0 or not at_sample(expression).contains(0):
            return expression == 0
        ring = Ring(expression)
        coefficients = ring.annihilator(*ring.quotient(expression))
        # The nonzero roots of that polynomial are no smaller than Cauchy's bound.
        trees = [ring.tree(coefficients[k]) for k in sorted(coefficients)]
        for digits, value in zip((*LADDER, 0), narrowing(expression)):
            if not value.contains(0):
                return False
            sizes = [abs(at_sample(tree, digits)) for tree in trees]
            if 0 not in coefficients and abs(value) * sum(sizes) < sizes[0]:
                break
        if free(expression):
            self.require_continuous(expression)
            if len(trees) > 1:
                self.require_nonzero(trees[0])
        return True

    def sign(self, expression: Expr) -> int:
        """The sign of a real constant throughout the region."""
        if self.is_zero(expression):
            return 0
        self.require_nonzero(expression)
        return next(1 if value.real > 0 else -1 for value in narrowing(expression) if not value.real.contains(0))

    def visible_sign(self, expression: Expr) -> int:
        """The sign of a constant where it is plainly real and of one sign, or else 0."""
        if not free(expression):
            value = at_sample(expression)
            return (value.real > 0) - (value.real < 0) if value.imag.is_zero() else 0
        if isinstance(expression, Sum):
            signs = set(map(self.visible_sign, expression.terms))
            return signs.pop() if len(signs) == 1 else 0
        if isinstance(expression, Product):
            total = 1 if expression.coefficient > 0 else -1
            for base, exponent in expression.factors:
                sign = self.visible_sign(base)
                total *= sign ** (abs(exponent.numerator) if exponent.denominator == 1 else 1)
                total *= exponent.denominator == 1 or sign > 0
            return total
        return int(expression in self.positive)

    def require_nonzero(self, expression: Expr) -> None:
        """Raise SignNeeded unless a constant that is not 0 at the sample point is continuous and nowhere 0."""
        if not free(expression) or self.visible_sign(expression):
            return
        if isinstance(expression, Product):
            for base, _ in expression.factors:
                self.require_nonzero(base)
        else:
            ring = Ring(expression)
            if not all(self._is_definite(ring, part) for part in ring.zeros(ring.quotient(expression)[0])):
                raise SignNeeded(expression)
        self.require_continuous(expression)

    def require_continuous(self, expression: Expr) -> None:
        """No radicand in a constant may pass through 0 or cross the cut, and no two roots of a polynomial meet."""
        for node in walk(expression):
            if isinstance(node, Product):
                for base, exponent in node.factors:
                    if exponent.denominator > 1:
                        self.require_off_cut(base)
            elif isinstance(node, Call) and node.name == "CRootOf":
                ring = Ring(node.arguments[0])
                self.require_simple(ring, ring.quotient(node.arguments[0])[0], ring.position(ROOT_VARIABLE))

    def require_off_cut(self, expression: Expr) -> None:
        """Raise SignNeeded unless a constant stays away from 0, and on the real axis or on one side of it."""
        self.require_nonzero(expression)
        if free(expression) and not (at_sample(expression) ** 2).imag.is_zero():
            ring = Ring(expression, lambda node: at_sample(node).imag.is_zero())
            (num, den), (top, bottom) = ring.quotient(expression), ring.quotient(expression, mirrored=True)
            for part in ring.zeros(ring.reduce(num * bottom - top * den)):
                self.require_nonzero(ring.tree(part))

    def require_simple(self, ring: Ring, poly: Poly, position: int) -> None:
        """Raise SignNeeded unless a squarefree polynomial has the same number of real roots throughout."""
        if free(ring.tree(poly)) - {ring.meanings[position]}:
            for part in ring.zeros(poly.resultant(poly.derivative(position), position)):
                self.require_nonzero(ring.tree(part))

    def _is_definite(self, ring: Ring, poly: Poly) -> bool:
        """Whether an irreducible polynomial is nowhere 0: by its signs, or in one parameter by its roots."""
        tree = ring.tree(poly)
        if not free(tree) or self.visible_sign(tree):
            return not self.is_zero(tree)
        if isinstance(tree, Sum):
            signs = set(map(self.visible_sign, rest := [term for term in tree.terms if not _is_square(term, tree)]))
            if rest and signs == {-1 if is_negative(tree.terms[0]) else 1}:
                return True
        used = [position for position, degree in enumerate(poly.degrees()) if degree]
        if len(used) > 1 or not isinstance(ring.meanings[used[0]], str):
            return False
        terms = {int(powers[used[0]]): c for powers, c in poly.terms()}
        roots = complex_roots(fmpq_poly([terms.get(k, 0) for k in range(max(terms) + 1)]))
        positive = ring.meanings[used[0]] in self.positive
        return all(not root.imag.is_zero() or (positive and root.real < 0) for root in roots)


def _is_square(term: Expr, whole: Sum) -> bool:
    """Whether a term is an even power of parameters, with the sign of the sum's first term."""
    return (
        isinstance(term, Product)
        and is_negative(term) == is_negative(whole.terms[0])
        and all(isinstance(base, str) for base in children(term))
        and all(exponent % 2 == 0 for _, exponent in term.factors)
    )
