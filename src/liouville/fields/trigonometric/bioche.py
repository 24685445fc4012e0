"""The variable for functions of one angle. Any serves; by Bioche's rules, symmetry shows one whose curve is small."""

from __future__ import annotations

from collections import Counter

from ...expr.functions import CIRCULAR, TRIG_QUOTIENTS
from ...expr.tree import Call, Expr, Product, Sum, add, as_product, calls_in, divide, multiply, powers_in, terms_of
from ..linear import rational_ratio
from .angles import QUOTIENT_NAMES, Angle, Sinusoid

# The changes of the signs of sin θ and cos θ that leave each variable, and its reciprocal, as it is.
SYMMETRIES = {"cos": (-1, 1), "sin": (1, -1), "tan": (-1, -1)}
RECIPROCALS = {name: QUOTIENT_NAMES[below, above] for name, (above, below) in CIRCULAR.items()}
SCORE_IN_A_SUM = 100  # what a function counts for there, or under a root, beside one that is a factor


def choose_trig_variable(angle: Angle, integrand: Expr) -> str | Sinusoid:
    """What to give `Angle.substitution`. Radicands have to be rational in the variable, and denominators should be."""
    if angle.suffix and any(node.name not in TRIG_QUOTIENTS for node in angle.members):
        return "exp"
    inner = [base for base, k in powers_in(integrand) if type(k) is not int]
    inner += [node.arguments[0] for node in calls_in(integrand) if node not in angle.members]
    inner = [base for base in inner if not angle.members.keys().isdisjoint(calls_in(base))]
    divisors = [base for base, k in powers_in(integrand) if k < 0]
    divisors += [node for node in calls_in(integrand, *TRIG_QUOTIENTS) if TRIG_QUOTIENTS[node.name][1]]
    weights = _function_scores(angle, integrand)
    preferred = sorted(SYMMETRIES, key=lambda name: -weights[name] - weights[RECIPROCALS[name]])
    names = [name for name in preferred if all(parity_under_symmetry(angle, base, name) > 0 for base in inner)]
    plain = [name for name in names if all(parity_under_symmetry(angle, base, name) for base in divisors)]
    # dθ is odd under the symmetries of cos θ and sin θ. A polynomial in those has high poles in tan θ.
    rational = [name for name in plain if parity_under_symmetry(angle, integrand, name) == (1 if name == "tan" else -1)]
    if rational == ["tan"] and max(weights, key=lambda name: (weights[name], name not in SYMMETRIES)) in ("sin", "cos"):
        rational = []
    if (inner or not rational) and (tilt := _common_sinusoid(angle, integrand)):
        return tilt
    # A radicand that changes its sign is a root of one that does not.
    nearly = [
        name
        for name in ("tan", *preferred)
        if all(parity_under_symmetry(angle, base, name) for base in inner + divisors)
    ]
    if not (found := rational or plain or (names + nearly if inner else [])):
        return "half"
    name, other = found[0], RECIPROCALS[found[0]]
    if name == "tan" and weights[name] == weights[other]:
        return other if weights["csc"] > weights["sec"] else name
    is_written = name == "tan" or any(node.name[:3] == other for node in angle.members)
    return other if is_written and weights[other] > weights[name] else name


def _common_sinusoid(angle: Angle, integrand: Expr) -> Sinusoid | None:
    """If each term is at most linear in sin θ and cos θ, times powers of sums a + b·cos θ + c·sin θ that all agree."""
    waves, tilts = (angle.function("cos"), angle.function("sin")), list[Sinusoid]()
    for term in terms_of(integrand):
        factors = [(base, k) for base, k in as_product(term)[1] if not angle.members.keys().isdisjoint(calls_in(base))]
        # Over a plain divisor, tan(θ/2) gives the shorter answer.
        if sum(k == 1 for _, k in factors) > (len(factors) == 1 or any(k not in (1, -1) for _, k in factors)):
            return None
        for base, k in factors:
            shares = [
                [divide(part, own) for part in terms_of(base) if (own, 1) in as_product(part)[1]] for own in waves
            ]
            rest = [part for part in terms_of(base) if not any((own, 1) in as_product(part)[1] for own in waves)]
            if not angle.members.keys().isdisjoint(calls_in(Sum((*shares[0], *shares[1], *rest)))):
                return None
            tilts += [Sinusoid(add(*shares[0]), add(*shares[1]))] * (k != 1)
    if not tilts or any(0 in own for own in tilts):
        return None
    b, c = tilts[0]
    return tilts[0] if all(rational_ratio(multiply(b, own.c), multiply(c, own.b)) == 1 for own in tilts) else None


def _function_scores(angle: Angle, integrand: Expr) -> Counter[str]:
    """How much the integrand makes of each of the six functions. A factor 1/cos θ counts as sec θ."""
    weights = Counter[str]()
    for base, k in powers_in(multiply(2, integrand)):
        for node in (node for node in calls_in(base, *TRIG_QUOTIENTS) if node in angle.members):
            name = node.name[:3]
            if node == base and type(k) is int:
                weights[name if k > 0 else RECIPROCALS[name]] += abs(k)
            else:
                weights[name] += SCORE_IN_A_SUM
    return weights or Counter(cos=1)


def parity_under_symmetry(angle: Angle, tree: Expr, name: str) -> int:
    """The sign that a tree gains under a variable's symmetry; or 0 if its form shows none."""
    if isinstance(tree, Sum):
        found = {parity_under_symmetry(angle, term, name) for term in tree.terms}
        return found.pop() if len(found) == 1 else 0
    if isinstance(tree, Product):
        total = 1
        for base, exponent in tree.factors:
            sign = parity_under_symmetry(angle, base, name)
            total *= sign ** abs(exponent) if type(exponent) is int else int(sign > 0)
        return total
    if not isinstance(tree, Call):
        return 1
    if tree.name == "Abs":
        return abs(parity_under_symmetry(angle, tree.arguments[0], name))
    if tree not in angle.members:
        return int(all(parity_under_symmetry(angle, argument, name) > 0 for argument in tree.arguments))
    (k, shift), (s, c) = angle.members[tree], SYMMETRIES[name]
    if (shift != 0 or tree.name not in TRIG_QUOTIENTS) and s != c:
        return 0
    signs, (above, below) = (1, s * c ** (k % 2 == 0), c ** (k % 2 == 1)), TRIG_QUOTIENTS.get(tree.name, (2, 0))
    return int(signs[above] * signs[below])
