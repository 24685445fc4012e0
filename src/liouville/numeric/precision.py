"""Arb's working precision, which python-flint keeps in one variable for the whole process.

All ball arithmetic is done inside `precision`. So the caller's own setting has no effect and is put back, and
threads take turns.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from ..expr.lock import ForkSafeLock

DEFAULT_DIGITS = 40


_precision_lock = ForkSafeLock()


@contextmanager
def precision(digits: int = DEFAULT_DIGITS) -> Iterator[None]:
    """Run a `with` block or a decorated function with Arb at this many decimal digits, one thread at a time."""
    with _precision_lock.lock, ctx.workdps(digits):
        yield
