"""Names for long subexpressions that repeat in formulas, as a reader wants them: F(φ | m) + E(φ | m), where φ = ….

Putting the definitions back gives the expressions again. Equal subexpressions are first merged into the nodes of one
graph, so no large expression is ever hashed, and the time is linear.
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
MIN_NAMED_LENGTH = 10  # no shorter subexpression is named
NAME_LENGTH = 3  # about the length of a name
MIN_SAVING = 35  # what the repeats of a subexpression have to save, unless it has a customary letter

# The letters for each kind of subexpression, best first.
ROOT_LETTERS = "r rho"
ANGLE_LETTERS = "theta omega"
AMPLITUDE_LETTERS = "phi psi"
PARAMETER_LETTERS = "m mu"
CHARACTERISTIC_LETTERS = "n nu"
NUMBER_LETTERS = "A B C D"
OTHER_LETTERS = "u v w"
# The customary letters for a function's arguments, by its name and their number.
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
NEGATION_TEMPLATE = Call("-", (BLANK,))  # the template of a negative product
# These calls are not values, or are what the reader looks for.
NEVER_ABBREVIATED = {"Tuple", "Lambda", "Eq", "Ne", "Lt", "Le", "Gt", "Ge", "And", "Or", "Integral", "Limit"}
NEVER_ABBREVIATED |= {NEGATION_TEMPLATE.name, *ELLIPTIC}


class Abbreviated(NamedTuple):
    """Expressions with abbreviations in them, and what each stands for. A definition uses only earlier names."""

    expressions: list[Expr]
    definitions: dict[str, Expr]


@dataclass(eq=False)
class _Node:
    """One distinct subexpression, shared by all the places where it occurs."""

    template: Expr  # a leaf, or an expression with a BLANK for each child
    children: tuple[_Node, ...]
    bound_variables: frozenset[str]  # its symbols that something outside it binds
    is_number: bool  # whether it has no free symbol
    role: str = ""  # the customary letters for it, if it has any
    uses: int = 0  # how often it would be printed inside other nodes
    length: int = 0  # of its text, with the names chosen so far

    def is_candidate(self) -> bool:
        """Whether the node may get a name: it repeats, is compound, has no bound variable and is no barred call."""
        is_barred = isinstance(self.template, Call) and self.template.name in NEVER_ABBREVIATED
        return self.uses > 1 and isinstance(self.template, tuple) and not self.bound_variables and not is_barred

    def letters(self) -> str:
        """Return the letters from which to take the node's name, best first, with spaces between them."""
        return self.role or (NUMBER_LETTERS if self.is_number else OTHER_LETTERS)


def abbreviate(expressions: Sequence[Expr], taken: Iterable[str] = ()) -> Abbreviated:
    """Return the expressions with names in place of long repeated subexpressions, and the names' definitions.

    A CRootOf is named even if it occurs once; but nothing is, if no text is longer than MAX_PLAIN_LENGTH.
    No new name looks like a symbol of the expressions, or like one in `taken`.
    """
    if all(len(text(expression)) <= MAX_PLAIN_LENGTH for expression in expressions):
        return Abbreviated(list(expressions), {})
    graph: dict[object, _Node] = {}
    formulas = [_add_to_graph(expression, frozenset(), graph) for expression in expressions]
    to_name = _nodes_to_name(list(graph.values()), set(formulas))
    names = _assign_names(to_name, _base_letters({*taken, *chain.from_iterable(map(symbols, expressions))}))
    bodies: dict[_Node, Expr] = {}
    for node in graph.values():
        bodies[node] = _fill_template(node.template, [names.get(child) or bodies[child] for child in node.children])
    definitions = {names[node]: bodies[node] for node in to_name}
    return Abbreviated([names.get(node) or bodies[node] for node in formulas], definitions)


def _add_to_graph(expression: Expr, bound: frozenset[str], graph: dict[object, _Node]) -> _Node:
    """Return the graph's node for an expression, adding it after its children if it is new.

    `bound` has the variables that are bound at the place where the expression stands.
    """
    template, operands = _template_and_children(expression)
    bound_inside = bound.union(_variables_bound_by(expression))
    child_nodes = tuple([_add_to_graph(operand, bound_inside, graph) for operand in operands])
    leaf_symbols = () if child_nodes else free(expression)
    variables = bound.intersection(chain(leaf_symbols, *(child.bound_variables for child in child_nodes)))
    is_number = not leaf_symbols and all(child.is_number for child in child_nodes)
    node = graph.setdefault((template, child_nodes, variables), _Node(template, child_nodes, variables, is_number))
    if isinstance(expression, Call):
        if expression.name == "CRootOf":
            node.role = ROOT_LETTERS
        for child, role in zip(child_nodes, ARGUMENT_ROLES.get((expression.name, len(child_nodes)), ())):
            if child.role in ("", ANGLE_LETTERS):
                child.role = role
    return node


