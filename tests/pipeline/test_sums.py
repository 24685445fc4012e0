"""A sum is decided as a whole, although its terms are integrated apart."""

import pytest
from oracle import integrates, parse

from liouville import integrate


@pytest.mark.parametrize(
    ("f", "answer"),
    [
        ("log(x)*cos(x) + sin(x)/x", "log(x)*sin(x)"),
        ("exp(x)*log(x) + exp(x)/x + sin(x)", "exp(x)*log(x) - cos(x)"),
        ("x*tan(x) - log(cos(x))", "-x*log(cos(x))"),
    ],
)
def test_terms_that_fail_alone_may_cancel(f, answer):
    assert integrates(f).antiderivative == parse(answer)


def test_terms_cancel_across_the_split_of_a_large_sum():
    others = " + ".join(f"log(x + {k})" for k in range(1, 14))
    integrates(f"exp(x)*log(x) + exp(x)/x + {others}")


@pytest.mark.parametrize(
    "f", ["x + sqrt(sin(x))", "sqrt(1 + x^3) + sqrt(sin(x))", "exp(x)/x + sin(x)/x", "x*tan(x) + log(x)/(1 + x)"]
)
def test_unlike_terms_are_proved_as_a_whole(f):
    assert integrate(f).status == "nonelementary"


def test_an_undecided_term_is_not_taken_for_a_failure():
    assert integrate("sqrt(x + exp(x)) + sin(x)").status == "undecided"
