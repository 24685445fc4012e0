"""What the terms of a sum prove about its integral.

The integral of a sum is elementary if that of each term is. It is not elementary if that of one term is not, and no
other term that fails can cancel it. Otherwise nothing is proved.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def decisive_term(failures: Sequence[T], may_cancel: Callable[[T, T], bool]) -> T | None:
    """Return the first of a sum's terms without an elementary integral that none of the others may cancel, or None."""
    for place, term in enumerate(failures):
        if not any(may_cancel(term, other) for other in (*failures[:place], *failures[place + 1 :])):
            return term
    return None
