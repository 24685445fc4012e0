"""The questions that the five papers ask, each answered by the one decision procedure."""

from .continued import continued_fraction
from .decomposition import decompose
from .substitution import substitutions
from .unknowns import elementary_for

__all__ = ["continued_fraction", "decompose", "elementary_for", "substitutions"]
