"""`integrate_many`: a batch of integrals, in order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import overload

from ..errors import InputError
from ..parse.arguments import several
from ..parse.assumptions import listed
from ..parse.problem import Problem
from ..pipeline.integral import given_up, integral
from ..render.numerical_check import or_literally
from ..results.integrals import DefiniteResult, Result
from ..runtime.batches import in_order
from ..runtime.deadline import check_timeout
from .annotations import Assumptions, Equations, Formula, Name, Names, Range
from .integrate import read_integral


@overload
def integrate_many(
    integrands: Iterable[Formula],
    x: Range,
    *outer: Range,
    where: Equations | None = None,
    continuous: bool | None = None,
    positive: Names = (),
    assume: Assumptions | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
) -> Generator[DefiniteResult | InputError, None, None]: ...


@overload
def integrate_many(
    integrands: Iterable[Formula],
    x: Name | None = None,
    *,
    where: Equations | None = None,
    continuous: bool | None = None,
    positive: Names = (),
    assume: Assumptions | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
) -> Generator[Result | InputError, None, None]: ...


def integrate_many(
    integrands: Iterable[Formula],
    x: Name | Range | None = None,
    *outer: Range,
    where: Equations | None = None,
    continuous: bool | None = None,
    positive: Names = (),
    assume: Assumptions | None = None,
    timeout: float | None = None,
    executor: Executor | None = None,
) -> Generator[Result | DefiniteResult | InputError, None, None]:
    """Integrate each of many integrands, as `integrate` does, and yield the results in order as they come.

    A bad integrand yields its `InputError` in place of a result. One that runs out of its `timeout` or of memory, or
    fails otherwise, is `undecided`. The work is done on all cores, or by `executor`, which is left running. If
    the iterable or the executor raises an exception, the results before it are yielded first.

    >>> [str(result) for result in integrate_many(["2*x", "1/x"])]
    ['x**2', 'log(x)']
    """
    check_timeout(timeout)
    if isinstance(integrands, str | bytes) or not isinstance(integrands, Iterable):
        raise InputError(f"expected a list or another iterable of integrands, not {type(integrands).__name__}")
    names, assumed, question = several(positive), listed(assume), partial(integral, continuous=continuous)

    def task(f: Formula) -> tuple[Problem | None, Callable[[], Result | DefiniteResult] | Exception]:
        """Input is read here, so that only trees travel."""
        try:
            problem = read_integral(f, x, where, continuous, names, assumed, outer)
        except InputError as error:
            return None, error
        return problem, partial(or_literally, question, problem.without_symbols())

    def results() -> Generator[Result | DefiniteResult | InputError, None, None]:
        with closing(in_order(integrands, task, timeout, executor)) as outcomes:
            for problem, outcome in outcomes:
                if isinstance(outcome, InputError):
                    yield outcome
                elif problem:
                    result = given_up(problem, outcome) if isinstance(outcome, Exception) else outcome
                    yield result._returned(problem.symbols, timeout)

    return results()
