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
MAX_PLAIN_LENGTH = 100  # if no formula is longer, nothing is named
MIN_NAMED_LENGTH = 10  # no shorter part is named
NAME_LENGTH = 3  # about the length of a name
MIN_SAVING = 35  # what the repeats of a part have to save, unless it has a customary letter

# The letters for each kind of part, best first.
ROOT_LETTERS, ANGLE_LETTERS, AMPLITUDE_LETTERS, PARAMETER_LETTERS, CHARACTERISTIC_LETTERS = (
    "r rho",
    "theta omega",
    "phi psi",
    "m mu",
    "n nu",
)
NUMBER_LETTERS, OTHER_LETTERS = "A B C D", "u v w"
# The kinds of a function's arguments, by its name and their number.
ARGUMENT_ROLES = {
    ("elliptic_k", 1): (PARAMETER_LETTERS,),
    ("elliptic_e", 1): (PARAMETER_LETTERS,),
    ("elliptic_e", 2): (AMPLITUDE_LETTERS, PARAMETER_LETTERS),
    ("elliptic_f", 2): (AMPLITUDE_LETTERS, PARAMETER_LETTERS),
    ("elliptic_pi", 2): (CHARACTERISTIC_LETTERS, PARAMETER_LETTERS),
    ("elliptic_pi", 3): (CHARACTERISTIC_LETTERS, AMPLITUDE_LETTERS, PARAMETER_LETTERS),
    ("cos", 1): (ANGLE_LETTERS,),
    ("sin", 1): (ANGLE_LETTERS,),
}
BLANK = "_"
NEGATION_TEMPLATE = Call("-", (BLANK,))  # the shell of a negative product
# These are no values, or are what the reader looks for.
NEVER_ABBREVIATED = {"Tuple", "Lambda", "Eq", "Ne", "Lt", "Le", "Gt", "Ge", "And", "Or", "Integral", "Limit"}
NEVER_ABBREVIATED |= {NEGATION_TEMPLATE.name, *ELLIPTIC}


class Abbreviated(NamedTuple):
    """Trees with names in them. A definition has only names that come before it."""

    expressions: list[Expr]
    definitions: dict[str, Expr]


@dataclass(eq=False)
class _Node:
    template: Expr  # a leaf, or a tree with blanks for its parts
    children: tuple[_Node, ...]
    bound_variables: frozenset[str]  # its symbols that something outside it binds
    is_number: bool
    role: str = ""
    uses: int = 0  # as a part of others
    length: int = 0

    def is_candidate(self) -> bool:
        is_barred = self.bound_variables or (
            isinstance(self.template, Call) and self.template.name in NEVER_ABBREVIATED
        )
        return self.uses > 1 and isinstance(self.template, tuple) and not is_barred

    def letters(self) -> str:
        return self.role or (NUMBER_LETTERS if self.is_number else OTHER_LETTERS)


def abbreviate(trees: Sequence[Expr], taken: Iterable[str] = ()) -> Abbreviated:
    """The trees with a name for each part that is worth one. No name looks like a symbol of theirs, or a taken one."""
    if all(len(text(tree)) <= MAX_PLAIN_LENGTH for tree in trees):
        return Abbreviated(list(trees), {})
    graph: dict[object, _Node] = {}
    wholes = [_add_to_graph(tree, frozenset(), graph) for tree in trees]
    chosen = _nodes_to_name(list(graph.values()), set(wholes))
    names = _assign_names(chosen, _base_letters({*taken, *chain.from_iterable(map(symbols, trees))}))
    full: dict[_Node, Expr] = {}
    for node in graph.values():
        full[node] = _fill_template(node.template, [names.get(part) or full[part] for part in node.children])
    return Abbreviated([names.get(node) or full[node] for node in wholes], {names[node]: full[node] for node in chosen})


