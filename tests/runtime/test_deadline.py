import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from liouville import InputError, integrate
from liouville.runtime.batches import run_batch_in_order
from liouville.runtime.deadline import WorkerPool, describe_child_failure, run_with_timeout

# One call of FLINT's that takes years, and never returns to Python on the way.
ENDLESS = "import flint; flint.fmpz((2**1279 - 1) * (2**2203 - 1)).factor()"


def test_a_limit_holds_inside_flint_and_from_a_thread():
    with ThreadPoolExecutor() as threads, pytest.raises(TimeoutError):
        threads.submit(run_with_timeout, 0.2, exec, ENDLESS).result(60)
    assert run_with_timeout(60, abs, -2) == 2


def test_a_death_is_not_a_timeout():
    with pytest.raises(ChildProcessError):
        run_with_timeout(60, os._exit, 1)


def test_an_error_from_the_child_points_at_the_place():
    with pytest.raises(InputError, match=r"division by zero\n.*\n {10}\^{5}$"):
        integrate("2 + 1/((x - x))", timeout=60)


@pytest.mark.parametrize("seconds", [0, -1, "3", True, float("nan"), -(10**400)])
def test_a_bad_limit_is_refused(seconds):
    with pytest.raises(InputError, match="timeout"):
        integrate("x", timeout=seconds)


@pytest.mark.skipif(sys.platform != "linux", reason="uses fork and Linux's SIGIO")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_copy_has_children_of_its_own():
    child = run_with_timeout(60, os.getpid)
    if not (copy := os.fork()):
        os._exit(run_with_timeout(60, os.getpid) == child)
    assert os.waitpid(copy, 0)[1] == 0


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's SIGIO")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_child_ends_with_its_parent(ending):
    job = f"import sys; print('busy', file=sys.stderr, flush=True); {ENDLESS}"
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    code += f"import liouville.runtime.deadline as d; d.run_with_timeout(99, exec, {job!r})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"busy\n"
        time.sleep(0.1)
        parent.send_signal(getattr(signal, ending))
        # The child holds the pipe open for as long as it lives.
        parent.communicate(timeout=30)
        assert parent.returncode == -getattr(signal, ending)


def test_the_callers_own_timeout_error_passes_through(monkeypatch):
    def alarm(*_):
        raise TimeoutError("mine")

    monkeypatch.setattr("liouville.pipeline.algebraic.decide_on_domain", alarm)
    with pytest.raises(TimeoutError, match="mine"):
        integrate("x")


@pytest.mark.skipif(sys.platform != "linux", reason="uses SIGALRM")
@pytest.mark.parametrize(
    "wait",
    [
        lambda: run_with_timeout(600, exec, ENDLESS, on_failure=describe_child_failure),
        lambda: list(run_batch_in_order([ENDLESS], lambda code: (code, partial(exec, code)), 600, None)),
    ],
)
def test_the_callers_alarm_ends_the_wait_for_a_child(wait):
    def alarm(*_):
        raise TimeoutError("mine")

    previous = signal.signal(signal.SIGALRM, alarm)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        with pytest.raises(TimeoutError, match="mine"):
            wait()
    finally:
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("code", ["print('hello')", "print('x' * 10**6, end='', flush=True)"])
def test_start_up_code_may_print(code, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    crew = WorkerPool()
    try:
        assert [crew.run(60, len, "x" * 10**6), crew.run(60, abs, -2)] == [10**6, 2]
    finally:
        crew.shut_down()


def test_a_childs_start_is_not_on_the_clock():
    class SlowToLoad:
        def __reduce__(self):
            return time.sleep, (3,)

    assert run_with_timeout(2, repr, SlowToLoad()) == "None"


def test_a_request_that_cannot_be_loaded_is_no_death():
    class Unknown:
        def __reduce__(self):
            return __import__, ("no_such_module",)

    with pytest.raises(ModuleNotFoundError):
        run_with_timeout(60, repr, Unknown())


def test_the_callers_classes_and_sympy_stay_with_the_caller():
    code = """if True:
        import sympy, liouville
        from liouville.runtime.deadline import run_with_timeout
        class Length(sympy.Symbol): pass
        class Text(str): pass
        x = Length("x", positive=True)
        result = liouville.integrate(1/sympy.sqrt(x**5 + x + 1), timeout=60)
        assert result.antiderivative.free_symbols == result.reason.witnesses["differential"].free_symbols == {x}
        assert result.steps[-1].formulas[0].free_symbols == {x}
        assert liouville.integrate(Text("2*x"), x, timeout=60).antiderivative == x**2
        assert liouville.decompose(2*x, timeout=60).algebraic == x**2
        assert liouville.continued_fraction(x**4 + x + 1, timeout=60).quotients(5)[0] == x**2
        assert not run_with_timeout(60, eval, "'sympy' in __import__('sys').modules")
        assert liouville.substitutions(2*x, timeout=60)[0].t == x
        assert next(liouville.integrate_many([2*x])).antiderivative == x**2
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_running_out_of_memory_in_python_is_like_a_death():
    assert run_with_timeout(60, exec, "raise MemoryError", on_failure=describe_child_failure)[0] == "memory"
