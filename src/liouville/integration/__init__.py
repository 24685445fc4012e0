"""The decision procedure: reduction, residues, logarithms, proofs of impossibility and the exact check."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["complete"]

if TYPE_CHECKING:
    from . import complete
else:
    __getattr__ = lazy_submodules(__name__, __all__)
