"""Merging the ranges that an integral states with those in the arguments, and checking that they fit together."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import InputError
from ..expr.tree import INFINITY, MINUS_INFINITY, symbols
from .input_limits import MAX_RANGES, TOO_MANY_RANGES
from .source import RangeSpec, Source
from .text.integral_signs import RANGES_ADVICE


def merge_ranges(stated: Sequence[RangeSpec], passed: Sequence[RangeSpec]) -> list[RangeSpec]:
    """Merge the ranges `stated` in the integral with those `passed` as arguments, and return them innermost first.

    `passed` has at least one, which may be empty. Raise InputError if the two conflict.
    """
    if not stated:
        ranges = [*passed]
    elif [*passed] == [RangeSpec()]:
        ranges = [*stated]
    else:
        ranges = _merge_pairwise(stated, passed)
    if len(ranges) > 1:
        _check_multiple_ranges(ranges)
    for index, (variable, limits, location) in enumerate(ranges):
        if limits:
            lower, upper = map(_normalise_infinite_limit, limits)
            ranges[index] = RangeSpec(variable, (lower, upper), location)
    return ranges


def _merge_pairwise(stated: Sequence[RangeSpec], passed: Sequence[RangeSpec]) -> list[RangeSpec]:
    """Fill in each range from its counterpart. Raise InputError if their variables differ, or both have limits."""
    if len(stated) == 1 and not (stated[0].variable or stated[0].limits):
        return [*passed]
    pairs = list(zip(stated, passed))
    if len(stated) != len(passed) or any(len({a.variable, b.variable} - {None}) > 1 for a, b in pairs):
        stated_names, passed_names = (
            " and then ".join(spec.variable or "one variable" for spec in side) for side in (stated, passed)
        )
        subject = "variables are" if passed[1:] else "variable is"
        raise InputError(f"the integral is over {stated_names}, but the {subject} given as {passed_names}")
    if any(a.limits and b.limits for a, b in pairs):
        raise InputError("the limits are given twice")
    return [RangeSpec(a.variable or b.variable, a.limits or b.limits, a.location) for a, b in pairs]


def _check_multiple_ranges(ranges: Sequence[RangeSpec]) -> None:
    """Raise InputError unless a multiple integral's ranges are few enough, each with limits and its own variable."""
    if len(ranges) > MAX_RANGES:
        raise ranges[MAX_RANGES].error(TOO_MANY_RANGES)
    for index, spec in enumerate(ranges):
        if not spec.limits:
            raise spec.error(f"a multiple integral has to be definite: {RANGES_ADVICE}")
        if not spec.variable:
            raise spec.error("each range of a multiple integral has to name its variable")
        if any(spec.variable == inner.variable for inner in ranges[:index]):
            raise spec.error(f"{spec.variable} is the variable of two ranges")


def _normalise_infinite_limit(end: Source) -> Source:
    """Return a limit that normalises to ±∞, such as -minf, as exactly oo or -oo; and any other as it is."""
    normalised = end.normalised()
    return end._replace(tree=normalised) if normalised in (INFINITY, MINUS_INFINITY) else end


def check_range_order(ranges: Sequence[RangeSpec]) -> None:
    """Raise InputError if a limit contains its own variable, or that of a range inside it (earlier in the list)."""
    for index, (name, limits, _) in enumerate(ranges):
        for end in limits or ():
            limit_names = symbols(end.tree)
            if name in limit_names:
                raise end.error(f"a limit cannot contain the variable {name}", str(name))
            for inner, _, _ in ranges[:index]:
                if inner in limit_names:
                    message = f"a limit of {name} cannot contain {inner}, since the integral over {inner} is done first"
                    raise end.error(message, str(inner))
