"""Choose the new variable for functions of one angle.

Any serves; by Bioche's rules, a symmetry of the integrand shows one whose curve is small.
"""

from __future__ import annotations

from collections import Counter
from functools import partial

from ...expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ...expr.tree import Call, Expr, Product, Sum, add, as_product, calls_in, divide, multiply, powers_in, terms_of
from ..linear import rational_ratio
from .angles import QUOTIENT_NAMES, Angle, Sinusoid

# The changes of the signs of sin θ and cos θ that leave each variable, and its reciprocal, as it is.
SYMMETRIES = {"cos": (-1, 1), "sin": (1, -1), "tan": (-1, -1)}
RECIPROCALS = {name: QUOTIENT_NAMES[below, above] for name, (above, below) in CIRCULAR.items()}
SCORE_IN_A_SUM = 100  # what a function counts for there, or under a root, beside one that is a factor


def choose_trig_variable(angle: Angle, integrand: Expr) -> str | Sinusoid:
    """Choose the new variable: the name of one of the six functions, "half" for tan(θ/2), "exp", or a Sinusoid.

    It prefers a function in which the radicands and denominators are rational; above all one in which integrand·dθ is
    (Bioche's rules). "exp" is for exponentials of a hyperbolic angle, and "half" is the last resort.
    """
    if angle.suffix and any(node.name not in TRIG_QUOTIENTS for node in angle.members):
        return "exp"
    radicands = [base for base, k in powers_in(integrand) if type(k) is not int]
    radicands += [node.arguments[0] for node in calls_in(integrand) if node not in angle.members]  # they count alike
    radicands = [base for base in radicands if not angle.members.keys().isdisjoint(calls_in(base))]
    divisors = [base for base, k in powers_in(integrand) if k < 0]
    divisors += [node for node in calls_in(integrand, *TRIG_QUOTIENTS) if TRIG_QUOTIENTS[node.name][1]]
    scores = _function_scores(angle, integrand)
    parity = partial(parity_under_symmetry, angle)
    preferred = sorted(SYMMETRIES, key=lambda name: -scores[name] - scores[RECIPROCALS[name]])
    suit_radicands = [name for name in preferred if all(parity(base, name) > 0 for base in radicands)]
    suit_divisors = [name for name in suit_radicands if all(parity(base, name) for base in divisors)]
    # dθ is odd under the symmetries of cos θ and sin θ. A polynomial in those has high poles in tan θ.
    rational = [name for name in suit_divisors if parity(integrand, name) == (1 if name == "tan" else -1)]
    if rational == ["tan"] and max(scores, key=lambda name: (scores[name], name not in SYMMETRIES)) in ("sin", "cos"):
        rational = []
    if (radicands or not rational) and (sinusoid := _common_sinusoid(angle, integrand)):
        return sinusoid
    # A radicand that changes its sign is a root of one that does not.
    suit_up_to_sign = [name for name in ("tan", *preferred) if all(parity(base, name) for base in radicands + divisors)]
    choices = rational or suit_divisors
    if not choices and radicands:
        choices = suit_radicands + suit_up_to_sign
    if not choices:
        return "half"
    name, reciprocal = choices[0], RECIPROCALS[choices[0]]
    if name == "tan" and scores[name] == scores[reciprocal]:
        return reciprocal if scores["csc"] > scores["sec"] else name
    allows_reciprocal = name == "tan" or any(node.name[:3] == reciprocal for node in angle.members)
    return reciprocal if allows_reciprocal and scores[reciprocal] > scores[name] else name


def _common_sinusoid(angle: Angle, integrand: Expr) -> Sinusoid | None:
    """Return b·cos θ + c·sin θ if the integrand is made of powers of sums a + b·cos θ + c·sin θ with one ratio b : c.

    Each term may also have one factor that is linear in sin θ and cos θ. Otherwise, or if b or c is 0, return None.
    """
    cos_and_sin = angle.function("cos"), angle.function("sin")
    sinusoids: list[Sinusoid] = []
    for term in terms_of(integrand):
        factors = [(base, k) for base, k in as_product(term)[1] if not angle.members.keys().isdisjoint(calls_in(base))]
        # Over a divisor to the first power, tan(θ/2) gives the shorter answer.
        max_linear_factors = 1 if len(factors) == 1 or any(k not in (1, -1) for _, k in factors) else 0
        if sum(k == 1 for _, k in factors) > max_linear_factors:
            return None
        for base, k in factors:
            b_terms, c_terms = (
                [divide(u, f) for u in terms_of(base) if (f, 1) in as_product(u)[1]] for f in cos_and_sin
            )
            a_terms = [u for u in terms_of(base) if not any((f, 1) in as_product(u)[1] for f in cos_and_sin)]
            if not angle.members.keys().isdisjoint(calls_in(Sum((*b_terms, *c_terms, *a_terms)))):
                return None
            if k != 1:
                sinusoids.append(Sinusoid(add(*b_terms), add(*c_terms)))
    if not sinusoids or any(0 in sinusoid for sinusoid in sinusoids):
        return None
    b, c = sinusoids[0]
    are_proportional = all(rational_ratio(multiply(b, other.c), multiply(c, other.b)) == 1 for other in sinusoids)
    return sinusoids[0] if are_proportional else None


def _function_scores(angle: Angle, integrand: Expr) -> Counter[str]:
    """Score each of the six functions by how much the integrand uses it. A factor 1/cos θ counts as sec θ."""
    scores = Counter[str]()
    for base, k in powers_in(multiply(2, integrand)):
        for node in (node for node in calls_in(base, *TRIG_QUOTIENTS) if node in angle.members):
            name = node.name[:3]
            if node == base and type(k) is int:
                scores[name if k > 0 else RECIPROCALS[name]] += abs(k)
            else:
                scores[name] += SCORE_IN_A_SUM
    return scores or Counter(cos=1)


def parity_under_symmetry(angle: Angle, expression: Expr, name: str) -> int:
    """Return 1 or −1 if an expression is seen to be even or odd under the symmetry of the variable `name`, or else 0.

    The symmetry of "cos" negates sin θ, that of "sin" negates cos θ, and that of "tan" negates both.
    """
    if isinstance(expression, Sum):
        parities = {parity_under_symmetry(angle, term, name) for term in expression.terms}
        return parities.pop() if len(parities) == 1 else 0
    if isinstance(expression, Product):
        total = 1
        for base, exponent in expression.factors:
            sign = parity_under_symmetry(angle, base, name)
            total *= sign ** abs(exponent) if type(exponent) is int else int(sign > 0)
        return total
    if not isinstance(expression, Call):
        return 1
    if expression.name == "Abs":
        return abs(parity_under_symmetry(angle, expression.arguments[0], name))
    if expression not in angle.members:
        return int(all(parity_under_symmetry(angle, argument, name) > 0 for argument in expression.arguments))
    k, shift = angle.members[expression]
    s, c = SYMMETRIES[name]
    if (shift != 0 or expression.name not in TRIG_QUOTIENTS) and s != c:
        return 0
    signs = (1, s * c if k % 2 == 0 else s, c if k % 2 == 1 else 1)  # of 1, sin kθ and cos kθ
    top, bottom = TRIG_QUOTIENTS.get(expression.name, (2, 0))
    return signs[top] * signs[bottom]
