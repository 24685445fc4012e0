import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import z3

from liouville.errors import Undecided
from liouville.parse.arguments import read_problem
from liouville.signs import solver
from liouville.signs.condition import POSITIVE, Condition


def positive(*texts):
    return [Condition(read_problem(text, "x").integrand.tree, POSITIVE) for text in texts]


POSSIBLE = positive("a", "b", "1 - a^2 - b^2", "pi*sqrt(a*b) - 2", "a - b")
IMPOSSIBLE = positive("a", "b", "c", "3*a*b*c - a^3 - b^3 - c^3")
HARD = positive(*"abcdg", "7*a*b*c*d*g - (a + b)^5*(c - d)^2 - (a*c - g^3)^2 - a^7 - b^7 - c^7 - d^7 - g^7 - 2")


def test_values_satisfy_the_conditions():
    values = solver.satisfying_point(POSSIBLE)
    a, b = values["a"], values["b"]
    assert 0 < b < a and a**2 + b**2 < 1 and a * b > 0.405
    assert solver.satisfying_point(IMPOSSIBLE) is None


def test_a_question_that_is_costly_in_the_units_of_z3_5():
    assert solver.satisfying_point(positive(*"abcd", "4*a*b*c*d - a^4 - b^4 - c^4 - d^4 - 1")) is None


def test_numbers_of_any_length():
    assert solver.satisfying_point([Condition("a", POSITIVE), *positive("a - (b^2 + 10^3000)^2")])["a"] > 10**6000


@pytest.mark.parametrize(
    "setting",
    [
        *[("model", False), ("proof", True), ("auto_config", False), ("rlimit", 1), ("timeout", 1)],
        *[("nlsat.max_conflicts", 0), ("nlsat.shuffle_vars", True), ("unsat_core", True)],
        *[("algebraic.zero_accuracy", 1), ("pp.decimal", True)],
    ],
    ids=str,
)
def test_the_callers_settings_change_nothing(setting):
    usual = solver.satisfying_point(POSSIBLE)
    z3.set_param(*setting)
    try:
        assert solver.satisfying_point(POSSIBLE) == usual and solver.satisfying_point(IMPOSSIBLE) is None
        assert z3.get_param(setting[0]) == str(setting[1]).lower()
    finally:
        z3.reset_params()


def test_threads_that_give_up(monkeypatch):
    def gives_up(_):
        with pytest.raises(Undecided):
            solver.satisfying_point(HARD)
        return True

    monkeypatch.setattr(solver, "MILLISECONDS", 300)
    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(gives_up, range(12)))


@pytest.mark.skipif(sys.platform != "linux", reason="uses SIGALRM")
def test_an_interrupt_arrives_and_leaves_no_trace():
    usual, previous = solver.satisfying_point(POSSIBLE), signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for delay in range(1, 20):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, delay / 700, 0.5)  # Python drops one that comes in a finaliser
                for _ in range(1000):
                    solver.satisfying_point(POSSIBLE)
            signal.setitimer(signal.ITIMER_REAL, 0)
            assert solver.satisfying_point(POSSIBLE) == usual
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
