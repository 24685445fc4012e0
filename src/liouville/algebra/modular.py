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
    """Something is not integral at this prime, or degenerates there."""


class Prime(NamedTuple):
    """The prime p, and the residues of the variables by name; `unscaled` has each generator's root instead."""

    p: int
    values: dict[str, int]
    root_values: dict[str, int]

    def specialise(self, poly: Poly, position: int) -> nmod_poly:
        """A polynomial in one variable, when all the others that occur have values."""
        p, total = self.p, [0] * (int(poly.degrees()[position]) + 1)
        values = [
            (k, self.values[name])
            for k, name in enumerate(ring_of_context(poly.context()).names)
            if name in self.values
        ]
        for powers, coefficient in zip(poly.monoms(), poly.coeffs()):
            if not (denominator := int(coefficient.q)) % p:
                raise BadReduction
            term = int(coefficient.p) * pow(denominator, -1, p)
            for k, value in values:
                term *= pow(value, int(powers[k]), p)
            total[powers[position]] += term
        return nmod_poly([term % p for term in total], p)

    def __call__(self, polynomial: Element) -> nmod_poly:
        """The reduction of a polynomial in x."""
        if polynomial == 1:
            return nmod_poly([1], self.p)
        image = self.specialise(polynomial.num, polynomial.tower.main_index)
        if polynomial.den.is_one():
            return image
        if not (denominator := self.specialise(polynomial.den, polynomial.tower.main_index)):
            raise BadReduction
        return image // denominator


def reduction_primes(field: Tower, start: int, step: int = 1) -> Iterator[Prime]:
    """Reductions of K modulo ever larger odd primes p ≥ start with p ≡ 1 modulo `step`. The same on every run."""
    parameters, chance = field.parameters, lazy(lambda: Random(0))
    for p in count(max(start, 3)):
        if (p - 1) % step or not fmpz(p).is_prime():
            continue
        for _ in range(4 if parameters else 1):
            values = {name: chance().randrange(1, p) for name in parameters}
            prime = Prime(p, values, values)
            try:
                for name, generator in reversed(field.generators.items()):
                    roots = prime.specialise(generator.modulus, generator.position).roots()
                    simple = [int(root) for root, multiplicity in roots if multiplicity == 1]
                    if not simple or not (scale := prime.specialise(generator.scale, field.main_index)[0]):
                        raise BadReduction
                    root = min(simple)
                    prime = Prime(p, prime.values | {name: root}, prime.root_values | {name: int(root / scale)})
            except BadReduction:
                continue
            yield prime
