"""The real line: assumptions and signs, the points where a formula breaks, series and one-sided limits."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["assumptions", "branches", "special_functions"]

if TYPE_CHECKING:
    from . import assumptions, branches, special_functions
else:
    __getattr__ = on_demand(__name__, __all__)
