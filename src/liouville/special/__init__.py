"""Turn the non-elementary remainders of a `Decision` into elliptic integrals and Gauss's ₂F₁, where that is possible.

Read `real_forms`, the entry, and then `descent`, the algorithm. `remainders` splits a remainder into the differentials
of `differential`; `symmetry` finds the quotients of their curves, and `elliptic` writes Legendre's integrals. `ratio`
keeps functions factored, `roots` adjoins constants, `chart` renders both, and `layout` tidies the result.
`hypergeometric` takes the remainders with symbolic powers.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["real_forms"]

if TYPE_CHECKING:
    from . import real_forms
else:
    __getattr__ = lazy_submodules(__name__, __all__)
