"""The checks on input that wait until the variable is known: doubtful names, and functions of it."""

from __future__ import annotations

import re
from collections.abc import Set

from ...errors import Undecided
from ...expr.binding import free
from ...expr.tree import Expr, calls_in, symbols
from ...numeric.sample import is_finite_at_sample
from ..source import Source
from ..vocabulary import EMBEDDED_FUNCTION_NAME, GREEK_NAMES, without_index
from .real_functions import NOT_REAL, is_evidently_real, steps_as_radicals

LETTER_OR_GREEK_NAME = re.compile("|".join([*sorted(GREEK_NAMES), "."]))
UNBRACKETED_FUNCTION = re.compile(r"((?:sin|cos|tan|cot|sec|csc)h?)([0-9]*)([a-z]+)")


def check_ambiguous_names(source: Source, suspects: set[str], names: Set[str], variables: Set[str]) -> None:
    """Refuse a typed name that may be a product, a power or a function without its signs: ax, x2, sqrt2."""
    assert source.words is not None
    for name in sorted(suspects.intersection(source.words.tokens)):
        if other := _alternative_reading(name, names, variables, source.words.text):
            advice = "write the signs, or give the constant a name such as k or k_max"
            raise source.error(f"{name} could be one name or {other}: {advice}", name)


def _alternative_reading(name: str, names: Set[str], variables: Set[str], typed: str) -> str | None:
    """What else a name may have been meant for, beside these names and in this text; or None."""
    letters, rest = without_index(name), name.removeprefix(without_index(name))
    if (bare := UNBRACKETED_FUNCTION.fullmatch(name)) and bare[3] in variables:
        function, k, x = bare.groups()
        return f"{function}({k}*{x}) or {function}({x})^{k}" if k else f"{function}({x})"
    if after := re.fullmatch(r"(.*\d)([A-Za-z]+)\d*", name):
        return f"{after[1]}*{after[2]}" if any(variable in after[2] for variable in variables) else None
    if letters in GREEK_NAMES or len(letters) == 1:
        is_numbered = not names.isdisjoint((letters + "0", letters + "1"))
        return f"{letters}^{rest}" if letters in variables and rest.isdigit() and not is_numbered else None
    if rest.startswith("_") and len(letters) > 2:
        return None
    pieces = LETTER_OR_GREEK_NAME.findall(letters)
    if (inner := EMBEDDED_FUNCTION_NAME.search(letters)) and inner[0].lower() != "pi":
        return f"something with {inner[0]}(...)"
    is_short = len(pieces) <= 3 and letters.islower()
    is_product = (
        any(variable in pieces or (len(variable) > 1 and variable in letters) for variable in variables)
        or names >= set(pieces)
        or (len(pieces) == 2 and ("pi" in pieces or not names.isdisjoint(pieces)))
        or (is_short and re.search(rf"\d{name}\b|\b{name}[\^²³]", typed))
    )
    return "*".join(pieces) + rest if is_product else None


def check_transcendental_calls(source: Source, variables: Set[str]) -> None:
    """Refuse a transcendental function of these variables, and a constant such as log(0)."""
    for node in source.calls:
        if varying := sorted(variables & symbols(node)):
            raise source.error(f"this is not an algebraic function of {varying[0]}", node)
    for node in source.calls:
        # One sample says nothing of a constant's other cases.
        has_cases = calls_in(node, "Heaviside", "Max", "Min", "Piecewise") and free(node)
        if has_cases or "oo" in symbols(node):
            continue
        is_finite = is_finite_at_sample(without_steps_or_one(node))
        if is_finite is None:
            raise source.error("this cannot be computed: it has no value, or is too large", node)
        if not is_finite:
            raise source.error("this has no value", node)


def check_real_step_arguments(source: Source) -> None:
    """Refuse Abs or sign of what may not be real. Only a definite integral has an interval on which to test that."""
    for node in reversed(calls_in(source.tree, "Abs", "sign")):
        if not is_evidently_real(node.arguments[0]):
            raise source.error(NOT_REAL, node)


def without_steps_or_one(tree: Expr) -> Expr:
    """The tree without step functions; or if there is no such tree then 1, which raises no doubt."""
    try:
        return steps_as_radicals(tree)
    except Undecided:
        return 1
