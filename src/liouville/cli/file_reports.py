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
    """Yield (line number, integrand, report, write) for each row of a file, in order, working in `jobs` processes.

    `write` is a function like `print` that does not disturb the progress bar.
    """
    pool = KillablePool(jobs)
    bar = _progress_bar(path)
    pending: Queue[tuple[InputRow, Request, Future[Report]] | Exception | None] = Queue(MAX_PENDING_CALLS)

    def submit(row: InputRow) -> tuple[InputRow, Request, Future[Report]]:
        """Start the work on a row. Return the row, its request and its future report, which fails if the row is bad."""
        try:
            row_request = _request_for_row(row, request)
        except InputError as error:
            return row, request, failed_future(error)
        return row, row_request, pool.submit(timeout, make_report, row.integrand, row_request)

    def submit_all_rows() -> None:
        """Read the file and queue each row's task; then any exception that stopped the reading; then None."""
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
            row, row_request, future = task
            try:
                report = future.result()
            except Exception as error:
                report = failed_report(error, row.integrand, row_request)
            yield row.number, row.integrand, report, print if bar is None else bar.write
            if bar is not None:
                bar.update()
    finally:
        pool.close()
        if bar is not None:
            bar.close()


def _request_for_row(row: InputRow, request: Request) -> Request:
    """Return the request with a row's own variable and limits. Raise InputError if the row is bad or conflicts."""
    if row.error:
        raise InputError(row.error)
    variable, limits = (request.x[0], list(request.x[1:])) if isinstance(request.x, tuple) else (request.x, [])
    cells = row.variable_and_limits
    if (limits and "from" in cells) or (variable and cells.get("variable", variable) != variable):
        raise InputError("this row and the flags both give the variable or the limits")
    variable = cells.get("variable", variable)
    if "from" in cells:
        limits = [cells["from"], cells["to"]]
    return request._replace(x=(variable, limits[0], limits[1]) if limits else variable)


def _progress_bar(path: str) -> Any:
    """Return a tqdm bar for a file's rows; or None if standard error is no terminal, or the integrands are typed in."""
    if not sys.stderr.isatty() or (path == "-" and os.isatty(0)):
        return None
    from tqdm import tqdm

    total = sum(1 for _ in read_rows(numbered_lines(path))) if path != "-" and os.path.isfile(path) else None
    return tqdm(total=total, unit=" integrals", leave=False)
