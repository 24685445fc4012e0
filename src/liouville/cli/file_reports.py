"""The command's reports on a file: in order, and each as soon as it is ready, even while the next line is awaited."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from queue import Queue
from typing import Any

from ..errors import InputError
from ..runtime.batches import MAX_PENDING_CALLS, KillablePool, failed_future
from .flags import Request
from .report import Report, failed_report, make_report
from .rows import InputRow, read_rows
from .text_files import numbered_lines


def reports_on_file(
    path: str, request: Request, timeout: float, jobs: int | None
) -> Iterator[tuple[int, str, Report, Callable[..., object]]]:
    """Each line's number, text and report, with a function like `print` that does not disturb the progress bar."""
    pool, bar = KillablePool(jobs), _progress_bar(path)
    pending: Queue[tuple[InputRow, Request, Future[Report]] | Exception | None] = Queue(MAX_PENDING_CALLS)

    def submit(row: InputRow) -> tuple[InputRow, Request, Future[Report]]:
        try:
            own = _request_for_row(row, request)
        except InputError as error:
            return row, request, failed_future(error)
        return row, own, pool.submit(timeout, make_report, row.integrand, own)

    def submit_all_rows() -> None:
        try:
            for row in read_rows(numbered_lines(path)):
                pending.put(submit(row))
        except Exception as error:
            pending.put(error)
        finally:
            pending.put(None)

    threading.Thread(target=submit_all_rows, daemon=True).start()
    try:
        while task := pending.get():
            if isinstance(task, Exception):
                raise task
            row, own, future = task
            try:
                fields = future.result()
            except Exception as error:
                fields = failed_report(error, row.integrand, own)
            yield row.number, row.integrand, fields, print if bar is None else bar.write
            if bar is not None:
                bar.update()
    finally:
        pool.close()
        if bar is not None:
            bar.close()


def _request_for_row(row: InputRow, request: Request) -> Request:
    """The request with a row's own variable and limits, or the InputError that refuses the row."""
    if row.error:
        raise InputError(row.error)
    variable, limits = (request.x[0], list(request.x[1:])) if isinstance(request.x, tuple) else (request.x, [])
    if (limits and "from" in row.variable_and_limits) or (
        variable and row.variable_and_limits.get("variable", variable) != variable
    ):
        raise InputError("this row and the flags both give the variable or the limits")
    variable = row.variable_and_limits.get("variable", variable)
    limits = (
        [row.variable_and_limits["from"], row.variable_and_limits["to"]]
        if "from" in row.variable_and_limits
        else limits
    )
    return request._replace(x=(variable, limits[0], limits[1]) if limits else variable)


def _progress_bar(path: str) -> Any:
    """None unless someone is watching, and is not typing the integrands."""
    if not sys.stderr.isatty() or (path == "-" and os.isatty(0)):
        return None
    from tqdm import tqdm

    total = sum(1 for _ in read_rows(numbered_lines(path))) if path != "-" and os.path.isfile(path) else None
    return tqdm(total=total, unit=" integrals", leave=False)
