import pytest

from liouville.fields.sum_rule import decisive_term
from liouville.render.reasons import Explanation, verdict_of_sum

VERDICTS = {
    "E": ("elementary", None),
    "N": ("nonelementary", Explanation("first_kind", "")),
    "U": ("undecided", Explanation("sign", "")),
}


def test_a_term_decides_only_if_no_other_may_cancel_it():
    def same_parity(m, n):
        return (m - n) % 2 == 0

    assert decisive_term([1, 3, 4], same_parity) == 4
    assert decisive_term([1, 1], same_parity) is None


@pytest.mark.parametrize(
    ("terms", "status", "kind"),
    [
        ("EE", "elementary", None),
        ("ENE", "nonelementary", "first_kind"),
        ("NEN", "undecided", "parts"),
        ("NU", "undecided", "sign"),
        ("EU", "undecided", "sign"),
    ],
)
def test_the_verdict_for_a_sum(terms, status, kind):
    sum_status, explanation = verdict_of_sum(terms, VERDICTS.get)
    assert (sum_status, explanation and explanation.kind) == (status, kind)
