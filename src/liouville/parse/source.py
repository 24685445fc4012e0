"""An expression as it came in, with what is needed to point at its parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from ..errors import InputError
from ..expr.functions import STEP_FUNCTION_NAMES, TRANSCENDENTAL_FUNCTIONS
from ..expr.printer import text
from ..expr.tree import Call, Expr, calls_in, rebuild
from .text.lexer import TokenStream


class Source(NamedTuple):
    """`spans` has nodes with their first word and the one after their last. An expression from SymPy has no words.

    `calls` are the transcendental functions in the tree. `if_negative` has the arguments of notation such as ∛, which
    has two meanings where they are negative, each with the error for that case. `real_names` are the symbols in a step
    function or a real root.
    """

    tree: Expr
    words: TokenStream | None = None
    spans: Sequence[tuple[Expr, int, int]] = ()
    calls: Sequence[Call] = ()
    if_negative: Sequence[tuple[Expr, InputError]] = ()
    real_names: frozenset[str] = frozenset()

    def without_input_text(self) -> Source:
        """Without what serves only to point at the input."""
        return Source(self.tree, calls=tuple(self.calls))

    def with_expression(self, tree: Expr) -> Source:
        """The source of another tree. If that is this one's own, it can still point at the input."""
        is_same = tree == self.tree or (tree == rebuild(self.tree) and not calls_in(self.tree, *STEP_FUNCTION_NAMES))
        return self if is_same else Source(tree, calls=calls_in(tree, *TRANSCENDENTAL_FUNCTIONS))

    def normalised(self) -> Expr:
        """The tidy tree, or InputError if tidying shows a division by zero."""
        try:
            return rebuild(self.tree)
        except ZeroDivisionError:
            raise self.error("division by zero", self.tree) from None

    def error(self, message: str, node: Expr) -> InputError:
        """An error that points at a node, or at the whole if its place is not known."""
        if self.words is None:
            whole, part = text(self.tree), text(node)
            start = max(whole.find(part), 0)
            return InputError(message, whole, start, start + len(part))
        words = self.words.tokens
        whole_or_name = (words.index(node), 0) if isinstance(node, str) and node in words else (0, len(words) - 1)
        return self.words.error(message, *next((span[1:] for span in self.spans if span[0] == node), whole_or_name))


class RangeSpec(NamedTuple):
    """A variable and its limits, as far as they are given. `place` is the text that gave them, and where in it."""

    variable: str | None = None
    limits: tuple[Source, Source] | None = None
    location: tuple[str, int, int] | None = None

    def error(self, message: str) -> InputError:
        return InputError(message, *self.location) if self.location else InputError(message)


class ParsedInput(NamedTuple):
    """An input as it was read. `names` could be its variable. `over` has what it says of its ranges, innermost first.

    `assumed` are the assumptions that came with it, which are read once the integrand's symbols are known.
    """

    source: Source
    names: Set[str]
    ranges: tuple[RangeSpec, ...] = ()
    assumption_tokens: tuple[TokenStream, ...] = ()


class ReadingContext(NamedTuple):
    """What a first reading has shown: whether a step function from SymPy is a call or a constant, and what words mean.

    The `variables` are names or SymPy objects. `meanings` has the name in the tree for a typed e, E or the like.
    """

    variables: tuple[object, ...] = ()
    is_definite: bool = False
    meanings: Mapping[str, str] = {}
