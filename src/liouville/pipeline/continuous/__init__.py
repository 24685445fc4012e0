"""Antiderivatives that are real and have no jump, built interval by interval along the real line.

A `Problem` comes in, and a `ContinuousAntiderivative` for all cases of the parameters goes out, or the reason why there
is none. Read `on_the_line` first. It hands functions of an angle to `periodic`, which cancels their jumps with `floor`.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["on_the_line"]

if TYPE_CHECKING:
    from . import on_the_line
else:
    __getattr__ = lazy_submodules(__name__, __all__)
