"""Reduce integrands with exponentials, logarithms and symbolic powers to terms that an algebraic model can take.

A normalised integrand comes in; its terms go out, each with a substitution. Read `substitution` first, and then
`classification`, which chooses one and lists what it cannot take. `terms` splits a sum and undoes the chain rule, and
`polynomials` collects powers of logarithms. `hyperexponential` and `hyperexponential_terms` split off factors such as
xⁿ, whose arithmetic is in `power_products`.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["classification", "splitting"]

if TYPE_CHECKING:
    from . import classification, splitting
else:
    __getattr__ = lazy_submodules(__name__, __all__)
