"""Deciding whether e, E, I, i and j are constants or symbols. A letter that the caller has declared is a symbol."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence, Set
from itertools import pairwise

from ...errors import InputError
from ...expr.names import quote_symbol, unquote_symbol
from ...expr.tree import HALF, POWER, Call, Expr, Number, Product, as_product, calls_in, mentions, symbols, walk
from ..source import Source
from ..text.lexer import TokenStream
from ..text.parser import DIGITS, POWER_OPERATORS
from ..vocabulary import without_index

UPRIGHT_E = re.compile(r"\\(?:mathrm\s*\{\s*e\s*\}|(?:math)?rm\s+e\b)")
LOG_OF_E = Call("log", ("e",))
FREQUENCY_NAMES = frozenset({"w", "omega"})


def powers_of_e(source: Source, variables: Set[str]) -> list[Call]:
    """Return the powers e^u in a source that was read from text, where u contains one of the variables."""
    powers = (node for node in source.calls if node.name == POWER and node.arguments[0] == "e")
    return [node for node in powers if source.words and mentions(node, variables)]


def is_e_eulers_number(integrand: Source, limits: Sequence[Source], variables: Set[str], has_symbol: bool) -> bool:
    """Whether a typed e that is not declared is Euler's number. Raise InputError if it may as well be a parameter.

    e^x, log(e), an upright e and a limit e speak for the number. A SymPy symbol e in the input (`has_symbol`) speaks
    for a parameter, and so does an e that stands beside d or f as one of a row of coefficients. With no sign
    either way, it is a parameter.
    """
    sources = (integrand, *limits)
    with_e = [source for source in sources if _has_token(source, "e") and mentions(source.tree, {"e"})]
    if not with_e:
        return False
    has_neighbour = any(mentions(source.tree, {"d", "f"}) for source in sources)
    for source in with_e:
        assert source.words is not None
        evidence = [*powers_of_e(source, variables), *(node for node in source.calls if node == LOG_OF_E)]
        if evidence or UPRIGHT_E.search(source.words.text):
            if has_symbol or (has_neighbour and any(map(_has_e_without_exponent, with_e))):
                raise _ambiguous_constant_error(source, "e", evidence[0] if evidence else "e")
            return True
    in_integrand = mentions(integrand.tree, {"e"})
    if with_e[-1] is integrand or has_symbol or (in_integrand and has_neighbour):
        return False
    if in_integrand or has_neighbour:
        raise _ambiguous_constant_error(with_e[-1], "e", "e")
    return True


def _has_e_without_exponent(source: Source) -> bool:
    """Whether the source's text has an e that no ^ or ** follows."""
    pairs = pairwise(source.words.tokens if source.words else ())
    return any(token == "e" and following not in POWER_OPERATORS for token, following in pairs)


def _has_token(source: Source, token: str) -> bool:
    """Whether the source was read from text that has this token."""
    return source.words is not None and token in source.words.tokens


def check_ambiguous_constants(source: Source, names: Set[str], declared: Set[str]) -> None:
    """Raise InputError for an undeclared E or I used like a symbol, or i or j used like the imaginary unit.

    An undeclared gamma in Maple's syntax is refused too, since there it is Euler's constant.
    """
    assert source.words is not None
    if _has_token(source, "E") and "E" not in declared and _is_e_youngs_modulus(source):
        raise _ambiguous_constant_error(source, "E", "E")
    if _has_token(source, "I") and "I" not in declared and _is_i_physical_quantity(source.tree):
        raise _ambiguous_constant_error(source, "I", "I")
    for letter in sorted(names & {"i", "j"} - declared):
        _check_no_imaginary_suffix(source.words, letter)
        # After g and h, i and j go on with a row of coefficients. Beside I, they are no second unit.
        if not (names >= {"g", "h"} or _has_token(source, "I")) and _is_used_as_imaginary_unit(source.tree, letter):
            raise _ambiguous_constant_error(source, letter, letter)
    if "gamma" in names and "gamma" not in declared and source.words.is_maple:
        raise _ambiguous_constant_error(source, "gamma", "gamma")


