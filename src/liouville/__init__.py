"""Integrate algebraic functions: a short, exactly checked antiderivative, or a proof that there is none.

Only the names in `__all__` are public. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .api import integrate
from .errors import InputError
from .evaluation import doit

__all__ = [
    "InputError",
    "continued_fraction",
    "decompose",
    "doit",
    "elementary_for",
    "integrate",
    "integrate_many",
    "substitutions",
]

if TYPE_CHECKING:
    from .batch import integrate_many
    from .papers import continued_fraction, decompose, elementary_for, substitutions
else:

    def __getattr__(name):
        """Import the rest on first use, which keeps the command quick to start."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".batch" if name == "integrate_many" else ".papers", __name__), name)

    def __dir__():
        return __all__
