import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from liouville import InputError, integrate
from liouville.deadline import within

# One call of FLINT's that takes years, and never returns to Python on the way.
ENDLESS = "import flint; flint.fmpz((2**1279 - 1) * (2**2203 - 1)).factor()"


def test_a_limit_holds_inside_flint_and_from_a_thread():
    with ThreadPoolExecutor() as threads, pytest.raises(TimeoutError):
        threads.submit(within, 0.2, exec, ENDLESS).result(60)
    assert within(60, abs, -2) == 2


def test_a_death_is_not_a_timeout():
    with pytest.raises(ChildProcessError):
        within(60, os._exit, 1)


def test_an_error_from_the_child_points_at_the_place():
    with pytest.raises(InputError, match=r"division by zero\n.*\n {10}\^{5}$"):
        integrate("2 + 1/((x - x))", timeout=60)


@pytest.mark.parametrize("seconds", [0, -1, "3", True, float("nan")])
def test_a_bad_limit_is_refused(seconds):
    with pytest.raises(InputError, match="timeout"):
        integrate("x", timeout=seconds)


@pytest.mark.skipif(sys.platform != "linux", reason="uses fork and Linux's SIGIO")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_copy_has_children_of_its_own():
    child = within(60, os.getpid)
    if not (copy := os.fork()):
        os._exit(within(60, os.getpid) == child)
    assert os.waitpid(copy, 0)[1] == 0


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's SIGIO")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_child_ends_with_its_parent(ending):
    job = f"import sys; print('busy', file=sys.stderr, flush=True); {ENDLESS}"
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    code += f"import liouville.deadline as d; d.within(99, exec, {job!r})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"busy\n"
        time.sleep(0.1)
        parent.send_signal(getattr(signal, ending))
        # The child holds the pipe open for as long as it lives.
        parent.communicate(timeout=30)
        assert parent.returncode == -getattr(signal, ending)


def test_the_callers_own_timeout_error_passes_through(monkeypatch):
    def alarm(problem):
        raise TimeoutError("mine")

    monkeypatch.setattr("liouville.api.settle", alarm)
    with pytest.raises(TimeoutError, match="mine"):
        integrate("x")
