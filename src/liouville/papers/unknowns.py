"""`elementary_for`: the values of some constants that make an integral elementary (Chebyshev, Günther).

The part of the second kind has to vanish, and the rest has to be a sum of logarithmic differentials. Both conditions
are linear, once it is known which logarithms there are.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import compress
from typing import Any

from ..algebra.element import Element
from ..api import indefinite, reason_for, solved, undecided
from ..errors import InputError
from ..models.decision import build_model
from ..models.model import Model
from ..models.problem import Problem, Unsettled
from ..reading import read_name
from ..results import Reason, Result, Status, as_sympy
from ..syntax.latex import latex
from ..syntax.printer import text
from ..syntax.tree import Call, Expr, Product, children, rebuild, symbols
from .pieces import Piece
from .sheets import read_indefinite, sheets
from .span import logarithmic_span, residual

OBSTACLES = {
    "second_kind": "a multiple pole is left that no algebraic function removes (Liouville, Hermite)",
    "not_torsion": "the residues call for a logarithm whose divisor is not torsion (Abel, Chebyshev)",
    "first_kind": "after the logarithms a differential without poles is left (Liouville, Abel)",
}
UNRELATED = (
    "The unknowns move the residues at two or more divisors of infinite order, and a relation between those was "
    "neither found nor excluded."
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
        values = _listed(self._values or ())
        return f"<{self.status}{' for ' * bool(values)}{values}: {self}>"

    def _repr_latex_(self) -> str:
        values = r",\ ".join(f"{latex(name)} = {latex(value)}" for name, value in self._values or ())
        return f"For ${values}$: " * bool(values) + super()._repr_latex_()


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
        return solved(_elementary_for, problem, timeout, names)
    except (TimeoutError, ChildProcessError) as error:
        if timeout is None:  # the caller's own alarm
            raise
        return _extended(undecided(problem, reason_for(error)))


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
        powers = [k for (_, k), has in zip(node.factors, inside) if has] if isinstance(node, Product) else []
        if powers not in ([], [1]) or (isinstance(node, Call) and any(inside)):
            raise source.error(f"this has to be linear in {', '.join(names)}", node)
        return node in names or any(inside)

    has_unknown(source.tree)


def _extended(result: Result, **changes: Any) -> ResultFor:
    return ResultFor(**{part.name: getattr(result, part.name) for part in fields(result)} | changes)


def _listed(values: Iterable[tuple[str, Expr]]) -> str:
    return ", ".join(f"{name} = {text(value)}" for name, value in values)


class Equations:
    """Linear equations in some of a model's parameters, kept solved. `obstacle` names the first that fails."""

    def __init__(self, model: Model, unknowns: list[str]):
        self.base = base = model.tower.base()
        self.names = [next(p for p in base.parameters if base[p] == base(model.values[name])) for name in unknowns]
        self.values: dict[str, Element] = {}
        self.obstacle: str | None = None
        self.are_necessary = True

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
                self.obstacle = self.obstacle or obstacle
                return
            value = tower[name] - equation / equation.partial(tower.names.index(name))
            if any(value.involves(other) for other in tower.names if other not in self.base.names):
                raise Unsettled("the values differ from one branch of the radicals to another")
            self.values[name] = self.base(value)
            self.values = {other: self.apply(old) for other, old in self.values.items()}


def _elementary_for(problem: Problem, unknowns: list[str]) -> ResultFor:
    def gives_up(kind: str, sentence: str) -> ResultFor:
        return _extended(undecided(problem, Reason(kind, sentence)))

    try:
        model = build_model(problem)
        equations = Equations(model, unknowns)
        found = sheets(model, lambda piece: piece.curve.genus > 0)
        # Only a branch that is taken may exclude a value. The others have their say when the integral is decided.
        _solve([p for sheet in found if sheet.is_reached for p in sheet.pieces if p.curve.genus], equations)
    except Unsettled as cause:
        return gives_up(cause.kind, f"The outcome is not settled: {cause}.")
    named = zip(unknowns, equations.names)
    values = {unknown: model.speller(equations.values[name]) for unknown, name in named if name in equations.values}
    if not equations.are_necessary:
        some = f" It is elementary for {_listed(values.items())}, and may be for other values."
        return gives_up("relations", UNRELATED + some * (equations.obstacle is None and len(found) == 1))
    if (values or equations.obstacle) and len(constants := model.transcendental) > 1:
        return gives_up("transcendental", f"The values depend on whether {' and '.join(constants)} are related.")
    if kind := equations.obstacle:
        reason = Reason(kind, f"For all values of {', '.join(unknowns)}, {OBSTACLES[kind]}.")
        return _extended(indefinite(problem), status=Status.NONELEMENTARY, reason=reason)
    tree = rebuild(problem.integrand.tree, lambda name: values.get(name, name))
    integrand = problem.integrand._replace(tree=tree, words=None, spans=())
    if (result := indefinite(replace(problem, integrand=integrand))).status == Status.ELEMENTARY:
        return _extended(result, _values=tuple(values.items()))
    return gives_up("branch", "The values depend on branches that the radicals may never take.")


def _solve(pieces: list[Piece], equations: Equations) -> None:
    """Impose each piece's conditions. One whose logarithms are not all known waits, as the others may simplify it."""
    for piece in pieces:
        equations.require_zero(residual(piece.kinds.second, []), "second_kind")
    while pieces and not equations.obstacle:
        spans = [logarithmic_span(piece, equations.parts(piece.traceless(piece.remainder))) for piece in pieces]
        equations.are_necessary &= any(span.is_whole for span in spans)
        ready = [span.is_whole or not equations.are_necessary for span in spans]
        for piece, span in compress(zip(pieces, spans), ready):
            remainder = piece.traceless(piece.remainder)
            equations.require_zero(residual(remainder, span.basis + piece.curve.holomorphic()), "not_torsion")
            equations.require_zero(residual(remainder, span.basis), "first_kind")
        pieces = [piece for piece, done in zip(pieces, ready) if not done]
