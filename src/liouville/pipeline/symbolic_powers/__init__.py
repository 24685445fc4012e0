"""Definite integrals with symbolic powers such as x**n and exp(u), and their antiderivatives without jumps.

Read `definite` first: it finds the singularity or the exact value. `exponentials` does so if the integrand is entire,
and `continuous` tells when an antiderivative has no jump.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["continuous"]

if TYPE_CHECKING:
    from . import continuous
else:
    __getattr__ = lazy_submodules(__name__, __all__)
