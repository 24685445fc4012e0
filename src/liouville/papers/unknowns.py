"""`elementary_for`: the values of some constants that make an integral elementary (Chebyshev, Günther).

The part of the second kind has to vanish, and the rest has to be a sum of logarithmic differentials. Both conditions
are linear, once it is known which logarithms there are.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..algebra.tower import Element
from ..api import indefinite, undecided
from ..deadline import within
from ..errors import InputError
from ..models.decision import build_model
from ..models.model import Model
from ..models.problem import Problem, Unsettled
from ..reading import read_name
from ..results import Reason, Result, Status, as_sympy
from ..syntax.latex import latex
from ..syntax.printer import text
from ..syntax.source import Source
from ..syntax.tree import Expr, Product, children, rebuild, symbols
from .display import aligned
from .pieces import Piece
from .sheets import read_indefinite, sheets
from .span import logarithmic_span, residual

OBSTACLES = {
    "second_kind": "a multiple pole is left that no algebraic function removes (Liouville, Hermite)",
    "not_torsion": "the residues call for a logarithm whose divisor is not torsion (Abel, Chebyshev)",
    "first_kind": "after the logarithms a differential without poles is left (Liouville, Abel)",
}
UNRELATED = Reason(
    "relations",
    "The unknowns move the residues at two or more divisors of infinite order, and a relation between those that "
    "would give further values was neither found nor excluded.",
)


@dataclass(frozen=True, repr=False)
class ResultFor(Result):
    """The integral at the `values`. If it is not elementary, then for no values, and the unknowns stay as they are."""

    _values: tuple[tuple[str, Expr], ...] | None = field(default=None, kw_only=True)

    @property
    def values(self) -> Mapping[Any, Any] | None:
        """Each dependent unknown's symbol, with its value in terms of the free ones. None unless elementary."""
        if self._values is None:
            return None
        return {as_sympy(name, self._symbols): as_sympy(value, self._symbols) for name, value in self._values}

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {text(value)}" for name, value in self._values or ())
        return f"<{self.status}{' for ' * bool(values)}{values}: {self}>"

    def _repr_latex_(self) -> str:
        return aligned(
            [*(f"{latex(name)} = {latex(value)}" for name, value in self._values or ()), latex(self._answer)]
        )


def elementary_for(
    f: Any, x: Any, unknowns: Iterable[Any], *, where: Mapping[Any, Any] | None = None, timeout: float | None = None
) -> ResultFor:
    """Find all values of the unknowns, in which f has to be linear, for which its integral is elementary.

    The result is the integral at those values, and has them as `values`. `nonelementary` means for no values.

    >>> elementary_for("(x + c)/sqrt(x**4 + 2*x**2 - 4*x + 1)", "x", ["c"]).values
    {c: -1/5}
    """
    problem = read_indefinite(f, x, where)
    known = {symbol.name: symbol for symbol in problem.symbols}
    given = [unknowns] if isinstance(unknowns, str) or not isinstance(unknowns, Iterable) else unknowns
    names = list(dict.fromkeys(read_name(name, known) for name in given))
    problem = replace(problem, symbols=tuple(known.values()))
    _require_linear(problem, names)
    try:
        return within(timeout, _elementary_for, problem, names)
    except TimeoutError:
        return _extended(undecided(problem, Reason("timeout", f"The {timeout:g} seconds ran out.")))


def _require_linear(problem: Problem, names: list[str]) -> None:
    source = problem.integrand
    for name in names:
        if name == problem.variable or name in problem.where:
            raise InputError(f"{name} is not a constant, so it cannot be an unknown")
        for equation in problem.where.values():
            if name in symbols(equation.tree):
                raise equation.error(f"the unknown {name} cannot be in an equation", name)
        if name not in symbols(source.tree):
            raise InputError(f"the unknown {name} is not in the integrand")

    def has_unknown(node: Expr) -> bool:
        inside = [has_unknown(child) for child in children(node)]
        if isinstance(node, Product) and [k for (_, k), has in zip(node.factors, inside) if has] not in ([], [1]):
            raise source.error(f"this has to be linear in {', '.join(names)}", node)
        return node in names or any(inside)

    has_unknown(source.tree)


