from itertools import islice

import mpmath
import pytest
from flint import arb

from liouville.errors import Undecided
from liouville.expr.tree import INFINITY, MINUS_INFINITY, rebuild
from liouville.numeric.precision import precision
from liouville.numeric.sample import ball_at_sample
from liouville.parse.text.statement import parse_expression
from liouville.realline.decimals.boxes import cubature_balls

SQUARE = "y:0:1 x:0:1"
DISC = "y:-sqrt(1-x^2):sqrt(1-x^2) x:-1:1"


def tree(text):
    return {"oo": INFINITY, "-oo": MINUS_INFINITY}.get(text) or rebuild(parse_expression(text).source.tree)


def balls(integrand, ranges, digits=15):
    limits = (own.split(":") for own in ranges.split())
    return cubature_balls(tree(integrand), [(name, tree(lower), tree(upper)) for name, lower, upper in limits], digits)


@pytest.mark.parametrize(
    ("integrand", "ranges", "exact"),
    [
        ("1/(1 + x + y)", SQUARE, "log(27/16)"),
        ("x*exp(x*y)", "y:1:0 x:0:1", "2 - E"),
        ("1/(1 + x + y + z)^3", "z:0:1-x-y y:0:1-x x:0:1", "log(2)/2 - 5/16"),
        ("exp(-x^2 - y^2)", DISC, "pi*(1 - 1/E)"),
        ("1/sqrt(1 - x^2 - y^2)", DISC, "2*pi"),
        ("z^2", "z:-sqrt(1-x^2-y^2):sqrt(1-x^2-y^2) " + DISC, "4*pi/15"),
        ("1/sqrt(x) + 1/sqrt(y)", SQUARE, "4"),
        ("1/(1 + x + y)^2", "y:0:oo x:0:1", "log(2)"),
        ("1/(1 + x + y)^2", "y:oo:x x:0:1", "-log(3)/2"),
        ("(1 + x - y)^(-3/2)", "y:-oo:0 x:0:1", "4*sqrt(2) - 4"),
        ("1/(1 + x + y^2)", "y:-oo:oo x:0:1", "2*pi*(sqrt(2) - 1)"),
        ("sqrt(x - 2)*y", SQUARE, "sqrt(-1)*(sqrt(8) - 1)/3"),
        ("log(x - 2)", SQUARE, "log(4) - 1 + sqrt(-1)*pi"),
        ("(1 + x)^y*log(1 + x)", SQUARE, "1/2"),
        ("abs(y - x)", "y:0:x x:0:1", "1/6"),
        ("acot(1 + x)", SQUARE, "2*atan(1/2) - pi/4 + log(5/2)/2"),
    ],
)
def test_the_first_ball_has_the_digits_of_a_closed_form(integrand, ranges, exact):
    found = next(balls(integrand, ranges))
    with precision():
        assert found.overlaps(ball_at_sample(tree(exact)))
        assert found.rad() < abs(found) * arb(1e-17)


def test_an_integral_without_a_closed_form_agrees_with_mpmath():
    expected = mpmath.fp.quad(lambda x, y: (1 + x**4 + y**4) ** -0.5, [0, 1], [0, 1])
    assert abs(complex(next(balls("1/sqrt(1 + x^4 + y^4)", SQUARE))) - expected) < 1e-13


def test_later_balls_get_past_cancellation():
    first, second = islice(balls("sin(x - y) + 1/10^10", SQUARE), 2)
    assert second.rad() < 1e-26 < first.rad()
    assert second.overlaps(ball_at_sample(tree("1/10^10")))


@pytest.mark.parametrize(
    ("integrand", "ranges"),
    [
        ("1/(x - y + 1/3)", SQUARE),
        ("1/(x^2 + y^2)", SQUARE),
        ("(x^2 - y^2)/(x^2 + y^2)^2", SQUARE),
        ("y/x", SQUARE),
        ("1/(1 - x^2 - y^2)", DISC),
        ("1/(1 + x + y)", "y:0:oo x:0:1"),
        ("y/(1 + x + y^2)", "y:-oo:oo x:0:1"),
        ("sqrt(x - y + 1/3)", SQUARE),
        ("log(sqrt(-1)*(x - 1/3) - 1 - y)", SQUARE),
        ("abs(x - y)", SQUARE),
        ("y", "y:0:sqrt(x-2) x:0:1"),
        ("1", "y:0:y x:0:1"),
    ],
)
def test_what_is_not_analytic_is_refused(integrand, ranges):
    with pytest.raises(Undecided):
        next(balls(integrand, ranges))
