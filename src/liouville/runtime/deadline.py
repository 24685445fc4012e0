"""Time limits that hold inside a long FLINT call, and from any thread: the work is done in a child process.

Idle children are kept for the next call. One that runs out of time, or whose caller is interrupted, is killed.
"""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, TypeVar

from .. import runtime
from ..errors import InputError

if TYPE_CHECKING:
    from .worker import Worker

T = TypeVar("T")


class OutOfTime(TimeoutError):
    """The library's own time limit ran out. Any other TimeoutError is the caller's, and has to reach the caller."""


def check_timeout(seconds: object) -> None:
    """Raise InputError unless `seconds` is None or a positive number."""
    if seconds is None:
        return
    if isinstance(seconds, bool) or not isinstance(seconds, Real):
        raise InputError(f"the timeout has to be a number of seconds, not {type(seconds).__name__}")
    if seconds <= 0 or seconds != seconds:
        raise InputError("the timeout has to be a positive number of seconds")


class WorkerPool:
    """Child processes that any number of threads may share. Forking is quick, but safe only without other threads."""

    def __init__(self, fork: bool = False):
        self.fork = fork and sys.platform == "linux"
        self.is_shut_down = False
        self.idle: list[Worker] = []
        self.busy: set[Worker] = set()

    def run(self, seconds: float | None, function: Callable[..., T], *arguments: object) -> T:
        """Return function(*arguments), computed in a child process within `seconds`, or with no limit for None.

        Raises OutOfTime if the time runs out, and ChildProcessError if the child dies.
        """
        worker = self._acquire_worker()
        self.busy.add(worker)
        try:
            if self.is_shut_down:
                worker.kill()
            return worker.call(seconds, function, arguments)
        finally:
            self.busy.discard(worker)
            if self.is_shut_down or not worker.is_alive():
                worker.stop()
            else:
                self.idle.append(worker)

    def _acquire_worker(self) -> Worker:
        """Take an idle child that is still alive out of the pool, or start a new one."""
        while True:
            try:
                worker = self.idle.pop()
            except IndexError:
                return runtime.worker.Worker(self.fork)
            if worker.is_alive():
                return worker
            worker.stop()

    def shut_down(self) -> None:
        """End all children. The calls that are under way raise ChildProcessError."""
        self.is_shut_down = True
        for worker in self.busy.copy():
            worker.kill()
        idle, self.idle = self.idle, []
        for worker in idle:
            worker.stop()

    def forget_workers(self) -> None:
        """Drop the children without ending them. A forked copy that used them would get its parent's answers."""
        self.idle, self.busy = [], set()


_shared_workers = WorkerPool()
atexit.register(_shared_workers.shut_down)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared_workers.forget_workers)


def run_in_child(seconds: float | None, function: Callable[..., T], *arguments: object) -> T:
    """Return function(*arguments) from a child of the shared pool. May raise OutOfTime or ChildProcessError."""
    return _shared_workers.run(seconds, function, *arguments)


def run_with_timeout(
    seconds: float | None,
    function: Callable[..., T],
    *arguments: object,
    on_failure: Callable[[Exception], T] | None = None,
) -> T:
    """Return function(*arguments): computed in this process if `seconds` is None, and otherwise in a child.

    For a child, the function, the arguments and the result have to be picklable. If it runs out of time or memory, or
    dies, return on_failure(the error), or without `on_failure` raise the error.
    """
    if seconds is None:
        return function(*arguments)
    check_timeout(seconds)
    try:
        return run_in_child(seconds, function, *arguments)
    except (OutOfTime, ChildProcessError, MemoryError) as error:
        if on_failure is None:
            raise
        return on_failure(error)


def describe_child_failure(error: Exception) -> tuple[str, str]:
    """Return (kind, sentence) for why a child gave no result: "timeout", "memory" (also if it died) or "error"."""
    if isinstance(error, OutOfTime):
        return "timeout", str(error)
    if isinstance(error, ChildProcessError | MemoryError):
        return "memory", str(error) or "The memory ran out."
    return "error", f"The computation failed with {error!r}."
