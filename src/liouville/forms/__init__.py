"""Short, real and special ways to write a checked integral, and the check of what is written."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["products", "trigonometric", "trigonometric_logarithms"]

if TYPE_CHECKING:
    from . import products, trigonometric, trigonometric_logarithms
else:
    __getattr__ = on_demand(__name__, __all__)