def _check_no_imaginary_suffix(stream: TokenStream, letter: str) -> None:
    """Raise InputError if the letter directly follows a number: 2j is imaginary in Python and MATLAB."""
    for at, (number, token) in enumerate(pairwise(stream.tokens)):
        if token == letter and number.lstrip(".")[:1] in DIGITS and stream.touches_previous(at + 1):
            message = f"this could be {number}*I or {number}*{letter}: write the one that you mean"
            raise stream.error(message, at, at + 2)


def _ambiguous_constant_error(source: Source, name: str, node: Expr) -> InputError:
    """Return the error, pointing at `node`, that says that `name` could be a constant or a parameter."""
    constant, spelling = {
        "e": ("Euler's number", "exp(1), or exp(u) for a power"),
        "i": ("the imaginary unit", "sqrt(-1)" if name == "I" else "I"),
        "j": ("the imaginary unit", "I"),
        "gamma": ("Euler's constant, as in Maple,", "EulerGamma"),
    }[name.lower()]
    advice = f"For the constant, write {spelling}. For the parameter, write {quote_symbol(name)}"
    message = f"{name} could be {constant} or a parameter. {advice}, or name it in `positive` or `assume`"
    return source.error(message, node)


def _factors_of_products(expression: Expr) -> Iterator[list[tuple[Expr, Number]]]:
    """Yield the (base, exponent) pairs of each product in an expression, with nested products flattened."""
    return (list(_flattened_factors(node, 1)) for node in walk(expression) if isinstance(node, Product))


def _flattened_factors(node: Expr, exponent: Number) -> Iterator[tuple[Expr, Number]]:
    """Yield the (base, exponent) pairs of node^exponent, flattening nested products that have integer exponents."""
    for base, k in as_product(node)[1]:
        if isinstance(base, Product) and isinstance(k, int):
            yield from _flattened_factors(base, k * exponent)
        else:
            yield base, k * exponent


def _is_e_youngs_modulus(source: Source) -> bool:
    """Whether E is a factor beside I, J or A, as Young's modulus is in the stiffness of a beam or a bar."""
    for factors in _factors_of_products(source.tree):
        names = {unquote_symbol(base) for base, _ in factors if isinstance(base, str)}
        has_i = _has_token(source, "I") and any(base == -1 for base, _ in factors)
        has_partner = has_i or any(without_index(name) in ("A", "I", "J") for name in names)
        if has_partner and any(base == "E" for base, _ in factors):
            return True
    return False


def _is_i_physical_quantity(expression: Expr) -> bool:
    """Whether I is used as a current or a moment of inertia is: in I²R, M·y/I or V − I·R; never beside exp(I·x)."""
    # I has been read as (-1)^(1/2), so it shows as the base -1.
    products_in_exponents = (factors for node in _exponents_of_e(expression) for factors in _factors_of_products(node))
    if any(base == -1 for factors in products_in_exponents for base, _ in factors):
        return False
    written = (factor for node in walk(expression) if isinstance(node, Product) for factor in node.factors)
    if any(base == -1 and k.denominator <= 2 and not -HALF <= k <= HALF for base, k in written):
        return True
    for factors in _factors_of_products(expression):
        names = {base for base, _ in factors if isinstance(base, str)}
        exponents = [k for base, k in factors if base == -1 and k.denominator <= 2]
        if exponents and names.isdisjoint(FREQUENCY_NAMES):
            is_divisor = exponents[0] < 0 and any(name[0].isupper() for name in names)
            if is_divisor or names & {"R", "V", quote_symbol("E")}:
                return True
    return False


def _is_used_as_imaginary_unit(expression: Expr, letter: str) -> bool:
    """Whether i or j is used as the imaginary unit is: in exp(i·x), j·ω, 2πi or i·sin(x)."""
    if any(letter in symbols(node) for node in _exponents_of_e(expression)):
        return True
    products = ([base for base, _ in factors] for factors in _factors_of_products(expression))
    partners = (base for bases in products if letter in bases for base in bases)
    return any(
        base in FREQUENCY_NAMES or base == "pi" or (isinstance(base, Call) and base.name == "sin") for base in partners
    )


def _exponents_of_e(expression: Expr) -> list[Expr]:
    """Return each u for which the expression contains exp(u), or e^u with a typed e."""
    calls = calls_in(expression, "exp", POWER)
    return [node.arguments[-1] for node in calls if node.name == "exp" or node.arguments[0] == "e"]