def _add_to_graph(tree: Expr, bound: frozenset[str], graph: dict[object, _Node]) -> _Node:
    """The node of a tree that stands where these variables are bound. The graph has each node after its parts."""
    (shell, subtrees), inside = _template_and_children(tree), bound.union(_variables_bound_by(tree))
    parts = tuple([_add_to_graph(subtree, inside, graph) for subtree in subtrees])
    own = () if parts else free(tree)
    held = bound.intersection(chain(own, *(part.bound_variables for part in parts)))
    is_number = not own and all(part.is_number for part in parts)
    node = graph.setdefault((shell, parts, held), _Node(shell, parts, held, is_number))
    if isinstance(tree, Call):
        node.role = ROOT_LETTERS if tree.name == "CRootOf" else node.role
        for part, role in zip(parts, ARGUMENT_ROLES.get((tree.name, len(parts)), ())):
            part.role = role if part.role in ("", ANGLE_LETTERS) else part.role
    return node


def _variables_bound_by(tree: Expr) -> list[str]:
    """Those that a call binds."""
    match tree:
        case Call("Integral", (_, *ranges)):
            return [str(over.arguments[0] if isinstance(over, Call) else over) for over in ranges]
        case Call("RootSum", (_, Call(_, (variable, _)), *_)) | Call("Limit", (_, variable, *_)):
            return [str(variable)]
    return []


def _template_and_children(tree: Expr) -> tuple[Expr, Sequence[Expr]]:
    """The shell and the parts. A CRootOf is a leaf, and −2ab has the one part 2ab, so as to share its name."""
    if isinstance(tree, Product) and tree.coefficient < 0 and len(tree.factors) > 1:
        return NEGATION_TEMPLATE, [negate(tree)]
    parts = [] if isinstance(tree, Call) and tree.name == "CRootOf" else list(children(tree))
    return _fill_template(tree, [BLANK] * len(parts)), parts


def _fill_template(shell: Expr, parts: Sequence[Expr]) -> Expr:
    """The tree with these parts, not tidied."""
    if not parts:
        return shell
    if isinstance(shell, Product):
        return Product(shell.coefficient, tuple(zip(parts, (exponent for _, exponent in shell.factors))))
    if isinstance(shell, Call):
        return negate(parts[0]) if shell is NEGATION_TEMPLATE else Call(shell.name, tuple(parts))
    return Sum(tuple(parts))


def _nodes_to_name(nodes: list[_Node], wholes: set[_Node]) -> list[_Node]:
    """Those to name: all roots, in their order, and what pays even with the names that it has inside."""
    for node in reversed(nodes):
        for part in node.children:
            part.uses += 1 if node.is_candidate() else node.uses + (node in wholes)
    chosen = []
    for node in nodes:
        node.length = len(text(node.template)) + sum(part.length - 1 for part in node.children)
        pays = node.role not in ("", ANGLE_LETTERS) or (node.uses - 1) * (node.length - NAME_LENGTH) >= MIN_SAVING
        if (node.role == ROOT_LETTERS and not node.bound_variables) or (
            node.is_candidate() and node.length >= MIN_NAMED_LENGTH and pays
        ):
            chosen.append(node)
            node.length = NAME_LENGTH
    return sorted(chosen, key=lambda node: (0, text(node.template)) if node.role == ROOT_LETTERS else (1, ""))


def _assign_names(nodes: list[_Node], taken: set[str]) -> dict[_Node, str]:
    """Letters of their own for a few parts of a kind, or else one letter with indices."""
    names: dict[_Node, str] = {}
    for kind in {node.letters() for node in nodes}:
        alike = [node for node in nodes if node.letters() == kind]
        spare = [letter for letter in kind.split() if letter not in taken]
        stem = next(chain(spare, (run for k in count(2) if (run := kind.split()[0] * k) not in taken)))
        is_few = (
            len(alike) <= len(spare if kind in (NUMBER_LETTERS, OTHER_LETTERS) else spare[:1]) and kind != ROOT_LETTERS
        )
        names.update(zip(alike, spare if is_few else (f"{stem}_{k}" for k in count(1))))
    return names


def _base_letters(names: Iterable[str]) -> set[str]:
    r"""What names look like without indices and accents: φ, phi_1 and \hat\varphi are all phi."""
    plain = unicodedata.normalize("NFKC", " ".join(names))
    spelled = re.sub("[α-ω]", lambda letter: f" {unicodedata.name(letter[0]).split()[-1].lower()} ", plain)
    return {word.removeprefix("var") for word in re.findall("[A-Za-z]+", spelled)}
