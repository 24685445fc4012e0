"""From a tree to differentials on curves, and the map back. Every change of variable is made here."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["transcendental", "trigonometric"]

if TYPE_CHECKING:
    from . import transcendental, trigonometric
else:
    __getattr__ = on_demand(__name__, __all__)
