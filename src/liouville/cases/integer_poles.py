"""The poles of constants such as Γ(p) and 1/sin(π·p), which lie where a parameter meets a whole number."""

from __future__ import annotations

from typing import NamedTuple

from ..expr.binding import free
from ..expr.tree import HALF, Call, Expr, add, call, calls_in, children, divide, multiply, power, powers_in, subtract
from ..fields.linear import expand_if_shorter
from ..signs.condition import POSITIVE
from ..signs.region import Region

MAX_LISTED_POLES = 12  # of one function, that are listed


class IntegerPoles(NamedTuple):
    """A constant has a value in a region if none of these is 0. Each of the `endless` has infinitely many zeros."""

    listed: list[Expr]
    infinite_families: list[Expr]


def integer_poles(constant: Expr, region: Region) -> IntegerPoles:
    found, arguments = IntegerPoles([], []), list[Expr]()
    for base, k in powers_in(multiply(2, constant)):
        if isinstance(base, Call) and base.name == "hyper":
            arguments += children(base.arguments[1])
        elif isinstance(base, Call) and base.name == "gamma" and k > 0:
            arguments += base.arguments
        # The cosine of a part of an acos is a cubic's root, whose zeros are known by its equation.
        elif isinstance(base, Call) and base.name in ("sin", "cos") and k < 0 and not calls_in(base, "acos"):
            turns = add(divide(base.arguments[0], "pi"), HALF if base.name == "cos" else 0)
            arguments += [expand_if_shorter(turns), expand_if_shorter(subtract(1, turns))]
    for u in filter(free, dict.fromkeys(arguments)):
        if region.signs(u) == POSITIVE:
            continue
        if region.signs(add(u, MAX_LISTED_POLES)) == POSITIVE:
            found.listed.extend(add(u, k) for k in range(MAX_LISTED_POLES))
        else:
            found.infinite_families.append(power(call("gamma", u), -1))
    return found
