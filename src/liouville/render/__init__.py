"""Short, real and special ways to write a checked integral, and the check of what is written."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["by_parts", "logarithms"]

if TYPE_CHECKING:
    from . import by_parts, logarithms
else:
    __getattr__ = lazy_submodules(__name__, __all__)
