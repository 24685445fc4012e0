"""What stands in for a result when the process that worked on it did not deliver one."""

from __future__ import annotations

import warnings
from typing import Any

from .api import undecided
from .errors import InputError
from .reading import read
from .results import Reason


def reason_for(error: Exception) -> Reason:
    if isinstance(error, TimeoutError):
        return Reason("timeout", str(error))
    if isinstance(error, ChildProcessError | MemoryError):
        return Reason("memory", str(error) or "The memory ran out.")
    return Reason("error", f"The computation failed with {error!r}.")


def given_up(error: Exception, f: Any, x: Any, **options: Any) -> Any:
    """The InputError if the input is at fault, and otherwise an undecided result that says what happened."""
    if isinstance(error, InputError):
        return error
    try:
        with warnings.catch_warnings(action="ignore"):
            problem = read(f, x, **options)
    except InputError as refusal:
        return refusal
    return undecided(problem, reason_for(error))
