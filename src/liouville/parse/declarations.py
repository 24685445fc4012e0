"""What the arguments say of the names before the integral is read, and SymPy's objects for typed names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from typing import TYPE_CHECKING

from ..expr.names import SYMBOL_CALL_PATTERN, unquote_symbol
from ..expr.to_sympy import SympyByName
from .source import Source
from .text.lexer import canonical_spelling
from .text.parser import LETTERS
from .text.statement import checked_tokens
from .vocabulary import NAMED_CONSTANTS, SYMPY_CONSTANTS

if TYPE_CHECKING:
    import sympy


def declared_names(names: Sequence[object], assumed: Sequence[object]) -> set[str]:
    """The words for some names, and those in the assumptions. There, a constant such as Degree stays one."""
    words = {symbol.name for symbol in sympy_symbols([*names, *assumed])}
    words.update(name if name in LETTERS else canonical_spelling(name) for name in names if isinstance(name, str))
    for typed in (checked_tokens(item, {}) for item in assumed if isinstance(item, str)):
        words.update(set(typed.tokens) - SYMPY_CONSTANTS - NAMED_CONSTANTS.keys())
    return {unquote_symbol(word) for word in words}


def quoted_names(sources: Iterable[Source]) -> set[str]:
    """The names that are typed as Symbol('name')."""
    texts = (source.words for source in sources if source.words and "Symbol" in source.words.text)
    return {unquote_symbol(word) for typed in texts for word in typed.tokens if SYMBOL_CALL_PATTERN.fullmatch(word)}


def sympy_symbols(arguments: Sequence[object]) -> list[sympy.Symbol]:
    """The symbols in the arguments that are SymPy's. It is not imported for text alone."""
    if not any(hasattr(argument, "free_symbols") for argument in arguments):
        return []
    from .sympy_input.expressions import symbols_in

    return symbols_in(arguments)


def initial_sympy_objects(objects: Sequence[sympy.Symbol]) -> SympyByName:
    """The symbols that are entered before any argument is read: those that share their names with a Dummy."""
    if not objects:
        return {}
    from .sympy_input.expressions import symbols_named_like_dummies

    return symbols_named_like_dummies(objects)


def register_special_names(names: Set[str], known: SympyByName) -> None:
    """Enter SymPy's objects for the typed names that are no plain symbols, such as Symbol('E') and EulerGamma."""
    for name in sorted(names - known.keys()):
        if name in SYMPY_CONSTANTS or not name.isidentifier():
            import sympy

            known[name] = getattr(sympy, name) if name in SYMPY_CONSTANTS else sympy.Symbol(unquote_symbol(name))
