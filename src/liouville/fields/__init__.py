"""From a problem to differentials on curves and their checked integrals, and from elements back to expressions.

A `Problem` comes in, and a `Decision` goes out. The algebra's changes of variable are all made here. Read `decision`
first; then `model`, which builds the integrand's curve, and `renderer`, which turns elements into expressions.
`transcendental` builds a tower of logarithms and exponentials over that curve, and `tower_decision` decides in it.

`terms` splits a large sum. `change_of_variable` unnests radicals. `characters` splits a sum of simple radicals, and
`components` splits a tower into fields; `sum_rule` says what the terms prove of a sum. `integrand_curve` and
`candidate_logarithms` look for shorter answers. `transcendental_constants` and `high_roots` treat awkward constants as
parameters, and `linear` reads linear arguments. `trigonometric` makes functions such as sin x and exp x algebraic.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["tower_decision", "transcendental", "trigonometric"]

if TYPE_CHECKING:
    from . import tower_decision, transcendental, trigonometric
else:
    __getattr__ = lazy_submodules(__name__, __all__)
