"""An expression as it came in, with what is needed to point at its parts."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import InputError
from .printer import text
from .tree import Expr


@dataclass(frozen=True)
class Source:
    """`spans` gives the place in `text` of a node, by its identity. An expression from SymPy has no text."""

    tree: Expr
    text: str | None = None
    spans: dict[int, tuple[int, int]] = field(default_factory=dict)

    def error(self, message: str, node: Expr) -> InputError:
        if self.text is not None and id(node) in self.spans:
            return InputError(message, self.text, *self.spans[id(node)])
        whole, part = text(self.tree), text(node)
        start = max(whole.find(part), 0)
        return InputError(message, whole, start, start + len(part))
