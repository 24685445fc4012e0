"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["map_back"]

if TYPE_CHECKING:
    from . import map_back
else:
    __getattr__ = lazy_submodules(__name__, __all__)
