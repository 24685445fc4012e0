"""The variable for functions of one angle. Any serves; by Bioche's rules, symmetry shows one whose curve is small."""

from __future__ import annotations

from collections import Counter

from ...expr.functions import CIRCULAR, QUOTIENTS
from ...expr.tree import Call, Expr, Product, Sum, add, calls_in, divide, multiply, parts, powers_in, terms_of
from ..linear import ratio
from .angles import NAMES, Angle, Tilt

# The changes of the signs of sin θ and cos θ that leave each variable, and its reciprocal, as it is.
FLIPS = {"cos": (-1, 1), "sin": (1, -1), "tan": (-1, -1)}
RECIPROCALS = {name: NAMES[below, above] for name, (above, below) in CIRCULAR.items()}
IN_A_SUM = 100  # what a function counts for there, or under a root, beside one that is a factor


def choice(angle: Angle, integrand: Expr) -> str | Tilt:
    """What to give `Angle.substitution`. Radicands have to be rational in the variable, and denominators should be."""
    if angle.suffix and any(node.name not in QUOTIENTS for node in angle.members):
        return "exp"
    inner = [base for base, k in powers_in(integrand) if type(k) is not int]
    inner += [node.arguments[0] for node in calls_in(integrand) if node not in angle.members]
    inner = [base for base in inner if not angle.members.keys().isdisjoint(calls_in(base))]
    divisors = [base for base, k in powers_in(integrand) if k < 0]
    divisors += [node for node in calls_in(integrand, *QUOTIENTS) if QUOTIENTS[node.name][1]]
    weights = _weights(angle, integrand)
    preferred = sorted(FLIPS, key=lambda name: -weights[name] - weights[RECIPROCALS[name]])
    names = [name for name in preferred if all(parity(angle, base, name) > 0 for base in inner)]
    plain = [name for name in names if all(parity(angle, base, name) for base in divisors)]
    # dθ is odd under the symmetries of cos θ and sin θ. A polynomial in those has high poles in tan θ.
    rational = [name for name in plain if parity(angle, integrand, name) == (1 if name == "tan" else -1)]
    if rational == ["tan"] and max(weights, key=lambda name: (weights[name], name not in FLIPS)) in ("sin", "cos"):
        rational = []
    if (inner or not rational) and (tilt := _tilt(angle, integrand)):
        return tilt
    # A radicand that changes its sign is a root of one that does not.
    nearly = [name for name in ("tan", *preferred) if all(parity(angle, base, name) for base in inner + divisors)]
    if not (found := rational or plain or (names + nearly if inner else [])):
        return "half"
    name, other = found[0], RECIPROCALS[found[0]]
    if name == "tan" and weights[name] == weights[other]:
        return other if weights["csc"] > weights["sec"] else name
    is_written = name == "tan" or any(node.name[:3] == other for node in angle.members)
    return other if is_written and weights[other] > weights[name] else name


def _tilt(angle: Angle, integrand: Expr) -> Tilt | None:
    """If each term is at most linear in sin θ and cos θ, times powers of sums a + b·cos θ + c·sin θ that all agree."""
    waves, tilts = (angle.function("cos"), angle.function("sin")), list[Tilt]()
    for term in terms_of(integrand):
        factors = [(base, k) for base, k in parts(term)[1] if not angle.members.keys().isdisjoint(calls_in(base))]
        # Over a plain divisor, tan(θ/2) gives the shorter answer.
        if sum(k == 1 for _, k in factors) > (len(factors) == 1 or any(k not in (1, -1) for _, k in factors)):
            return None
        for base, k in factors:
            shares = [[divide(part, own) for part in terms_of(base) if (own, 1) in parts(part)[1]] for own in waves]
            rest = [part for part in terms_of(base) if not any((own, 1) in parts(part)[1] for own in waves)]
            if not angle.members.keys().isdisjoint(calls_in(Sum((*shares[0], *shares[1], *rest)))):
                return None
            tilts += [Tilt(add(*shares[0]), add(*shares[1]))] * (k != 1)
    if not tilts or any(0 in own for own in tilts):
        return None
    b, c = tilts[0]
    return tilts[0] if all(ratio(multiply(b, own.c), multiply(c, own.b)) == 1 for own in tilts) else None


def _weights(angle: Angle, integrand: Expr) -> Counter[str]:
    """How much the integrand makes of each of the six functions. A factor 1/cos θ counts as sec θ."""
    weights = Counter[str]()
    for base, k in powers_in(multiply(2, integrand)):
        for node in (node for node in calls_in(base, *QUOTIENTS) if node in angle.members):
            name = node.name[:3]
            if node == base and type(k) is int:
                weights[name if k > 0 else RECIPROCALS[name]] += abs(k)
            else:
                weights[name] += IN_A_SUM
    return weights or Counter(cos=1)


def parity(angle: Angle, tree: Expr, name: str) -> int:
    """The sign that a tree gains under a variable's symmetry; or 0 if its form shows none."""
    if isinstance(tree, Sum):
        found = {parity(angle, term, name) for term in tree.terms}
        return found.pop() if len(found) == 1 else 0
    if isinstance(tree, Product):
        total = 1
        for base, exponent in tree.factors:
            sign = parity(angle, base, name)
            total *= sign ** abs(exponent) if type(exponent) is int else int(sign > 0)
        return total
    if not isinstance(tree, Call):
        return 1
    if tree.name == "Abs":
        return abs(parity(angle, tree.arguments[0], name))
    if tree not in angle.members:
        return int(all(parity(angle, argument, name) > 0 for argument in tree.arguments))
    (k, shift), (s, c) = angle.members[tree], FLIPS[name]
    if (shift != 0 or tree.name not in QUOTIENTS) and s != c:
        return 0
    signs, (above, below) = (1, s * c ** (k % 2 == 0), c ** (k % 2 == 1)), QUOTIENTS.get(tree.name, (2, 0))
    return int(signs[above] * signs[below])
