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

_turn = RLock()


@contextmanager
def precision(digits: int = DIGITS) -> Iterator[None]:
    """A context, or a decorator, with this many digits. It may be nested."""
    with _turn, ctx.workdps(digits):
        yield


def _forget_other_threads() -> None:
    """A forked process would wait for ever on a thread that only its parent has."""
    global _turn
    _turn = RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
