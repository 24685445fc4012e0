"""Short, real and special ways to write a checked integral, and the check of what is written."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["by_parts", "logarithms"]

if TYPE_CHECKING:
    from . import by_parts, logarithms
else:
    __getattr__ = on_demand(__name__, __all__)
