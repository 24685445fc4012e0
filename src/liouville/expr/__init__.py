"""Expression trees, and their way out: as text, as LaTeX and as SymPy expressions."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["abbreviations"]

if TYPE_CHECKING:
    from . import abbreviations
else:
    __getattr__ = on_demand(__name__, __all__)
