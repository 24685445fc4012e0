"""Expression trees as text that SymPy reads."""

from __future__ import annotations

from flint import fmpz

from .names import readable
from .to_sympy import Symbols, sympy_text
from .tree import HALF, OPAQUE, POWER, TRANSCENDENTAL, Call, Expr, Product, Sum, is_negative, symbols

INFIX = {"Lt": "<", "Gt": ">", "Le": "<=", "Ge": ">="}
JOINS = {"And": " & ", "Or": " | "}
CONSTANTS = TRANSCENDENTAL | {"oo", "Catalan", "EulerGamma"}  # a symbol of such a name is quoted in the tree itself


def digits(value: int) -> str:
    """Python refuses to print integers of thousands of digits."""
    return str(value) if value.bit_length() < 2000 else str(fmpz(value))


def ordered(terms: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Two terms are turned round if that saves a minus sign: 1 - x."""
    return terms[::-1] if len(terms) == 2 and is_negative(terms[0]) and not is_negative(terms[1]) else terms


def text_in(expression: Expr, own: Symbols) -> str:
    """Text that `sympify` reads as the tree, whose names may stand for the caller's objects: beta is Symbol('beta')."""
    names = symbols(expression) - CONSTANTS
    spellings = {name: readable(name) for name in names if name.isidentifier()}
    spellings |= {name: sympy_text(name, value) for name, value in own if name in names}
    changed = {name: spelling for name, spelling in spellings.items() if spelling != name}
    return text(_renamed(expression, changed) if changed else expression)


def _renamed(node: Expr, names: dict[str, str]) -> Expr:
    """The tree with other names, and with its terms and factors in the same order."""
    if isinstance(node, Sum):
        return Sum(tuple(_renamed(term, names) for term in node.terms))
    if isinstance(node, Product):
        return Product(node.coefficient, tuple((_renamed(base, names), k) for base, k in node.factors))
    if isinstance(node, Call):
        return Call(node.name, tuple(_renamed(argument, names) for argument in node.arguments))
    return names.get(node, node) if isinstance(node, str) else node


def text(expression: Expr) -> str:
    """SymPy's syntax for the tree. Names are written as they are."""
    if isinstance(expression, str):
        return expression
    if type(expression) is int:
        return digits(expression)
    if isinstance(expression, Product):
        return _product(expression)
    if isinstance(expression, Sum):
        first, *rest = map(text, ordered(expression.terms))
        return first + "".join([f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest])
    if isinstance(expression, Call):
        name, arguments = expression.name, list(map(text, expression.arguments))
        if name in INFIX:
            return f" {INFIX[name]} ".join(arguments)
        if name == POWER:
            return "**".join(map(_bracketed, expression.arguments, arguments))
        if name in JOINS:
            return JOINS[name].join(map(_operand, expression.arguments, arguments))
        if name == OPAQUE:
            return f"({arguments[0]})"
        if name == "Tuple":
            return f"({', '.join(arguments)}{',' * (len(arguments) == 1)})"
        return f"{name}({', '.join(arguments)})"
    top = digits(expression.numerator)
    return top if expression.denominator == 1 else f"{top}/{digits(expression.denominator)}"


def _bracketed(node: Expr, shown: str) -> str:
    """As a base or an exponent."""
    is_atom = isinstance(node, str) or (isinstance(node, Call) and node.name != POWER) or shown.isdigit()
    is_root = isinstance(node, Product) and node.coefficient == 1 and [k for _, k in node.factors] == [HALF]
    return shown if is_atom or is_root else f"({shown})"


def _operand(condition: Expr, shown: str) -> str:
    """In Python, & and | bind more tightly than < does."""
    return f"({shown})" if isinstance(condition, Call) and condition.name in INFIX | JOINS else shown


def _product(product: Product) -> str:
    top, bottom = product.coefficient.as_integer_ratio()
    above = [digits(abs(top))] if abs(top) != 1 else []
    below = [digits(bottom)] if bottom != 1 else []
    for base, exponent in product.factors:
        p, q = exponent.as_integer_ratio()
        (above if p > 0 else below).append(base if type(base) is str and p == q else _power(base, abs(p), q))
    result = "-" * (top < 0) + ("*".join(above) or "1")
    return result if not below else f"{result}/{below[0]}" if len(below) == 1 else f"{result}/({'*'.join(below)})"


def _power(base: Expr, top: int, bottom: int) -> str:
    """base**(top/bottom), for a positive exponent in lowest terms."""
    inner = text(base)
    if top == 1 and bottom == 2:
        return "I" if inner == "-1" else f"sqrt({inner})"
    if type(base) is Sum:
        inner = f"({inner})"
    elif type(base) is not str and (top > 1 or bottom > 1 or type(base) is not Call):
        inner = _bracketed(base, inner)
    return f"{inner}**({top}/{bottom})" if bottom > 1 else f"{inner}**{top}" if top > 1 else inner
