"""Expression trees, and their way out: as text, as LaTeX and as SymPy expressions."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["abbreviations"]

if TYPE_CHECKING:
    from . import abbreviations
else:
    __getattr__ = lazy_submodules(__name__, __all__)
