"""What the public functions return. A result is immutable plain data: trees, text and numbers.

It becomes SymPy expressions, LaTeX and steps only when it is asked to. Only substitutions, which SymPy works out, are
SymPy expressions from the start. The working may wait to be noted until it is read or stored.
"""

from .integrals import Result, Status
from .reason import Reason

__all__ = ["Reason", "Result", "Status"]  # pickles of format 1 look for these classes here
