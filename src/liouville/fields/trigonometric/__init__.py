"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import on_demand

__all__ = ["map_back"]

if TYPE_CHECKING:
    from . import map_back
else:
    __getattr__ = on_demand(__name__, __all__)
