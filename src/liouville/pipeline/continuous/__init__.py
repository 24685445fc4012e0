"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["on_the_line"]

if TYPE_CHECKING:
    from . import on_the_line
else:
    __getattr__ = lazy_submodules(__name__, __all__)
