"""The ranges of an integral, from its own text and from the arguments; and whether they fit together."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import InputError
from ..expr.tree import INFINITY, MINUS_INFINITY, symbols
from .input_limits import MAX_RANGES, TOO_MANY_RANGES
from .source import RangeSpec, Source
from .text.integral_signs import RANGES_ADVICE


def merge_ranges(stated: Sequence[RangeSpec], given: Sequence[RangeSpec]) -> list[RangeSpec]:
    """What the integral and the arguments say together, innermost first. The arguments give one range at least."""
    ranges = [*given] if not stated else [*stated] if [*given] == [RangeSpec()] else _merge_pairwise(stated, given)
    if len(ranges) > 1:
        _check_multiple_ranges(ranges)
    for count, (variable, limits, place) in enumerate(ranges):
        if limits:
            ranges[count] = RangeSpec(
                variable, (_normalise_infinite_limit(limits[0]), _normalise_infinite_limit(limits[1])), place
            )
    return ranges


def _merge_pairwise(stated: Sequence[RangeSpec], given: Sequence[RangeSpec]) -> list[RangeSpec]:
    if len(stated) == 1 and not (stated[0].variable or stated[0].limits):
        return [*given]
    pairs = list(zip(stated, given))
    if len(stated) != len(given) or any(len({a.variable, b.variable} - {None}) > 1 for a, b in pairs):
        ours, theirs = (" and then ".join(own.variable or "one variable" for own in side) for side in (stated, given))
        subject = "variables are" if given[1:] else "variable is"
        raise InputError(f"the integral is over {ours}, but the {subject} given as {theirs}")
    if any(a.limits and b.limits for a, b in pairs):
        raise InputError("the limits are given twice")
    return [RangeSpec(a.variable or b.variable, a.limits or b.limits, a.location) for a, b in pairs]


def _check_multiple_ranges(ranges: Sequence[RangeSpec]) -> None:
    if len(ranges) > MAX_RANGES:
        raise ranges[MAX_RANGES].error(TOO_MANY_RANGES)
    for count, own in enumerate(ranges):
        if not own.limits:
            raise own.error(f"a multiple integral has to be definite: {RANGES_ADVICE}")
        if not own.variable:
            raise own.error("each range of a multiple integral has to name its variable")
        if any(own.variable == inner.variable for inner in ranges[:count]):
            raise own.error(f"{own.variable} is the variable of two ranges")


def _normalise_infinite_limit(end: Source) -> Source:
    """A limit in which signs before infinity, as in -minf, are taken together."""
    return end._replace(tree=tidy) if (tidy := end.normalised()) in (INFINITY, MINUS_INFINITY) else end


def check_range_order(ranges: Sequence[RangeSpec]) -> None:
    """Refuse a limit that holds its own variable, or that of a range inside it."""
    for count, own in enumerate(ranges):
        for end in own.limits or ():
            if (name := own.variable) in (held := symbols(end.tree)):
                raise end.error(f"a limit cannot contain the variable {name}", str(name))
            for inner, _, _ in ranges[:count]:
                if inner in held:
                    message = f"a limit of {name} cannot contain {inner}, since the integral over {inner} is done first"
                    raise end.error(message, str(inner))
