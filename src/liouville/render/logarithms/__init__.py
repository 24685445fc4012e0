"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import on_demand

__all__ = ["trigonometric"]

if TYPE_CHECKING:
    from . import trigonometric
else:
    __getattr__ = on_demand(__name__, __all__)
