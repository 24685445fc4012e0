"""Expression trees as LaTeX."""

from __future__ import annotations

import re
from functools import reduce
from typing import TYPE_CHECKING, TypeGuard

from .functions import ELLIPTIC, FUNCTIONS, QUOTIENTS
from .printer import digits, ordered
from .to_sympy import Symbols
from .tree import OPAQUE, POWER, Call, Expr, Number, Product, Sum, children, mentions, rebuild, rewrite

if TYPE_CHECKING:
    import sympy

GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|phi|chi|psi|"
    "omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
# A name may be LaTeX, but only of this kind: what a command does has to be known, or the name would not stay text.
SIGNS = GREEK + "|var(?:epsilon|theta|pi|rho|sigma|phi)|ell|hbar|infty|prime|perp|parallel|odot|oplus|star|ast|pm"
ACCENTS = "hat|bar|vec|tilde|d?dot|check|overline|math(?:rm|bf|it|cal|bb|sf)|boldsymbol|text"
ATOM = rf"(?:[^\W_]|[-+*,' ()]|\\(?:{SIGNS}|max|min|rm)(?![A-Za-z])|(?:\\(?:{ACCENTS}) ?)?\0)"
MARKUP = rf"(?:{ATOM}(?:_{ATOM}(?:\^{ATOM})?|\^{ATOM}(?:_{ATOM})?)?)+"
NAMES = {"E": "e", "oo": r"\infty", "True": r"\text{true}", "False": r"\text{false}", "nan": r"\text{undefined}"}
INFIX = {"Lt": "<", "Gt": ">", "Le": r"\le", "Ge": r"\ge", "Eq": "=", "Ne": r"\ne"}
JOINS = {"And": r" \wedge ", "Or": r" \vee "}
ESCAPES = {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
} | {sign: "\\" + sign for sign in "{}$&#_%"}


def escape(words: str) -> str:
    """Text that stays text inside \\text{…}."""
    return "".join(ESCAPES.get(character, character) for character in words)


def scientific(decimal: str) -> str:
    """The LaTeX of a number such as 1.5e+20."""
    return decimal.replace("e", r" \cdot 10^{").replace("+", "") + "}" * ("e" in decimal)


def latex_in(expression: Expr, symbols: Symbols, beside_e: bool = False) -> str:
    """The LaTeX of a tree whose names may stand for the caller's own constants, such as f(t)."""
    own = {name: value for name, value in symbols if not value.is_Symbol or name.startswith("Symbol(")}

    def leaf(name: str) -> Expr:
        if name not in own:
            return name
        shown = sympy_latex(own[name])
        return Call(
            "LaTeX", (_brackets(shown) if name[0] == "(" or re.match(r"\\(frac|sum|prod|int|lim)", shown) else shown,)
        )

    if beside_e or mentions(expression, {"e"}):  # then e^{x} would be a power of that parameter
        expression = rewrite(expression, lambda u: Call("Exp", u.arguments) if _is_call(u, "exp") else u)
    return latex(rebuild(expression, leaf) if own else expression)


def sympy_latex(value: sympy.Expr) -> str:
    """SymPy's own LaTeX, unless that would pass a name through as markup that is not known to be harmless."""
    import sympy

    symbols = value.atoms(sympy.Symbol)
    heads = [*value.atoms(sympy.core.function.AppliedUndef, sympy.core.symbol.Str)]
    if all(_is_markup(head.name) for head in heads):
        return str(sympy.latex(value, symbol_names={symbol: _name(symbol.name) for symbol in symbols}))
    return rf"\text{{{escape(str(value))}}}"


def latex(expression: Expr) -> str:
    """A formula for math mode. A name that is not known to be harmless is set as text."""
    if isinstance(expression, str):
        return NAMES.get(expression) or _name(expression)
    if isinstance(expression, Sum):
        first, *rest = map(latex, ordered(expression.terms))
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)
    if isinstance(expression, Call):
        return _call(expression)
    return _product(expression if isinstance(expression, Product) else Product(expression, ()))


def _name(name: str) -> str:
    """A letter with an index, or a name that is LaTeX itself; or else the name as text."""
    name = re.sub(r"^_t(?=\d*$)", "tau", name)
    if not (parts := re.fullmatch(r"([^\W\d_]+)(?:_?(\d+)|_([^\W_]+))?", name)):
        is_latex = not name.isidentifier() and _is_markup(name)
        return (f"{{{name}}}" if "'" in name else name) if is_latex else rf"\text{{{escape(name)}}}"
    stem, index = {"lamda": "lambda", "Lamda": "Lambda"}.get(parts[1], parts[1]), parts[2] or parts[3]
    stem = f"\\{stem}" if stem in GREEK.split("|") else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    return f"{stem}_{{{index}}}" if index else stem


def _is_markup(name: str) -> bool:
    """Whether a name is letters with accents and indices. Each group in braces is tested, and then counts as one."""
    while (group := re.search(r"\{([^{}]*)\}", name)) and re.fullmatch(MARKUP, group[1]):
        name = f"{name[: group.start()]}\0{name[group.end() :]}"
    return bool(re.fullmatch(MARKUP, name)) and not re.search(r"(?<![_^])[-+*,()]", name)


def _brackets(inner: str) -> str:
    return rf"\left({inner}\right)"


