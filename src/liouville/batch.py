"""Many integrals, in order. Each is done in a child process, so that whatever befalls it costs only that one."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar
from uuid import uuid4

from .api import integral, reason_for, undecided
from .deadline import Crew, apart, check_timeout
from .errors import InputError
from .forms.net import or_literally
from .models.problem import Problem
from .reading import read
from .results import returned

T = TypeVar("T")

# How far the work may run ahead of a slow integral.
WINDOW = 512


def integrate_many(
    integrands: Iterable[Any], x: Any = None, *, timeout: float | None = None, executor: Executor | None = None
) -> Iterator[Any]:
    """Integrate each of many integrands, and yield the results in order as they come.

    A bad integrand yields its `InputError` in place of a result. One that runs out of its `timeout` or of memory is
    `undecided`. The work is done on all cores, or by `executor`, which is left running.

    >>> [str(result) for result in integrate_many(["2*x", "1/x"])]
    ['x**2', 'log(x)']
    """
    check_timeout(timeout)
    if isinstance(integrands, str | bytes) or not isinstance(integrands, Iterable):
        raise InputError(f"expected a list or another iterable of integrands, not {type(integrands).__name__}")
    return _results(integrands, x, timeout, executor)


def _results(integrands: Iterable[Any], x: Any, timeout: float | None, executor: Executor | None) -> Iterator[Any]:
    pool = Pool()
    pending: deque[tuple[Problem, Future[Any]] | InputError] = deque()

    def submit(f: Any) -> tuple[Problem, Future[Any]] | InputError:
        """Input is read here, so that only trees travel. Dask would look for tasks inside a plain argument."""
        try:
            problem = read(f, x)
        except InputError as error:
            return error
        work = partial(or_literally, integral, problem.without_symbols())
        if executor is None:
            return problem, pool.submit(timeout, work)
        return problem, executor.submit(partial(_task, uuid4().hex, timeout, work))

    def first() -> Any:
        result = task if isinstance(task := pending[0], InputError) else _collected(*task, timeout)
        pending.popleft()
        return result

    try:
        for f in integrands:
            pending.append(submit(f))
            while pending and (isinstance(pending[0], InputError) or pending[0][1].done() or len(pending) >= WINDOW):
                yield first()
        while pending:
            yield first()
    finally:
        for task in pending:
            if not isinstance(task, InputError):
                task[1].cancel()
        pool.close()


def _task(_name: str, timeout: float | None, work: Callable[[], T]) -> T:
    """Dask makes one task of equal calls, and closing one batch would then cancel another's. So each has a name."""
    return apart(timeout, work)


def _collected(problem: Problem, future: Future[Any], timeout: float | None) -> Any:
    try:
        return returned(future.result(), problem.symbols, timeout)
    except InputError as error:
        return error
    except Exception as error:
        return undecided(problem, reason_for(error))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Threads that each wait on a child process. Unlike the standard pools, it can end work that has begun."""

    def __init__(self, size: int | None = None):
        self.size, self.started, self.crew = size or cores(), 0, Crew()
        self.tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()

    def submit(self, seconds: float | None, function: Callable[..., T], *arguments: Any) -> Future[T]:
        future: Future[T] = Future()
        self.tasks.put((future, partial(self.crew.run, seconds, function, *arguments)))
        if self.started < self.size:
            self.started += 1
            threading.Thread(target=self._work, daemon=True).start()
        return future

    def _work(self) -> None:
        while (task := self.tasks.get()) and not self.crew.is_dismissed:
            future, call = task
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except Exception as error:
                    future.set_exception(error)

    def close(self) -> None:
        self.crew.dismiss()
        for _ in range(self.started):
            self.tasks.put(None)
