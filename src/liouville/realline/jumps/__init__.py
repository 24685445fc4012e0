"""Making an antiderivative continuous wherever its integrand is real and bounded.

In come an integrand and a formula that may jump at a branch cut. Out goes a formula with the same derivative and no
jumps, with terms in `sign` and `floor` if need be.

Read `partition` first. It finds the points at which a formula may jump, in one of the `charts`, which also take limits
there. `real_forms` has the forms of a function that jump less, `step_terms` writes the steps that cancel what jumps are
left, and `values_at_steps` gives the values at single points.

That serves two promises, which differ in what is known of the parameters.

- By default they are not split into cases, so `removal` works at samples. It passes over formulas that `candidates`
  shows to be safe, and points at which `search` sees no jump; `heights` measures the rest. `scan` checks a formula
  whose points are not all known.
- Within one case, `joining` takes limits at every point, and `assembly` writes a formula for each interval.

`inner_functions` says when a change of variable keeps an antiderivative continuous.
"""

from typing import TYPE_CHECKING

from ...algebra.caching import lazy_submodules

__all__ = ["inner_functions", "real_forms", "removal"]

if TYPE_CHECKING:
    from . import inner_functions, real_forms, removal
else:
    __getattr__ = lazy_submodules(__name__, __all__)
