"""The decision procedure: a differential on a curve comes in, and an `Integral` goes out.

That has an algebraic part, logarithms, and remainders with proofs that they are not elementary; `integral` defines it.
Read `procedure` first. It calls `reduction` (Hermite), `residues`, `gunther` (the usual logarithms) and `complete` (all
the others). `check` differentiates an answer back. `guesses` subtracts logarithms that the integrand suggests.
`monomials` carries the reduction up a tower of logarithms and exponentials over the curve.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["complete"]

if TYPE_CHECKING:
    from . import complete
else:
    __getattr__ = lazy_submodules(__name__, __all__)
