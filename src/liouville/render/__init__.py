"""Turn a checked integral, a `Decision`, into a short and real expression, and check that expression numerically.

Read `answer` first. It takes the algebraic part from `algebraic` and `single_fraction`, the logarithms from
`logarithms`, and all that is above the curve from `tower`; `numerical_check` differentiates the result. `radicals` and
`algebraic_numbers` render roots of polynomials, `hyperexponential` multiples of xⁿ or exp(u), and `angles` sines.
`reasons` and `tower_reasons` word the status, and `conditions` lists the constants that the answer takes to be nonzero.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["logarithms", "tower", "tower_reasons"]

if TYPE_CHECKING:
    from . import logarithms, tower, tower_reasons
else:
    __getattr__ = lazy_submodules(__name__, __all__)
