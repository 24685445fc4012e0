"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import on_demand

__all__ = ["classification", "polynomials", "terms"]

if TYPE_CHECKING:
    from . import classification, polynomials, terms
else:
    __getattr__ = on_demand(__name__, __all__)
