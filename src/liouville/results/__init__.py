"""What the public functions return. A result is immutable plain data: trees, text and numbers.

It becomes SymPy expressions, LaTeX and steps only when it is asked to. `storage` has the format of its pickles.
"""

from .integrals import DefiniteResult, Result, Status
from .reason import Reason

__all__ = ["DefiniteResult", "Reason", "Result", "Status"]
