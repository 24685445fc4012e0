"""The five papers' own questions, and the working of an integral. All are views of the one decision procedure."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["continued_fractions"]

if TYPE_CHECKING:
    from . import continued_fractions
else:
    __getattr__ = on_demand(__name__, __all__)
