"""An answer as a Python function of numbers or arrays. Importing this module imports NumPy and SciPy."""

from __future__ import annotations

from collections.abc import Mapping
from math import nan, prod
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from ..errors import InputError
from ..expr.binding import free
from ..expr.to_sympy import CallerSymbols, using_sympy
from ..expr.tree import INFINITY, Call, Expr, children
from ..parse.vocabulary import ALIASES, GREEK_LETTERS
from .storage import InStoredFormat

try:
    import numpy as np

    from ..numeric.arrays.doubles import Array
    from ..numeric.arrays.evaluation import ArrayFormula
    from ..numeric.quadrature.adaptive import ArrayQuadrature
except ImportError:
    raise InputError('function() needs NumPy and SciPy: install liouville with its extra "numeric"') from None

if TYPE_CHECKING:
    import sympy


class Function:
    """The variable of an antiderivative is the first argument, and parameters are keywords. Arrays are broadcast."""

    def __init__(self, answer: Expr, variable: str | None, names: tuple[str, ...], symbols: CallerSymbols):
        """`names` are the problem's, which may be given even if the answer does without them."""
        self._pickle_arguments, self._variable = (answer, variable, names, symbols), variable
        is_integral = isinstance(answer, Call) and answer.name == "Integral"
        self._evaluate = ArrayQuadrature(answer) if is_integral else ArrayFormula(answer, variable)  # type: ignore[arg-type]
        self._used_names = _free_symbols(answer).union([variable] if variable else [])
        own = {name: value for name, value in symbols if name in self._used_names or name in names}
        # A constant such as erf(a) is worked out from its parts. Any other name is an argument.
        self._derived_constants = {
            name: (own[name], parts)
            for name in own
            if (parts := _constant_dependencies(own[name], symbols)) is not None
        }
        objects = own | {name: part for _, parts in self._derived_constants.values() for name, part in parts.items()}
        self._keyword_by_name = _assign_keywords(
            {*names, *self._used_names, *objects} - self._derived_constants.keys(), objects
        )
        self._required_names = {
            part
            for name in self._used_names
            for part in (self._derived_constants[name][1] if name in self._derived_constants else [name])
        }

    def __reduce__(self) -> tuple[object, ...]:
        answer, *others = self._pickle_arguments
        return Function, (InStoredFormat(answer), *others)

    def __repr__(self) -> str:
        shown = [self._keyword_by_name[self._variable]] if self._variable else []
        keywords = sorted(self._keyword_by_name[name] for name in self._required_names - {self._variable})
        return f"<function of ({', '.join([*shown, *['*'] * bool(keywords), *keywords])})>"

    def __call__(self, /, *variable: Any, **keywords: Any) -> Any:
        given = {
            name: _to_array(self._keyword_by_name[name], value)
            for name, value in self._bind_arguments(variable, keywords).items()
        }
        try:
            shape = np.broadcast_shapes(*(value.shape for value in given.values()))
        except ValueError:
            shapes = ", ".join(f"{self._keyword_by_name[name]} {value.shape}" for name, value in given.items())
            raise InputError(f"these shapes cannot be broadcast together: {shapes}") from None
        if not prod(shape):
            return np.empty(shape)
        with np.errstate(all="ignore"):
            for name in self._used_names & self._derived_constants.keys():
                constant, parts = self._derived_constants[name]
                given[name] = _to_array(
                    name, _evaluate_by_sympy(constant, {part: given[key] for key, part in parts.items()})
                )
            scalars = {name: given[name].item() for name in self._used_names if given[name].size == 1}
            arrays = {name: np.broadcast_to(given[name], shape).ravel() for name in self._used_names - scalars.keys()}
            values = self._evaluate(scalars, arrays, prod(shape) if arrays else 1)
        return (values.reshape(shape) if arrays else np.full(shape, values[0])) if shape else values.item()

    def _bind_arguments(self, variable: tuple[object, ...], keywords: Mapping[str, object]) -> dict[str, object]:
        """The arguments by their names in the tree."""
        if len(variable) > bool(self._variable):
            raise InputError(f"parameters are given by keyword, to a {self!r}")
        bound = {str(self._variable): value for value in variable}
        names = {
            spell(keyword): name
            for spell in (_normalise_keyword, str)
            for name, keyword in self._keyword_by_name.items()
        }
        for keyword, value in keywords.items():
            if (name := names.get(keyword) or names.get(_normalise_keyword(keyword))) is None:
                raise InputError(f"{keyword} is not a parameter of this {self!r}")
            if name in bound:
                raise InputError(f"{keyword} is given twice")
            bound[name] = value
        if missing := sorted(self._keyword_by_name[name] for name in self._required_names - bound.keys()):
            raise InputError(f"no value is given for {', '.join(missing)}, in a {self!r}")
        return bound


def _free_symbols(answer: Expr) -> frozenset[str]:
    """The free symbols, without the variables of a definite Integral."""
    if not (isinstance(answer, Call) and answer.name == "Integral"):
        return free(answer) - {INFINITY}
    names = free(answer.arguments[0])
    for variable, lower, upper in map(children, answer.arguments[1:]):
        names = names - {variable} | free(lower) | free(upper)
    return names - {INFINITY}


def _assign_keywords(names: set[str], objects: Mapping[str, sympy.Expr]) -> dict[str, str]:
    """Each name's keyword. A SymPy symbol goes by its own name, unless that is another's."""
    own = {name: objects[name].name for name in names if name.startswith("Symbol(") and name in objects}
    return {name: own[name] if name in own and own[name] not in names else name for name in names}


def _normalise_keyword(keyword: str) -> str:
    """One for α and alpha, and for lambda, which Python reserves, and lamda. Python normalises keywords in calls."""
    plain = normalize("NFKC", keyword).lstrip("\\")
    return GREEK_LETTERS.get(plain) or ALIASES.get(plain, plain)


def _to_array(keyword: str, value: object) -> Array:
    """Doubles, which are real if they can be."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = np.vectorize(complex, [complex])(array)
        array = array.astype(complex if array.dtype.kind == "c" else float, casting="same_kind", copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{keyword} has to be a number or an array of numbers") from None
    return array.real if np.iscomplexobj(array) and not array.imag.any() else array


def _constant_dependencies(constant: sympy.Expr, symbols: CallerSymbols) -> dict[str, sympy.Expr] | None:
    """By name, what one of the caller's constants is a known function of. None if its value is the caller's to give."""
    from ..parse.sympy_input.constants import NONPOINTWISE_OPERATORS, arbitrary_constants_in, is_arbitrary_constant

    parts, names = arbitrary_constants_in(constant), {value: name for name, value in symbols}
    if (
        is_arbitrary_constant(constant)
        or not (parts or constant.is_number)
        or (parts and constant.has(*NONPOINTWISE_OPERATORS))
    ):
        return None
    return {names.get(part, str(part)): part for part in parts}


def _evaluate_by_sympy(constant: sympy.Expr, parts: Mapping[sympy.Expr, Array]) -> Array:
    import sympy

    def value_at(*numbers: complex) -> complex:
        exact = (sympy.Integer(z.real) if z.real % 1 == z.imag == 0 else sympy.N(z, 30) for z in numbers)
        try:
            return complex(constant.xreplace(dict(zip(parts, exact))).evalf(20))
        except Exception:  # each of SymPy's functions fails in its own way
            return nan

    with using_sympy():
        return np.vectorize(value_at, [complex])(*parts.values())
