"""Circular, hyperbolic and exponential functions of one linear angle, as algebraic functions of a new variable.

An integrand comes in, and a `FunctionSubstitution` goes out. Read `angles` first: it finds the common angle and builds
the substitutions. `bioche` chooses among them, `product_to_sum` separates unrelated angles, and `map_back` writes an
answer in the integrand's style.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["map_back"]

if TYPE_CHECKING:
    from . import map_back
else:
    __getattr__ = lazy_submodules(__name__, __all__)
