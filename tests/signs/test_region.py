import pytest

from liouville.reading.arguments import read
from liouville.signs.region import Region, SignNeeded

REGION = Region.positive("ab")


@pytest.mark.parametrize(
    ("constant", "sign"),
    [
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)", 0),
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3) - 1/10**80", -1),
        ("8*cos(pi/7)**3 - 4*cos(pi/7)**2 - 4*cos(pi/7) + 1", 0),
        ("sqrt(a**2 + 2*a*b + b**2) - a - b", 0),
        ("sqrt(a + b) - sqrt(a)", 1),
        ("a - a**2 - 1", -1),
        ("p**2 + a", 1),
    ],
)
def test_signs(constant, sign):
    assert REGION.sign(read(constant, "x").integrand.tree) == sign


@pytest.mark.parametrize("constant", ["a - b", "a - 5", "p + 5", "p**2", "sqrt(p**2) - p", "a**2 - 100*a + 2000"])
def test_a_sign_that_only_the_sample_has_is_refused(constant):
    with pytest.raises(SignNeeded):
        REGION.sign(read(constant, "x").integrand.tree)
