"""Expression trees as text that SymPy reads."""

from __future__ import annotations

from flint import fmpz

from .names import sympify_safe_name
from .to_sympy import CallerSymbols, sympy_text
from .tree import CONSTANT_SYMBOLS, HALF, OPAQUE_RATIONAL, POWER, Call, Expr, Product, Sum, has_minus_sign, symbols

TEXT_RELATIONS = {"Lt": "<", "Gt": ">", "Le": "<=", "Ge": ">="}
TEXT_CONNECTIVES = {"And": " & ", "Or": " | "}
UNQUOTED_CONSTANTS = CONSTANT_SYMBOLS | {
    "oo",
    "Catalan",
    "EulerGamma",
}  # a symbol of such a name is quoted in the tree itself


def integer_text(value: int) -> str:
    """Python refuses to print integers of thousands of digits."""
    return str(value) if value.bit_length() < 2000 else str(fmpz(value))


def terms_in_print_order(terms: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Two terms are turned round if that saves a minus sign: 1 - x."""
    return terms[::-1] if len(terms) == 2 and has_minus_sign(terms[0]) and not has_minus_sign(terms[1]) else terms


def text_with_symbols(expression: Expr, own: CallerSymbols) -> str:
    """Text that `sympify` reads as the tree, whose names may stand for the caller's objects: beta is Symbol('beta')."""
    names = symbols(expression) - UNQUOTED_CONSTANTS
    spellings = {name: sympify_safe_name(name) for name in names if name.isidentifier()}
    spellings |= {name: sympy_text(name, value) for name, value in own if name in names}
    changed = {name: spelling for name, spelling in spellings.items() if spelling != name}
    return text(_rename_symbols(expression, changed) if changed else expression)


def _rename_symbols(node: Expr, names: dict[str, str]) -> Expr:
    """The tree with other names, and with its terms and factors in the same order."""
    if isinstance(node, Sum):
        return Sum(tuple(_rename_symbols(term, names) for term in node.terms))
    if isinstance(node, Product):
        return Product(node.coefficient, tuple((_rename_symbols(base, names), k) for base, k in node.factors))
    if isinstance(node, Call):
        return Call(node.name, tuple(_rename_symbols(argument, names) for argument in node.arguments))
    return names.get(node, node) if isinstance(node, str) else node


def text(expression: Expr) -> str:
    """SymPy's syntax for the tree. Names are written as they are."""
    if isinstance(expression, str):
        return expression
    if type(expression) is int:
        return integer_text(expression)
    if isinstance(expression, Product):
        return _product_text(expression)
    if isinstance(expression, Sum):
        first, *rest = map(text, terms_in_print_order(expression.terms))
        return first + "".join([f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest])
    if isinstance(expression, Call):
        name, arguments = expression.name, list(map(text, expression.arguments))
        if name in TEXT_RELATIONS:
            return f" {TEXT_RELATIONS[name]} ".join(arguments)
        if name == POWER:
            return "**".join(map(_power_operand_text, expression.arguments, arguments))
        if name in TEXT_CONNECTIVES:
            return TEXT_CONNECTIVES[name].join(map(_logic_operand_text, expression.arguments, arguments))
        if name == OPAQUE_RATIONAL:
            return f"({arguments[0]})"
        if name == "Tuple":
            return f"({', '.join(arguments)}{',' * (len(arguments) == 1)})"
        return f"{name}({', '.join(arguments)})"
    top = integer_text(expression.numerator)
    return top if expression.denominator == 1 else f"{top}/{integer_text(expression.denominator)}"


def _power_operand_text(node: Expr, shown: str) -> str:
    """As a base or an exponent."""
    is_atom = isinstance(node, str) or (isinstance(node, Call) and node.name != POWER) or shown.isdigit()
    is_root = isinstance(node, Product) and node.coefficient == 1 and [k for _, k in node.factors] == [HALF]
    return shown if is_atom or is_root else f"({shown})"


def _logic_operand_text(condition: Expr, shown: str) -> str:
    """In Python, & and | bind more tightly than < does."""
    return (
        f"({shown})" if isinstance(condition, Call) and condition.name in TEXT_RELATIONS | TEXT_CONNECTIVES else shown
    )


def _product_text(product: Product) -> str:
    top, bottom = product.coefficient.as_integer_ratio()
    above = [integer_text(abs(top))] if abs(top) != 1 else []
    below = [integer_text(bottom)] if bottom != 1 else []
    for base, exponent in product.factors:
        p, q = exponent.as_integer_ratio()
        (above if p > 0 else below).append(base if type(base) is str and p == q else _power_text(base, abs(p), q))
    result = "-" * (top < 0) + ("*".join(above) or "1")
    return result if not below else f"{result}/{below[0]}" if len(below) == 1 else f"{result}/({'*'.join(below)})"


def _power_text(base: Expr, top: int, bottom: int) -> str:
    """base**(top/bottom), for a positive exponent in lowest terms."""
    inner = text(base)
    if top == 1 and bottom == 2:
        return "I" if inner == "-1" else f"sqrt({inner})"
    if type(base) is Sum:
        inner = f"({inner})"
    elif type(base) is not str and (top > 1 or bottom > 1 or type(base) is not Call):
        inner = _power_operand_text(base, inner)
    return f"{inner}**({top}/{bottom})" if bottom > 1 else f"{inner}**{top}" if top > 1 else inner
