"""The decision procedure: reduction, residues, logarithms, proofs of impossibility and the exact check."""

from typing import TYPE_CHECKING

from ..algebra.caching import on_demand

__all__ = ["complete"]

if TYPE_CHECKING:
    from . import complete
else:
    __getattr__ = on_demand(__name__, __all__)
