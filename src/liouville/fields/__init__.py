"""From a tree to differentials on curves, and the map back. Every change of variable is made here."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["transcendental", "trigonometric"]

if TYPE_CHECKING:
    from . import transcendental, trigonometric
else:
    __getattr__ = lazy_submodules(__name__, __all__)
