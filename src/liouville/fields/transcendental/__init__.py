"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["classification", "polynomials", "terms"]

if TYPE_CHECKING:
    from . import classification, polynomials, terms
else:
    __getattr__ = lazy_submodules(__name__, __all__)
