"""The working of an integral: in comes what the pipeline has found, out go sentences with their equations.

Read `working` first: it records the steps cheaply, as plain data. `wording` renders and checks them, and is imported
only when the steps are asked for.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["wording"]

if TYPE_CHECKING:
    from . import wording
else:
    __getattr__ = lazy_submodules(__name__, __all__)
