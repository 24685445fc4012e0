"""Time limits that hold inside a long FLINT call, and from any thread: the work is done in a child process.

Idle children are kept for the next call. One that runs out of time is killed.
"""

from __future__ import annotations

import atexit
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")

_idle: list[subprocess.Popen[bytes]] = []


def within(seconds: float | None, function: Callable[..., T], *arguments: Any) -> T:
    """function(*arguments), or TimeoutError. With a limit, all of them and the result have to be picklable."""
    if seconds is None:
        return function(*arguments)
    if not isinstance(seconds, int | float) or not 0 < seconds < threading.TIMEOUT_MAX:
        raise InputError(f"the timeout has to be a positive number of seconds, not {seconds!r}")
    try:
        child = _idle.pop()
    except IndexError:
        command = [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as d; d._serve()"]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert child.stdin and child.stdout
    timer = threading.Timer(seconds, child.kill)
    timer.start()
    try:
        pickle.dump((function, arguments), child.stdin)
        child.stdin.flush()
        failed, value = pickle.load(child.stdout)
    except BaseException as error:
        _stop(child)
        if isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise TimeoutError from None
        raise
    finally:
        timer.cancel()
    timer.join()
    if child.poll() is None:
        _idle.append(child)
    if failed:
        raise value
    return value  # type: ignore[no-any-return]


def _stop(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    child.communicate()


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _stop(_idle.pop())


def _serve() -> None:
    while True:
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            reply = False, function(*arguments)
        except Exception as error:
            reply = True, error
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()
