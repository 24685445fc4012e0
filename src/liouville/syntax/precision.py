"""Arb's working precision, which python-flint keeps in one variable for the whole process.

All ball arithmetic is done inside `precision`. So the caller's own setting has no effect and is put back, and
threads take turns.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx

DIGITS = 40


class Turns:
    """A lock that may be nested. A forked process gets a new one, or it would wait for a thread that it lacks."""

    def __init__(self) -> None:
        self.renew()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.renew)

    def renew(self) -> None:
        self.lock = RLock()


_turns = Turns()


@contextmanager
def precision(digits: int = DIGITS) -> Iterator[None]:
    """A context, or a decorator, with this many digits."""
    with _turns.lock, ctx.workdps(digits):
        yield