def _extended(result: Result, **changes: Any) -> ResultFor:
    return ResultFor(**{part.name: getattr(result, part.name) for part in fields(result)} | changes)


class Impossible(Exception):
    """The equations have no solution. The argument is the kind of the obstacle."""


class Equations:
    """Linear equations in some of a model's parameters, kept solved."""

    def __init__(self, model: Model, unknowns: list[str]):
        self.base = base = model.tower.base()
        self.names = [next(name for name in base.names if model.values[unknown].involves(name)) for unknown in unknowns]
        self.values: dict[str, Element] = {}

    def apply(self, element: Element) -> Element:
        tower = element.tower
        return element.substitute({name: tower(value) for name, value in self.values.items()}, tower)

    def parts(self, element: Element) -> list[Element]:
        """The coefficient of each unknown, and what is left without them."""
        tower, element = element.tower, self.apply(element)
        slopes = [element.partial(tower.names.index(name)) for name in self.names]
        return [*slopes, element.substitute(dict.fromkeys(self.names, tower.zero), tower)]

    def require_zero(self, polynomial: Element, obstacle: str) -> None:
        tower = polynomial.tower
        for coefficient in polynomial.terms(tower.names[tower.main]).values():
            if not (equation := self.apply(coefficient)):
                continue
            if (name := next((name for name in self.names if equation.involves(name)), None)) is None:
                raise Impossible(obstacle)
            value = tower[name] - equation / equation.partial(tower.names.index(name))
            if any(value.involves(other) for other in tower.names if other not in self.base.names):
                raise Unsettled("the values differ from one branch of the radicals to another")
            self.values[name] = self.base(value)
            self.values = {other: self.apply(old) for other, old in self.values.items()}


def _elementary_for(problem: Problem, unknowns: list[str]) -> ResultFor:
    try:
        model = build_model(problem)
        equations = Equations(model, unknowns)
        found = sheets(model, lambda piece: piece.curve.genus > 0)
        # Only a branch that is taken may exclude a value. The others have their say when the integral is decided.
        pieces = [piece for sheet in found if sheet.is_reached for piece in sheet.pieces if piece.curve.genus]
        is_complete = _solve(pieces, equations)
    except Unsettled as cause:
        return _extended(undecided(problem, Reason("branch", f"The outcome depends on a branch: {cause}.")))
    except Impossible as impossible:
        kind, values = impossible.args[0], None
        reason = Reason(kind, f"For all values of {', '.join(unknowns)}, {OBSTACLES[kind]}.")
    else:
        if not is_complete:
            return _extended(undecided(problem, UNRELATED))
        named = zip(unknowns, equations.names)
        values = {unknown: model.speller(equations.values[name]) for unknown, name in named if name in equations.values}
    if values != {} and len(model.transcendental) > 1:
        sentence = f"The values depend on whether {' and '.join(model.transcendental)} are related, which is not known."
        return _extended(undecided(problem, Reason("transcendental", sentence)))
    if values is None:
        return _extended(indefinite(problem), status=Status.NONELEMENTARY, reason=reason)
    tree = rebuild(problem.integrand.tree, lambda name: values.get(name, name))
    if (result := indefinite(replace(problem, integrand=Source(tree)))).status == Status.ELEMENTARY:
        return _extended(result, _values=tuple(values.items()))
    return _extended(undecided(problem, Reason("branch", "The values depend on branches that may never be taken.")))


def _solve(pieces: list[Piece], equations: Equations) -> bool:
    """Impose each piece's conditions; return whether all are known. Those of one piece may simplify another."""
    for piece in pieces:
        equations.require_zero(residual(piece.kinds.second, []), "second_kind")
    while pieces:
        waiting = []
        for piece in pieces:
            holomorphic, remainder = piece.curve.holomorphic(), piece.traceless(piece.remainder)
            if (span := logarithmic_span(piece, equations.parts(remainder))) is None:
                waiting.append(piece)
                continue
            equations.require_zero(residual(remainder, span + holomorphic), "not_torsion")
            equations.require_zero(residual(remainder, span), "first_kind")
        if len(waiting) == len(pieces):
            return False
        pieces = waiting
    return True
