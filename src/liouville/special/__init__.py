"""TODO."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["real_forms"]

if TYPE_CHECKING:
    from . import real_forms
else:
    __getattr__ = lazy_submodules(__name__, __all__)
