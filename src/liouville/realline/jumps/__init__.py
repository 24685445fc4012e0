"""TODO."""

from typing import TYPE_CHECKING

from ...algebra.caching import on_demand

__all__ = ["closing", "real_forms"]

if TYPE_CHECKING:
    from . import closing, real_forms
else:
    __getattr__ = on_demand(__name__, __all__)
