"""The command's reports on a file: in order, and each as soon as it is ready, even while the next line is awaited."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from queue import Queue
from typing import Any

from .batch import WINDOW, Pool
from .errors import InputError
from .lines import integrands, open_lines
from .report import Report, Request, failure, report


def reports(
    path: str, request: Request, timeout: float, jobs: int | None
) -> Iterator[tuple[int, str, Report, Callable[..., Any]]]:
    """Each line's number, text and report, with a function like `print` that does not disturb the progress bar."""
    file, pool, bar = open_lines(path), Pool(jobs), _progress_bar(path)
    pending: Queue[tuple[int, str, Future[Report]] | OSError | None] = Queue(WINDOW)

    def feed() -> None:
        try:
            for number, integrand in integrands(file):
                pending.put((number, integrand, pool.submit(timeout, report, integrand, request)))
        except OSError as error:
            pending.put(error)
        finally:
            pending.put(None)

    threading.Thread(target=feed, daemon=True).start()
    try:
        while task := pending.get():
            if isinstance(task, OSError):
                raise InputError(f"cannot read {path!r}: {task.strerror}")
            number, integrand, future = task
            try:
                fields = future.result()
            except Exception as error:
                fields = failure(error, integrand, request)
            yield number, integrand, fields, print if bar is None else bar.write
            if bar is not None:
                bar.update()
    finally:
        pool.close()
        if bar is not None:
            bar.close()


def _progress_bar(path: str) -> Any:
    """None unless someone is watching, and is not typing the integrands."""
    if not sys.stderr.isatty() or (path == "-" and os.isatty(0)):
        return None
    from tqdm import tqdm

    total = sum(1 for _ in integrands(open_lines(path))) if path != "-" and os.path.isfile(path) else None
    return tqdm(total=total, unit=" integrals", leave=False)
