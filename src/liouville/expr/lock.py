"""A lock for the state that a library keeps for the whole process, as Arb and SymPy do."""

from __future__ import annotations

import os
from threading import RLock


class ForkSafeLock:
    """Holds a re-entrant `lock`. A forked process gets a new one, or it would wait for a thread that it lacks."""

    def __init__(self) -> None:
        self.renew()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.renew)

    def renew(self) -> None:
        """Replace `lock` by a new one that no thread holds."""
        self.lock = RLock()
