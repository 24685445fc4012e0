"""Time limits, the child processes that keep them, and batches. Nothing here knows of integrals."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["worker"]

if TYPE_CHECKING:
    from . import worker
else:
    __getattr__ = lazy_submodules(__name__, __all__)
