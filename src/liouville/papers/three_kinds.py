"""A differential on one curve, split into an exact part and parts of the three kinds.

Take an integral basis w that is normal at infinity, with degrees d, and its dual w* for the trace form. Then
Σ tᵢ·wᵢ*·dx has no finite pole exactly when the tᵢ are polynomials, and no pole at all when also deg tᵢ ≤ dᵢ − 2.
On y² = R there is one w*, which is 1/y.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..algebra.element import Element
from ..algebra.linear import Matrix, Vector, invert_matrix, vector_times_matrix
from ..curves.curve import Curve, CyclicCurve, Differential
from ..integration import complete
from ..integration.integral import AlgebraicPart, Logarithm, NotTorsion
from ..integration.reduction import Reduction, hermite_reduce_coordinates


class ThreeKinds(NamedTuple):
    """A differential's parts: the `first` has no pole, the `second` no residue, and the `third` only simple poles."""

    first: Element
    second: Element
    third: Element


@dataclass(frozen=True)
class CurveDifferential:
    """The differential scale·function·dx on a curve, for a locally constant scale.

    On a cyclic curve yⁿ = P, the function lies in K(x)·y.
    """

    curve: Curve | CyclicCurve
    function: Element
    scale: Element

    @property
    def basis(self) -> list[Element]:
        """The functions w on which coordinates are taken: the integral basis, or y alone on a cyclic curve."""
        return self.curve.basis if isinstance(self.curve, Curve) else [self.curve.y]

    @cached_property
    def reduction(self) -> Reduction:
        """The Hermite reduction of function·dx, in coordinates on `basis`."""
        curve, base = self.curve, self.curve.field.base
        coordinates = curve.coordinates(self.function) if isinstance(curve, Curve) else [base(self.function / curve.y)]
        return hermite_reduce_coordinates(curve.connection, coordinates)

    @property
    def algebraic_part(self) -> list[AlgebraicPart]:
        """The terms of the integral that Hermite reduction takes out, times the scale."""
        return self.reduction.algebraic_parts([w * self.scale for w in self.basis])

    @cached_property
    def remainder(self) -> Element:
        """The function that Hermite reduction leaves under the integral sign, without the scale."""
        return self._from_coordinates([a / self.reduction.denominator for a in self.reduction.numerators])

    def _from_coordinates(self, coordinates: Vector) -> Element:
        """Return the function that has these coordinates on `basis`."""
        tower = self.curve.field.tower
        return sum((tower(a) * w for a, w in zip(coordinates, self.basis)), tower.zero)

    @cached_property
    def _to_dual(self) -> Matrix:
        """The matrix that takes coordinates on `basis`, with the connection's denominator, to the dual basis w*."""
        curve = self.curve
        return curve.order.trace_form() if isinstance(curve, Curve) else [[curve.connection.denominator]]

    @cached_property
    def _pole_thresholds(self) -> list[int]:
        """For each element w* of the dual basis, the least j for which xʲ·w*·dx has a pole at infinity."""
        curve = self.curve
        if isinstance(curve, Curve):
            return [degree - 1 for degree in curve.order.degrees]
        return [curve.connection.denominator.degree() - curve.radicand.degree() // curve.symmetry_order - 1]

    @cached_property
    def _residue_terms_at_infinity(self) -> Vector:
        """The cᵢ for which Σ cᵢ·x^jᵢ·wᵢ*·dx has simple poles at infinity, with the remainder's residues there.

        The wᵢ* are the dual basis, and the jᵢ are the `_pole_thresholds`.
        """
        rows = list(zip(self.reduction.coefficient_of_dx_over_x, self._to_dual, self.curve.connection.degrees))
        zero = self.curve.field.base.zero
        return [
            sum((a * row[i][threshold + degree + 1] for a, row, degree in rows), zero)
            for i, threshold in enumerate(self._pole_thresholds)
        ]

    @cached_property
    def kinds(self) -> ThreeKinds:
        """The remainder's parts of the three kinds. The first takes every term xʲ·w*·dx that has no pole."""
        reduction, x = self.reduction, self.curve.field.base.x
        numerators = vector_times_matrix(reduction.numerators, self._to_dual)
        first, third = [], []
        for numerator, residue, threshold in zip(numerators, self._residue_terms_at_infinity, self._pole_thresholds):
            polynomial, proper = divmod(numerator, reduction.denominator)
            first.append(polynomial % x ** max(threshold, 0))
            third.append(proper / reduction.denominator + (residue.left_shift(threshold) if threshold >= 0 else 0))
        from_dual = invert_matrix(self._to_dual)
        holomorphic, simple = (self._from_coordinates(vector_times_matrix(kind, from_dual)) for kind in (first, third))
        return ThreeKinds(holomorphic, self.remainder - holomorphic - simple, simple)

    @cached_property
    def remainder_form(self) -> Differential:
        """The remainder as a `Differential` in coordinates. Its poles are simple if its second kind is 0."""
        numerators, primes, n = self.reduction.numerators, self.reduction.primes, self.curve.symmetry_order
        traces = vector_times_matrix(numerators, self._to_dual)
        polar = [prime for prime in primes if any(trace % prime for trace in traces)]
        if n > 1:  # the coordinates on 1, y, …, yⁿ⁻¹
            numerators = [numerators[0] * int(j == 1) for j in range(n)]
        return Differential(numerators, primes, polar, any(self._residue_terms_at_infinity))

    def logarithms(self) -> list[Logarithm] | NotTorsion:
        """Return logarithms with the remainder's residues, whatever holomorphic part they leave; or why none exist.

        The remainder has to have simple poles.
        """
        return complete.logarithmic_part(self.curve, self.remainder_form, self.remainder, self.curve.field.tower.one)

    def traceless(self, function: Element) -> Element:
        """Return a function less its rational part, trace/degree, whose integral is always elementary."""
        if not isinstance(curve := self.curve, Curve):
            return function
        return function - function.tower(curve.order.trace(curve.coordinates(function)) / len(curve.order))
