"""Complete reduction in E(t) where t′ lies in E, as for a logarithm, and for x itself over the constants.

This is integration by parts, decided (Risch 1969). With h = 0, the coefficient of tᵏ is reduced in E, and the row for
tᵏ⁺¹ takes a constant multiple of t′ out of what is left. For t = x it is the polynomial reduction of Bostan, Chen,
Chyzak, Li and Xin (2013).
"""

from __future__ import annotations

from collections.abc import Iterable

from ...algebra.caching import cached
from ...algebra.coordinates import dual_coordinate
from ...algebra.element import Element
from .transcendental import MonomialOperator, Terms, require_modest_degree


class PrimitiveOperator(MonomialOperator):
    """The Risch operator on E(t), where t′ is in E and is not a derivative there."""

    next_power = 0  # the rows for all lower powers of t have been added
    is_adding_rows = False

    @cached
    def t_derivative(self) -> Element:
        """The element t′ of E."""
        return self.field.derivative(self.t)

    def _is_special(self, prime: Element) -> bool:
        """Return False: no polynomial in a primitive monomial divides its own derivative."""
        return False

    def _derivative_of_power(self, k: int) -> tuple[int, Element]:
        """Return (k − 1, k·t′)."""
        return k - 1, self.t_derivative * k

    def _exponents_in_order(self, terms: Terms) -> Iterable[int]:
        """Return the exponents from the polynomial's degree down to 0."""
        return range(max(terms, default=-1), -1, -1)

    def _leading_power(self, exponent: int) -> int | None:
        """Return the k ≥ 0 for which the image of c·tᵏ has this degree; None if there is none."""
        return exponent - self.degree if exponent >= self.degree else None

    def _complete_rows(self, exponent: int) -> None:
        """Add the rows for u·tᵏ, from k = 0 up to the last that may lead at this exponent or below it.

        The image of u·tᵏ leads at k + degree − 1, except for the one `exceptional_power`.
        """
        if self.is_adding_rows or self.degree not in self.b_terms:
            return
        self.is_adding_rows = True
        while self.next_power <= max(exponent - self.degree + 1, self.exceptional_power):
            self._add_rows(self.next_power, self.degree)
            self.next_power += 1
        self.is_adding_rows = False

    @cached
    def exceptional_power(self) -> int:
        """The only k > 0 for which the image of u·tᵏ may lose two degrees, where u is in the kernel below; or else 0.

        Its second coefficient is u·(c + k·t′), for a c that h gives. The remainder of u·t′ is not 0, since t′ is not a
        derivative. So the two remainders cancel for at most one k.
        """
        if not self.degree:
            return 0
        zero, lead = self.tower.zero, self.b_terms[self.degree]
        operator = self._leading_operator(0, self.degree)
        second_a, second_b = (terms.get(self.degree - 1, zero) / lead for terms in (self.a_terms, self.b_terms))
        powers = [0]
        for u in operator.kernel():
            if step := operator.reduce(u * self.t_derivative).remainder:
                offset = operator.reduce(u * (second_a - operator.h * second_b)).remainder
                k = -dual_coordinate(step, self.reducer.rings[self.depth + 1 :])(offset)
                if k.is_rational() and k.as_rational().q == 1 and not offset + step * k:
                    powers.append(int(k.as_rational()))
        require_modest_degree(max(powers))
        return max(powers)
