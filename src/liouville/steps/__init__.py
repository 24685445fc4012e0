"""TODO."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["wording"]

if TYPE_CHECKING:
    from . import wording
else:
    __getattr__ = lazy_submodules(__name__, __all__)
