"""Integrate algebraic functions: a short, exactly checked antiderivative, or a proof that there is none.

Only the names in `__all__` are public. Every submodule is private.
"""

from .api import integrate
from .errors import InputError

__all__ = ["InputError", "integrate"]
