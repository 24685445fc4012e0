"""TODO."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["wording"]

if TYPE_CHECKING:
    from . import wording
else:
    __getattr__ = on_demand(__name__, __all__)
