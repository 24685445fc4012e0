"""The questions that five classical papers ask about algebraic integrals, answered by the one decision procedure.

A `Problem` comes in, and one of the classes in `results` goes out. Read `questions` first, which leads to the rest:
`algebraic_part` (the split into three kinds), `continued_fractions` (√D and Pell's equation), `unknown_constants` (the
values that make an integral elementary) and `rationalising` (substitutions that make the integrand rational). They rest
on `differentials` (an integrand as differentials on curves), `three_kinds` (one of those) and `logarithmic_span`.
"""

from typing import TYPE_CHECKING

from ..algebra.caching import lazy_submodules

__all__ = ["continued_fractions"]

if TYPE_CHECKING:
    from . import continued_fractions
else:
    __getattr__ = lazy_submodules(__name__, __all__)
