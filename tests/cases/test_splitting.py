from itertools import product
from typing import NamedTuple

import pytest
import sympy
from oracle import expression, parse

from liouville import integrate
from liouville.cases.assumptions import Assumptions, TooManyCases
from liouville.cases.merging import merge_cases
from liouville.cases.splitting import CaseSplit
from liouville.errors import Undecided
from liouville.expr.to_sympy import to_sympy
from liouville.expr.tree import multiply
from liouville.parse.arguments import read_problem
from liouville.signs.region import Region

GRID = [dict(zip(sympy.symbols("a b"), pair)) for pair in product(map(sympy.Integer, range(-4, 5)), repeat=2)]


class Formula(NamedTuple):
    value: object
    poles: tuple = ()


pytestmark = pytest.mark.usefixtures("ball_precision")


def sign(problem, _namer):
    """The work for one case: the sign of the integrand, which is a constant."""
    return Formula((problem.region or Region()).require_sign(problem.normalised_integrand))


def split(text, work=sign, assume=None, **options):
    return CaseSplit(Assumptions(read_problem(text, "x", assume=assume)), work, **options)


def holds(case, point):
    return all(sympy.sign(to_sympy(polynomial).subs(point)) in signs for polynomial, signs in case.path)


@pytest.mark.parametrize("text", ["a", "a - b", "a*b", "a**2 - 4*b", "(a - 1)*(a + b)*b", "a**2 - b**2"])
def test_each_point_lies_in_one_case_which_has_its_value(text):
    cases = split(text)
    assert cases.is_complete and not cases.unsolved
    for point in GRID:
        values = [formula.value for case, formula in cases.outcomes if holds(case, point)]
        assert values == [sympy.sign(parse(text).subs(point))], point


@pytest.mark.parametrize(("text", "assume"), [("a**2 + 1", None), ("a - b", "a > b"), ("a*b - 1", "a > b > 1")])
def test_a_sign_that_is_known_makes_no_cases(text, assume):
    assert [(case.path, formula.value) for case, formula in split(text, assume=assume).outcomes] == [((), 1)]


def test_on_a_boundary_the_equation_is_solved_for_a_parameter():
    (boundary,) = (case for case, formula in split("a**2 - 4*b").outcomes if formula.value == 0)
    assert boundary.substitute(expression("a**2 - 4*b")) == 0


def test_a_pole_of_a_formula_gets_a_case_of_its_own():
    def work(problem, _namer):
        value = problem.normalised_integrand
        return Formula(value, poles=() if value == 0 else (expression("a - b"),))

    assert sorted(formula.value == 0 for _, formula in split("a - b", work).outcomes) == [False, True]


def test_a_boundary_that_fails_is_reported_and_the_rest_stands():
    def work(problem, namer):
        if (formula := sign(problem, namer)).value == 0:
            raise Undecided("too hard")
        return formula

    cases = split("a", work)
    assert sorted(formula.value for _, formula in cases.outcomes) == [-1, 1]
    assert cases.unsolved_polynomials == ["a"] and not cases.is_complete


def test_the_number_of_cases_is_limited():
    with pytest.raises(TooManyCases):
        split("a*b*c*d", max_cases=5)


@pytest.mark.parametrize(("factor", "merged"), [("a - b", "Abs(a - b)"), ("1", "sign(a - b)")])
def test_cases_merge_into_one_formula_that_holds_in_each(factor, merged):
    cases = split("a - b")
    formulas = [multiply(formula.value, expression(factor)) for _, formula in cases.outcomes]

    def agrees(index, candidate):
        points = [point for point in GRID if holds(cases.outcomes[index][0], point)]
        return all((to_sympy(candidate) - to_sympy(formulas[index])).subs(point) == 0 for point in points)

    assert to_sympy(merge_cases(cases, formulas, agrees).expression) == parse(merged)


def test_a_case_without_a_value_is_left_out_of_the_domain():
    cases = split("a - 1")
    formulas = ["a" if formula.value > 0 else None for _, formula in cases.outcomes]
    domain = to_sympy(merge_cases(cases, formulas, lambda *_: False).domain)
    assert [bool(domain.subs("a", a)) for a in (0, 1, 2)] == [False, False, True]


def test_no_case_divides_by_zero_in_the_value_of_a_parameter():
    result = integrate("a*sqrt(x - a*b)/sqrt((a - x)*x)", ("x", 1, "oo"), assume="0 <= a, Abs(a) != 1, a*b >= 1")
    assert result.status == "divergent"
