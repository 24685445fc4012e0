"""Turn an integral's `Logarithm`s, sums over conjugate constants, into real terms in log, atan, atanh and asin.

Read `conjugates` first. It hands conjugate pairs to `inverse_functions`, single logarithms to `merged`, and sums that
have no short expansion to `root_sums`; `placeholders` keeps long arguments from being multiplied out. `trigonometric`
is the entry after a substitution such as t = tan x, and `literal` is the fallback that shortens nothing.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["trigonometric"]

if TYPE_CHECKING:
    from . import trigonometric
else:
    __getattr__ = lazy_submodules(__name__, __all__)
