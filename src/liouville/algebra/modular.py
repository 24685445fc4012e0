"""Reduction of a constant field modulo a prime.

The parameters take values modulo p, and each generator a *simple* root of its modulus. Lift the values to
algebraically independent p-adic integers, and the roots by Hensel's lemma: that embeds K in the field of p-adic
numbers, and the map here is the reduction of that embedding. So p is unramified, and specialising the parameters
needs no theory of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import NamedTuple

from flint import fmpz, nmod_poly

from .caching import lazy
from .element import Element, Poly
from .tower import Tower, ring_of_context

SCREENING_PRIME = 1_000_003  # from here on, a reduction seldom has a relation by accident


class BadReduction(ArithmeticError):
    """Something has the prime number p in a denominator, or degenerates modulo p."""


class Prime(NamedTuple):
    """A reduction of K modulo the prime number p, which is applied by calling it.

    `values` has each parameter and generator modulo p. `root_values` has, in place of each generator, the root that it
    was adjoined for (`Tower.root`).
    """

    p: int
    values: dict[str, int]
    root_values: dict[str, int]

    def specialise(self, poly: Poly, position: int) -> nmod_poly:
        """Return `poly` modulo p, in the variable at `position`; all the others that occur must be in `values`.

        Raises BadReduction if p divides the denominator of a coefficient.
        """
        p = self.p
        coefficients = [0] * (int(poly.degrees()[position]) + 1)
        names = ring_of_context(poly.context()).names
        values = [(k, self.values[name]) for k, name in enumerate(names) if name in self.values]
        for powers, coefficient in zip(poly.monoms(), poly.coeffs()):
            denominator = int(coefficient.q)
            if denominator % p == 0:
                raise BadReduction
            term = int(coefficient.p) * pow(denominator, -1, p)
            for k, value in values:
                term *= pow(value, int(powers[k]), p)
            coefficients[powers[position]] += term
        return nmod_poly([term % p for term in coefficients], p)

    def __call__(self, polynomial: Element) -> nmod_poly:
        """Return a polynomial in K[x] modulo p. Raises BadReduction if a denominator vanishes there."""
        if polynomial == 1:
            return nmod_poly([1], self.p)
        image = self.specialise(polynomial.num, polynomial.tower.main_index)
        if polynomial.den.is_one():
            return image
        if not (denominator := self.specialise(polynomial.den, polynomial.tower.main_index)):
            raise BadReduction
        return image // denominator


def reduction_primes(field: Tower, start: int, step: int = 1) -> Iterator[Prime]:
    """Yield reductions of K modulo increasing odd primes p ≥ start with p ≡ 1 modulo `step`, the same on every run.

    A p at which a modulus has no simple root is skipped. With parameters, a p comes up to four times, at random values.
    """
    parameters = field.parameters
    rng = lazy(lambda: Random(0))
    for p in count(max(start, 3)):
        if (p - 1) % step or not fmpz(p).is_prime():
            continue
        for _ in range(4 if parameters else 1):
            values = {name: rng().randrange(1, p) for name in parameters}
            prime = Prime(p, values, values)
            try:
                for name, generator in reversed(field.generators.items()):
                    roots = prime.specialise(generator.modulus, generator.position).roots()
                    simple_roots = [int(root) for root, multiplicity in roots if multiplicity == 1]
                    if not simple_roots:
                        raise BadReduction
                    if not (scale := prime.specialise(generator.scale, field.main_index)[0]):
                        raise BadReduction
                    root = min(simple_roots)
                    prime = Prime(p, prime.values | {name: root}, prime.root_values | {name: int(root / scale)})
            except BadReduction:
                continue
            yield prime
