"""The five papers' own questions, and the working of an integral. All are views of the one decision procedure."""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["continued_fractions"]

if TYPE_CHECKING:
    from . import continued_fractions
else:
    __getattr__ = lazy_submodules(__name__, __all__)
