import pytest
from oracle import parse

from liouville.expr.to_sympy import to_sympy
from liouville.fields.terms import split_integrand
from liouville.parse.arguments import read_problem


def total(term, count):
    return " + ".join(term.format(k=k) for k in range(1, count + 1))


@pytest.mark.parametrize(
    ("f", "count"),
    [
        pytest.param(total("a{k}/((x - b{k})^2 + c{k}^2)", 8), 8, id="8 fractions"),
        pytest.param(total("a{k}/((x - b{k})^2 + c{k}^2)", 20), 20, id="20 fractions"),
        pytest.param(total("sqrt(x + {k})/x", 100), 100, id="roots"),
        pytest.param(total("1/log(x + {k})", 40), 40, id="logarithms"),
        pytest.param(f"({total('sqrt(x + {k})', 20)})/x", 20, id="a common factor"),
        pytest.param(total("a{k}/(x + {k}) + x/(x + {k})^2", 15), 15, id="shared denominators"),
        pytest.param(total("1/(x + {k})", 3), 1, id="a small sum"),
        pytest.param(total("a{k}*x^{k}", 20), 1, id="a polynomial"),
    ],
)
def test_a_large_sum_has_a_term_for_each_denominator(f, count):
    terms = split_integrand(read_problem(f, "x"))
    assert len(terms) == count
    difference = sum(to_sympy(term.term) for term in terms) - parse(f)
    assert (
        abs(difference.xreplace({name: 0.3 + k for k, name in enumerate(sorted(difference.free_symbols, key=str))}))
        < 1e-9
    )
