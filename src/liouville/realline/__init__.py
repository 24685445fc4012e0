"""The real line: assumptions and signs, the points where a formula breaks, series and one-sided limits."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["branches", "convergence", "decimals", "jumps", "outcomes"]

if TYPE_CHECKING:
    from . import branches, convergence, decimals, jumps, outcomes
else:
    __getattr__ = lazy_submodules(__name__, __all__)