def _product(product: Product) -> str:
    """A fraction, and then functions such as log. A sum that fills one side of the bar has no brackets."""
    coefficient, factors = product
    calls = [(u, k) for u, k in factors if _is_function(u) and k > 0 and not _is_call(u, POWER, "exp", *QUOTIENTS)]
    sides = []
    for whole, sign in ((abs(coefficient.numerator), 1), (coefficient.denominator, -1)):
        pairs = [(base, k * sign) for base, k in factors if k * sign > 0 and (base, k) not in calls]
        sides.append([(whole, 1)] * (whole != 1) + pairs)
    above, below = sides
    if below:
        top, bottom = (latex(side[0][0]) if len(side) == 1 and side[0][1] == 1 else _join(side) for side in sides)
        front = rf"\frac{{{top or 1}}}{{{bottom}}}"
    else:
        front = _join(above) or ("" if calls else "1")
    return "-" * (coefficient < 0) + " ".join(filter(None, (front, _join(calls))))


def _is_call(node: Expr, *names: str) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.name in names


def _is_function(node: Expr) -> bool:
    return isinstance(node, Call) and not (node.name == "LaTeX" and len(str(node.arguments[0])) == 1)


def _join(powers: list[tuple[Expr, Number]]) -> str:
    """A product of powers, with a dot only before a number."""
    parts = [_power(*pair) for pair in powers]
    return " ".join(rf"\cdot {part}" if index and part[0].isdigit() else part for index, part in enumerate(parts))


def _power(base: Expr, exponent: Number) -> str:
    if exponent.numerator > 1 or exponent.denominator == 1:
        return _raised(base, "" if exponent == 1 else f"^{{{exponent}}}")
    index = f"[{exponent.denominator}]" * (exponent.denominator > 2)
    return "i" if base == -1 and not index else rf"\sqrt{index}{{{latex(base)}}}"


def _raised(base: Expr, script: str) -> str:
    """A factor with its superscript, if it has one. That of a sine or its like stands before the argument."""
    inner = digits(base) if isinstance(base, int) else latex(base)
    if _is_call(base, *QUOTIENTS):
        return inner.replace(r"\left(", script + r"\left(", 1)
    is_letter = isinstance(base, str) or (isinstance(base, Call) and not _is_function(base))
    is_bare = is_letter or inner.isdigit() or (isinstance(base, Call) and not script)
    return (inner if is_bare else _brackets(inner)) + script


def _call(call: Call) -> str:
    name, nodes = call
    if name == "RootSum" and isinstance(nodes[1], Call):
        return rf"\sum_{{{latex(nodes[0])} = 0}} {_term(nodes[1].arguments[1])}"
    if name == "Integral":
        return reduce(_integral, nodes[1:], _term(nodes[0]))
    if name in (POWER, "exp"):
        return _raised(nodes[0] if name == POWER else "E", f"^{{{latex(nodes[-1])}}}")
    if name == "LaTeX":
        return str(nodes[0])
    if name == OPAQUE:
        return _brackets(latex(nodes[0]))
    if name == "Limit":
        side = "".join(f"^{{{str(sign)[1]}}}" for sign in nodes[3:])
        point = _power(nodes[2], 1) if side and nodes[2] != 0 else latex(nodes[2])
        return rf"\lim_{{{latex(nodes[1])} \to {{{point}}}{side}}} {_term(nodes[0])}"
    if name == "Piecewise":
        rows = (f"{latex(value)} & {_case(condition)}" for value, condition in map(children, nodes))
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
    if name == "hyper":
        upper, lower = ([latex(a) for a in node.arguments] for node in nodes[:2] if isinstance(node, Call))
        inside = f"{', '.join(upper)}; {', '.join(lower)}; {latex(nodes[2])}"
        return f"{{}}_{len(upper)}F_{len(lower)}{_brackets(inside)}"
    if name in JOINS:
        return JOINS[name].join(map(_operand, nodes))
    arguments = [latex(node) for node in nodes]
    if name in INFIX:
        return f" {INFIX[name]} ".join(arguments)
    if name in ("Abs", "floor"):
        return rf"\left|{arguments[0]}\right|" if name == "Abs" else rf"\left\lfloor {arguments[0]}\right\rfloor"
    if name in ELLIPTIC:
        front = "; ".join(arguments[:-1])
        return FUNCTIONS[name].latex + _brackets(rf"{front} \middle| {arguments[-1]}" if front else arguments[-1])
    if name == "Tuple":
        return _brackets(", ".join(arguments))
    function = FUNCTIONS.get("exp" if name == "Exp" else name)
    head = function.latex if function and function.latex else rf"\operatorname{{{escape(name)}}}"
    return head + _brackets(", ".join(arguments))


def _integral(integrand: str, over: Expr) -> str:
    if not _is_call(over, "Tuple"):
        return rf"\int {integrand} \, d{latex(over)}"
    variable, start, end = map(latex, over.arguments)
    return rf"\int_{{{start}}}^{{{end}}} {integrand} \, d{variable}"


def _case(condition: Expr) -> str:
    return r"\text{otherwise}" if condition == "True" else latex(condition)


def _operand(condition: Expr) -> str:
    return _brackets(latex(condition)) if _is_call(condition, *JOINS) else latex(condition)


def _term(expression: Expr) -> str:
    return _brackets(latex(expression)) if isinstance(expression, Sum) else latex(expression)
