"""Run many calls in parallel, with outcomes in order. Each is made in a child process, so a crash costs only one."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar
from uuid import uuid4

from .deadline import WorkerPool, run_in_child

Item = TypeVar("Item")
K = TypeVar("K")
T = TypeVar("T")

# How many calls may be submitted while the oldest has not been yielded: how far the work runs ahead of a slow call.
MAX_PENDING_CALLS = 512


def run_batch_in_order(
    items: Iterable[Item],
    prepare: Callable[[Item], tuple[K, Callable[[], T] | Exception]],
    seconds: float | None,
    executor: Executor | None,
) -> Generator[tuple[K, T | Exception], None, None]:
    """Make a call for each item in a child process, and yield (key, value or exception) in the order of the items.

    `prepare` turns an item into a key and a call; an exception in place of the call is passed on. Each call has
    `seconds`. The calls are made on all cores, or by the executor. If the iterable or the executor raises an exception,
    the outcomes before it are yielded first. Closing the iterator ends or cancels the remaining calls.
    """
    pool = KillablePool()
    pending = deque[tuple[K, "Future[T]"]]()
    remaining = iter(items)

    def submit(call: Callable[[], T] | Exception) -> Future[T]:
        """Start a call in the pool or the executor, and return its future. An exception gives a failed future."""
        if isinstance(call, Exception):
            return failed_future(call)
        if executor is None:
            return pool.submit(seconds, call)
        # Dask would look for tasks inside a plain argument.
        return executor.submit(partial(_run_named_task, uuid4().hex, seconds, call))

    def finished_outcomes(backlog: int) -> Iterator[tuple[K, T | Exception]]:
        """Yield the outcomes that are ready, and wait for more until at most `backlog` calls are pending."""
        while pending and (pending[0][1].done() or len(pending) > backlog):
            outcome = result_or_exception(pending[0][1])
            yield pending.popleft()[0], outcome

    try:
        while True:
            try:
                item = next(remaining)
            except StopIteration:
                break
            except Exception:
                yield from finished_outcomes(0)
                raise
            key, call = prepare(item)
            try:
                pending.append((key, submit(call)))
            except Exception:
                yield from finished_outcomes(0)
                raise
            yield from finished_outcomes(MAX_PENDING_CALLS - 1)
        yield from finished_outcomes(0)
    finally:
        for _, future in pending:
            future.cancel()
        pool.close()


def result_or_exception(future: Future[T]) -> T | Exception:
    """Wait for a future, and return its value or exception. One from the caller's own signal handler is raised."""
    try:
        error = future.exception()
    except CancelledError as cancelled:
        return cancelled
    return error if isinstance(error, Exception) else future.result()


def failed_future(error: Exception) -> Future[Any]:
    """Return a future that has already failed with this error."""
    future = Future[Any]()
    future.set_exception(error)
    return future


def _run_named_task(_name: str, timeout: float | None, work: Callable[[], T]) -> T:
    """Return work() from a child process, under the timeout. The name is unused, and only makes the task unique.

    Dask makes one task of equal calls, and closing one batch would then cancel another's.
    """
    return run_in_child(timeout, work)


def _core_count() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class KillablePool:
    """Up to `size` threads that each wait on a child process. Unlike the standard pools, it can end running work."""

    def __init__(self, size: int | None = None):
        self.size = size or _core_count()
        self.thread_count = 0
        self.workers = WorkerPool()
        self.tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()

    def submit(self, seconds: float | None, function: Callable[..., T], *arguments: object) -> Future[T]:
        """Queue function(*arguments) for a child process, with `seconds` from its start, and return its future."""
        future: Future[T] = Future()
        self.tasks.put((future, partial(self.workers.run, seconds, function, *arguments)))
        if self.thread_count < self.size:
            self.thread_count += 1
            threading.Thread(target=self._run_queued_tasks, daemon=True).start()
        return future

    def _run_queued_tasks(self) -> None:
        """Run tasks from the queue and set their futures, until the pool is closed. Each thread runs this."""
        while (task := self.tasks.get()) and not self.workers.is_shut_down:
            future, call = task
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except Exception as error:
                    future.set_exception(error)

    def close(self) -> None:
        """Kill the calls that have begun, drop the queued ones, and let the threads end."""
        self.workers.shut_down()
        for _ in range(self.thread_count):
            self.tasks.put(None)
