"""Arb's working precision, which python-flint keeps in one variable for the whole process.

All ball arithmetic is done inside `precision`. So the caller's own setting has no effect and is put back, and
threads take turns.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from ..expr.lock import Turns

DIGITS = 40


_turns = Turns()


@contextmanager
def precision(digits: int = DIGITS) -> Iterator[None]:
    """A context, or a decorator, with this many digits."""
    with _turns.lock, ctx.workdps(digits):
        yield
