"""TODO."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["continuous", "definite", "high_roots", "multiple", "sums", "symbolic_powers"]

if TYPE_CHECKING:
    from . import continuous, definite, high_roots, multiple, sums, symbolic_powers
else:
    __getattr__ = lazy_submodules(__name__, __all__)
