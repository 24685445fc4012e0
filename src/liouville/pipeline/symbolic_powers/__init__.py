"""Integrals with symbolic powers such as x**n and exp(u), which are reduced as hyperexponential terms.

Read `indefinite` first: a `Problem` comes in, and a `Result` goes out. `terms` integrates one term and says what that
proves, and `by_parts` takes polynomials in logarithms. For a definite integral, `exponentials` finds the singularity or
the exact value if the integrand is entire, and `definite` does so otherwise.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["indefinite"]

if TYPE_CHECKING:
    from . import indefinite
else:
    __getattr__ = lazy_submodules(__name__, __all__)
