import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count, islice

import pytest

from liouville import InputError, integrate_many
from liouville.parse.arguments import read_problem
from liouville.runtime.batches import run_batch_in_order

ENDLESS = "(x + 1)^(1/997)/(x^997 + x + 1)^3 + x^0.333/(x^89 + 2)"
MIXED = ["2*x", "1/2x", ENDLESS, None, "∫₀¹ 2x dx", "1/x"]
OUTCOMES = ["x**2", "error", "timeout", "error", "1", "log(x)"]


def outcome(result):
    return "error" if isinstance(result, InputError) else result.reason.kind if result.reason else str(result)


class Fatal(str):
    """Text that ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_results_come_in_order_whatever_befalls_one(monkeypatch):
    monkeypatch.setattr(
        "liouville.api.integrate_many.read_integral",
        lambda f, *_: replace(read_problem(f), variable=f) if isinstance(f, Fatal) else read_problem(f),
    )
    results = integrate_many([*MIXED, Fatal("x"), lambda: 0, "3*x^2"], timeout=1)
    assert list(map(outcome, results)) == [*OUTCOMES, "memory", "error", "x**3"]


def test_an_endless_source_is_streamed():
    results = integrate_many(f"{k}" for k in count(2))
    assert list(map(str, islice(results, 3))) == ["2*x", "3*x", "4*x"]
    results.close()


def test_one_text_is_not_a_batch():
    with pytest.raises(InputError, match="list"):
        integrate_many("x + 1")


def test_an_executor_is_left_running_and_warnings_arrive():
    with ThreadPoolExecutor(1) as executor:
        with pytest.warns(UserWarning, match="take care"):
            list(run_batch_in_order([(0, partial(warnings.warn, "take care"))], lambda task: task, None, executor))
        assert [result.status for result in integrate_many(["cbrt(t)"], "t", executor=executor)] == ["elementary"]
        assert executor.submit(abs, -1).result() == 1


def test_a_dask_cluster():
    from distributed import Client

    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    # The scheduler opens an HTTP port even without a dashboard, so that too is kept on loopback.
    with Client(**options, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}) as client:
        assert list(map(outcome, integrate_many(MIXED, timeout=1, executor=client.get_executor()))) == OUTCOMES
        closed, kept = (integrate_many(["2x", ENDLESS, "4x"], timeout=1, executor=client.get_executor()) for _ in "ab")
        assert outcome(next(closed)) == outcome(next(kept)) == "x**2"
        closed.close()
        assert list(map(outcome, kept)) == ["timeout", "2*x**2"]


def test_the_keywords_hold_for_each_integrand():
    results = integrate_many(["1/sqrt(r^2 - x^2)", "1/sqrt(4*r^2 - x^2)"], positive=iter(["r"]))
    assert list(map(str, results)) == ["asin(x/r)", "asin(x/(2*r))"]
    assert list(map(str, integrate_many(["1/x"], continuous=True))) == ["log(x**2)/2"]
    assert list(map(str, integrate_many(["1/y"], where={"y": "y^2 - x"}))) == ["2*y"]


def test_assumptions_are_for_each_integrand():
    first, second, third = integrate_many(["a*x", "a", "2*x"], assume=iter(["a > 0"]))
    assert (str(first), str(third)) == ("a*x**2/2", "x**2") and "a is not one" in str(second)


def test_further_ranges_hold_for_each_integrand():
    first, second, third = integrate_many(["x*y", "xy", "∬ 1 dy dx"], ("y", 0, "x"), ("x", 0, 1))
    assert (str(first), type(second), str(third)) == ("1/8", InputError, "1/2")


def test_results_come_before_the_iterables_exception():
    def integrands():
        yield from ["2*x", "1/x"]
        raise OSError("the source broke")

    results = integrate_many(integrands())
    assert list(map(str, islice(results, 2))) == ["x**2", "log(x)"]
    with pytest.raises(OSError, match="the source broke"):
        next(results)


def test_results_come_before_the_executors_exception():
    executor = ThreadPoolExecutor(1)

    def integrands():
        yield from ["2*x", "1/x"]
        executor.shutdown(wait=False)
        yield "x"

    results = integrate_many(integrands(), executor=executor)
    assert list(map(str, islice(results, 2))) == ["x**2", "log(x)"]
    with pytest.raises(RuntimeError, match="shutdown"):
        next(results)
