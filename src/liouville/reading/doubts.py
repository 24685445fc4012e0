"""The checks on input that wait until the variable is known: doubtful names, functions of it, and odd roots."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Set

from flint import acb

from ..errors import Unsettled
from ..numerics.balls import ball
from ..numerics.precision import precision
from ..numerics.sample import is_finite_at_sample
from ..syntax.binding import free
from ..syntax.printer import text
from ..syntax.tree import TRANSCENDENTAL, Expr, calls_in, symbols
from .real_functions import NOT_REAL, is_nonnegative, is_real, lowered
from .source import Source
from .vocabulary import FUNCTION_INSIDE, GREEK, stem

PIECE = re.compile("|".join([*sorted(GREEK), "."]))
BARE_FUNCTION = re.compile(r"((?:sin|cos|tan|cot|sec|csc)h?)([0-9]*)([a-z]+)")


def check_names(source: Source, suspects: set[str], names: Set[str], variables: Set[str]) -> None:
    """Refuse a typed name that may be a product, a power or a function without its signs: ax, x2, sqrt2."""
    assert source.words is not None
    for name in sorted(suspects.intersection(source.words.words)):
        if other := _other_reading(name, names, variables, source.words.text):
            advice = "write the signs, or give the constant a name such as k or k_max"
            raise source.error(f"{name} could be one name or {other}: {advice}", name)


def _other_reading(name: str, names: Set[str], variables: Set[str], typed: str) -> str | None:
    """What else a name may have been meant for, beside these names and in this text; or None."""
    letters, rest = stem(name), name.removeprefix(stem(name))
    if (bare := BARE_FUNCTION.fullmatch(name)) and bare[3] in variables:
        function, k, x = bare.groups()
        return f"{function}({k}*{x}) or {function}({x})^{k}" if k else f"{function}({x})"
    if after := re.fullmatch(r"(.*\d)([A-Za-z]+)\d*", name):
        return f"{after[1]}*{after[2]}" if any(variable in after[2] for variable in variables) else None
    if letters in GREEK or len(letters) == 1:
        is_numbered = not names.isdisjoint((letters + "0", letters + "1"))
        return f"{letters}^{rest}" if letters in variables and rest.isdigit() and not is_numbered else None
    if rest.startswith("_") and len(letters) > 2:
        return None
    pieces = PIECE.findall(letters)
    if (inner := FUNCTION_INSIDE.search(letters)) and inner[0].lower() != "pi":
        return f"something with {inner[0]}(...)"
    is_short = len(pieces) <= 3 and letters.islower()
    is_product = (
        any(variable in pieces or (len(variable) > 1 and variable in letters) for variable in variables)
        or names >= set(pieces)
        or (len(pieces) == 2 and ("pi" in pieces or not names.isdisjoint(pieces)))
        or (is_short and re.search(rf"\d{name}\b|\b{name}[\^²³]", typed))
    )
    return "*".join(pieces) + rest if is_product else None


def check_calls(source: Source, variables: Set[str]) -> None:
    """Refuse a transcendental function of these variables, and a constant such as log(0)."""
    for node in source.calls:
        if varying := sorted(variables & symbols(node)):
            raise source.error(f"this is not an algebraic function of {varying[0]}", node)
    for node in source.calls:
        # One sample says nothing of a constant's other cases.
        has_cases = calls_in(node, "Heaviside", "Max", "Min", "Piecewise") and free(node)
        if not has_cases and "oo" not in symbols(node) and not is_finite_at_sample(_for_balls(node)):
            raise source.error("this has no value, or is too large", node)


def check_real(source: Source) -> None:
    """Refuse Abs or sign of what may not be real. Only a definite integral has an interval on which to test that."""
    for node in reversed(calls_in(source.tree, "Abs", "sign")):
        if not is_real(node.arguments[0]):
            raise source.error(NOT_REAL, node)


def _for_balls(tree: Expr) -> Expr:
    """The tree without step functions; or if there is no such tree then 1, which raises no doubt."""
    try:
        return lowered(tree)
    except Unsettled:
        return 1


@precision()
def warn_of_odd_roots(source: Source, limits: Mapping[str, tuple[Source, Source] | None]) -> None:
    """Warn where the real root may have been meant: under a root sign, or where the radicand is seen to be negative."""
    for radicand, as_root in source.odd_roots:
        if is_nonnegative(radicand):
            continue
        names = symbols(radicand) - TRANSCENDENTAL
        variable = min(names, default="")
        points = _points(limits.get(variable)) if len(names) == 1 else [] if names else [acb(0)]
        plain = _for_balls(radicand)
        values = (ball(plain, {variable: point}) for point in points)
        if any(value.imag == 0 and value.real < 0 for value in values) if points else as_root:
            shown = text(radicand)[:200]
            message = f"An odd root of {shown} is read as the principal one, which is not real where that is negative. "
            warnings.warn(message + f"For the real cube root, write surd({shown}, 3).", stacklevel=5)
            return


def _points(limits: tuple[Source, Source] | None) -> list[acb]:
    """Points all along an interval with numerical ends."""
    if limits is None or any(symbols(end.tree) - {"pi", "E", "oo"} for end in limits):
        return []
    lower, upper = (_value(end.tree).atan() for end in limits)
    return [(lower + (upper - lower) * (k + 0.01) / 32.02).tan() for k in range(33)]


def _value(end: Expr) -> acb:
    return ball(_for_balls(end), {"oo": acb(10**9)})
