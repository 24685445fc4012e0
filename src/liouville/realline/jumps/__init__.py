"""Making an antiderivative continuous wherever its integrand is real and bounded.

In come a problem and an antiderivative that may jump at a branch cut. Out goes a formula with the same derivative and
no jumps, with terms in `sign` and `floor` if need be.

Read `removal` first. It finds the jumps with `candidates` (what can jump), `charts`, `search` and `scan`; measures them
with `heights` and `limits`; and cancels them with `step_terms` and `values_at_steps`. `real_forms` rewrites functions
so that they jump less, and `joining` finds the constants between the pieces of a piecewise antiderivative.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["real_forms", "removal"]

if TYPE_CHECKING:
    from . import real_forms, removal
else:
    __getattr__ = lazy_submodules(__name__, __all__)