def _variables_bound_by(expression: Expr) -> list[str]:
    """Return the variables that an Integral, a RootSum or a Limit binds. Any other expression binds none."""
    match expression:
        case Call("Integral", (_, *ranges)):
            return [str(over.arguments[0] if isinstance(over, Call) else over) for over in ranges]
        case Call("RootSum", (_, Call(_, (variable, _)), *_)) | Call("Limit", (_, variable, *_)):
            return [str(variable)]
    return []


def _template_and_children(expression: Expr) -> tuple[Expr, Sequence[Expr]]:
    """Split an expression into a template, with a BLANK for each child, and the children.

    A CRootOf is a leaf, and −2ab has the one child 2ab, so as to share its name.
    """
    if isinstance(expression, Product) and expression.coefficient < 0 and len(expression.factors) > 1:
        return NEGATION_TEMPLATE, [negate(expression)]
    operands = [] if isinstance(expression, Call) and expression.name == "CRootOf" else list(children(expression))
    return _fill_template(expression, [BLANK] * len(operands)), operands


def _fill_template(template: Expr, operands: Sequence[Expr]) -> Expr:
    """Return a template with the operands in place of its children, without normalising it."""
    if not operands:
        return template
    if isinstance(template, Product):
        return Product(template.coefficient, tuple(zip(operands, (exponent for _, exponent in template.factors))))
    if isinstance(template, Call):
        return negate(operands[0]) if template is NEGATION_TEMPLATE else Call(template.name, tuple(operands))
    return Sum(tuple(operands))


def _nodes_to_name(nodes: list[_Node], formulas: set[_Node]) -> list[_Node]:
    """Return the nodes to abbreviate: each CRootOf, in order, then what pays even with the names inside it.

    `nodes` has children before parents, and `formulas` the top-level ones. This sets each node's `uses` and `length`.
    """
    for node in reversed(nodes):
        for child in node.children:
            child.uses += 1 if node.is_candidate() else node.uses + (node in formulas)
    to_name = []
    for node in nodes:
        node.length = len(text(node.template)) + sum(child.length - 1 for child in node.children)
        pays = node.role not in ("", ANGLE_LETTERS) or (node.uses - 1) * (node.length - NAME_LENGTH) >= MIN_SAVING
        is_root = node.role == ROOT_LETTERS and not node.bound_variables
        if is_root or (node.is_candidate() and node.length >= MIN_NAMED_LENGTH and pays):
            to_name.append(node)
            node.length = NAME_LENGTH
    return sorted(to_name, key=lambda node: (0, text(node.template)) if node.role == ROOT_LETTERS else (1, ""))


def _assign_names(nodes: list[_Node], taken: set[str]) -> dict[_Node, str]:
    """Return a name for each node, avoiding `taken`: separate letters for a few of a kind, or else u_1, u_2, …."""
    names: dict[_Node, str] = {}
    for letters in {node.letters() for node in nodes}:
        alike = [node for node in nodes if node.letters() == letters]
        spare = [letter for letter in letters.split() if letter not in taken]
        repeated = (letters.split()[0] * k for k in count(2))  # uu, uuu, …
        stem = next(letter for letter in chain(spare, repeated) if letter not in taken)
        usable = spare if letters in (NUMBER_LETTERS, OTHER_LETTERS) else spare[:1]
        is_few = len(alike) <= len(usable) and letters != ROOT_LETTERS
        names.update(zip(alike, spare if is_few else (f"{stem}_{k}" for k in count(1))))
    return names


def _base_letters(names: Iterable[str]) -> set[str]:
    r"""Return the words in the names, with Greek letters written out: φ, phi_1 and \varphi all give phi."""
    joined = unicodedata.normalize("NFKC", " ".join(names))
    latin = re.sub("[α-ω]", lambda letter: f" {unicodedata.name(letter[0]).split()[-1].lower()} ", joined)
    return {word.removeprefix("var") for word in re.findall("[A-Za-z]+", latin)}
