"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import on_demand

__all__ = ["on_the_line"]

if TYPE_CHECKING:
    from . import on_the_line
else:
    __getattr__ = on_demand(__name__, __all__)
