"""TODO."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["assumptions"]

if TYPE_CHECKING:
    from . import assumptions
else:
    __getattr__ = lazy_submodules(__name__, __all__)
