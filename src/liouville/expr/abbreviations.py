"""Names for the long parts that repeat in formulas, as a reader wants them: F(φ | m) + E(φ | m), where φ = ….

Putting the definitions back gives the trees again. Equal subtrees are first merged into the nodes of one graph, so no
tree is ever hashed whole, and the time is linear.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

from .binding import free
from .functions import ELLIPTIC
from .printer import text
from .tree import Call, Expr, Product, Sum, children, negate, symbols

# Lengths are in characters of text.
LINE = 100  # if no formula is longer, nothing is named
LONG = 10  # no shorter part is named
NAME = 3  # about the length of a name
SAVING = 35  # what the repeats of a part have to save, unless it has a customary letter

# The letters for each kind of part, best first.
ROOT, ANGLE, AMPLITUDE, PARAMETER, CHARACTERISTIC = "r rho", "theta omega", "phi psi", "m mu", "n nu"
NUMBER, OTHER = "A B C D", "u v w"
# The kinds of a function's arguments, by its name and their number.
ROLES = {
    ("elliptic_k", 1): (PARAMETER,),
    ("elliptic_e", 1): (PARAMETER,),
    ("elliptic_e", 2): (AMPLITUDE, PARAMETER),
    ("elliptic_f", 2): (AMPLITUDE, PARAMETER),
    ("elliptic_pi", 2): (CHARACTERISTIC, PARAMETER),
    ("elliptic_pi", 3): (CHARACTERISTIC, AMPLITUDE, PARAMETER),
    ("cos", 1): (ANGLE,),
    ("sin", 1): (ANGLE,),
}
BLANK = "_"
MINUS = Call("-", (BLANK,))  # the shell of a negative product
# These are no values, or are what the reader looks for.
UNNAMED = {"Tuple", "Lambda", "Eq", "Ne", "Lt", "Le", "Gt", "Ge", "And", "Or", "Integral", "Limit"}
UNNAMED |= {MINUS.name, *ELLIPTIC}


class Named(NamedTuple):
    """Trees with names in them. A definition has only names that come before it."""

    trees: list[Expr]
    definitions: dict[str, Expr]


@dataclass(eq=False)
class _Node:
    shell: Expr  # a leaf, or a tree with blanks for its parts
    parts: tuple[_Node, ...]
    bound: frozenset[str]  # its symbols that something outside it binds
    is_number: bool
    role: str = ""
    uses: int = 0  # as a part of others
    length: int = 0

    def is_candidate(self) -> bool:
        is_barred = self.bound or (isinstance(self.shell, Call) and self.shell.name in UNNAMED)
        return self.uses > 1 and isinstance(self.shell, tuple) and not is_barred

    def kind(self) -> str:
        return self.role or (NUMBER if self.is_number else OTHER)


def named(trees: Sequence[Expr], taken: Iterable[str] = ()) -> Named:
    """The trees with a name for each part that is worth one. No name looks like a symbol of theirs, or a taken one."""
    if all(len(text(tree)) <= LINE for tree in trees):
        return Named(list(trees), {})
    graph: dict[object, _Node] = {}
    wholes = [_merged(tree, frozenset(), graph) for tree in trees]
    chosen = _chosen(list(graph.values()), set(wholes))
    names = _names(chosen, _letters({*taken, *chain.from_iterable(map(symbols, trees))}))
    full: dict[_Node, Expr] = {}
    for node in graph.values():
        full[node] = _filled(node.shell, [names.get(part) or full[part] for part in node.parts])
    return Named([names.get(node) or full[node] for node in wholes], {names[node]: full[node] for node in chosen})


def _merged(tree: Expr, bound: frozenset[str], graph: dict[object, _Node]) -> _Node:
    """The node of a tree that stands where these variables are bound. The graph has each node after its parts."""
    (shell, subtrees), inside = _split(tree), bound.union(_variables(tree))
    parts = tuple([_merged(subtree, inside, graph) for subtree in subtrees])
    own = () if parts else free(tree)
    held = bound.intersection(chain(own, *(part.bound for part in parts)))
    is_number = not own and all(part.is_number for part in parts)
    node = graph.setdefault((shell, parts, held), _Node(shell, parts, held, is_number))
    if isinstance(tree, Call):
        node.role = ROOT if tree.name == "CRootOf" else node.role
        for part, role in zip(parts, ROLES.get((tree.name, len(parts)), ())):
            part.role = role if part.role in ("", ANGLE) else part.role
    return node


def _variables(tree: Expr) -> list[str]:
    """Those that a call binds."""
    match tree:
        case Call("Integral", (_, *ranges)):
            return [str(over.arguments[0] if isinstance(over, Call) else over) for over in ranges]
        case Call("RootSum", (_, Call(_, (variable, _)), *_)) | Call("Limit", (_, variable, *_)):
            return [str(variable)]
    return []


def _split(tree: Expr) -> tuple[Expr, Sequence[Expr]]:
    """The shell and the parts. A CRootOf is a leaf, and −2ab has the one part 2ab, so as to share its name."""
    if isinstance(tree, Product) and tree.coefficient < 0 and len(tree.factors) > 1:
        return MINUS, [negate(tree)]
    parts = [] if isinstance(tree, Call) and tree.name == "CRootOf" else list(children(tree))
    return _filled(tree, [BLANK] * len(parts)), parts


def _filled(shell: Expr, parts: Sequence[Expr]) -> Expr:
    """The tree with these parts, not tidied."""
    if not parts:
        return shell
    if isinstance(shell, Product):
        return Product(shell.coefficient, tuple(zip(parts, (exponent for _, exponent in shell.factors))))
    if isinstance(shell, Call):
        return negate(parts[0]) if shell is MINUS else Call(shell.name, tuple(parts))
    return Sum(tuple(parts))


def _chosen(nodes: list[_Node], wholes: set[_Node]) -> list[_Node]:
    """Those to name: all roots, in their order, and what pays even with the names that it has inside."""
    for node in reversed(nodes):
        for part in node.parts:
            part.uses += 1 if node.is_candidate() else node.uses + (node in wholes)
    chosen = []
    for node in nodes:
        node.length = len(text(node.shell)) + sum(part.length - 1 for part in node.parts)
        pays = node.role not in ("", ANGLE) or (node.uses - 1) * (node.length - NAME) >= SAVING
        if (node.role == ROOT and not node.bound) or (node.is_candidate() and node.length >= LONG and pays):
            chosen.append(node)
            node.length = NAME
    return sorted(chosen, key=lambda node: (0, text(node.shell)) if node.role == ROOT else (1, ""))


def _names(nodes: list[_Node], taken: set[str]) -> dict[_Node, str]:
    """Letters of their own for a few parts of a kind, or else one letter with indices."""
    names: dict[_Node, str] = {}
    for kind in {node.kind() for node in nodes}:
        alike = [node for node in nodes if node.kind() == kind]
        spare = [letter for letter in kind.split() if letter not in taken]
        stem = next(chain(spare, (run for k in count(2) if (run := kind.split()[0] * k) not in taken)))
        is_few = len(alike) <= len(spare if kind in (NUMBER, OTHER) else spare[:1]) and kind != ROOT
        names.update(zip(alike, spare if is_few else (f"{stem}_{k}" for k in count(1))))
    return names


def _letters(names: Iterable[str]) -> set[str]:
    r"""What names look like without indices and accents: φ, phi_1 and \hat\varphi are all phi."""
    plain = unicodedata.normalize("NFKC", " ".join(names))
    spelled = re.sub("[α-ω]", lambda letter: f" {unicodedata.name(letter[0]).split()[-1].lower()} ", plain)
    return {word.removeprefix("var") for word in re.findall("[A-Za-z]+", spelled)}
