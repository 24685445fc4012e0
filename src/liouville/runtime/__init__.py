"""Time limits, the child processes that keep them, and batches. Nothing here knows of integrals."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["worker"]

if TYPE_CHECKING:
    from . import worker
else:
    __getattr__ = on_demand(__name__, __all__)
