"""Pickles of format 1, which name that release's private classes by their modules.

Each old module that is gone is replaced by a stub, so its name cannot be used again. An old result is converted to the
present format as `pickle` sets its state. Unless its steps had been asked for, it has no working: that is recorded when
it is first needed, by doing the integral again.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial, partialmethod
from types import ModuleType, SimpleNamespace
from typing import Any, Self

from .. import cases
from ..expr.to_sympy import CallerSymbols
from ..expr.tree import Expr, calls_in
from ..parse.problem import Problem
from ..parse.source import Source
from ..render.conditions import denominators_in, parameter_conditions
from ..steps.working import Passage, Working, note, resolve_working
from .integrals import DefiniteResult, Result
from .step import Step
from .storage import RECORD_CLASSES, SEQUENCE_CLASSES

State = dict[str, Any]
Integrator = Callable[[Problem, float | None], Result | DefiniteResult]  # it takes a problem and a time limit


class _OldSource(tuple[Any, ...]):
    """What a `Source` of format 1 is unpickled as: a plain tuple, whose first item is the expression."""

    def __new__(cls, *items: object) -> Self:
        return super().__new__(cls, items)


# What this release makes of the classes that are gone. Any other class is the one that `storage` has under its name.
REPLACEMENT_CLASSES = {
    "Words": SimpleNamespace,
    "Source": _OldSource,
    "Problem": SimpleNamespace,
    "Interval": SimpleNamespace,
}
OLD_MODULES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("syntax", "models", "definite"), ()),  # Python imports a package before its modules
    "syntax.tree": ("Sum", "Product", "Call"),
    "syntax.lexer": ("Words",),
    "syntax.source": ("Source",),
    "models.problem": ("Problem",),
    "definite.interval": ("Interval",),
    "definite.result": ("DefiniteResult", "Convergence"),
    "papers.steps": ("Step",),
    "papers.continued": ("ContinuedFraction",),
    "papers.decomposition": ("Decomposition",),
    "papers.unknowns": ("ResultFor",),
    "papers.substitution": ("Substitution", "Substitutions"),
}
MIGRATED_CLASSES = ("Reason", "Step", "Result", "DefiniteResult", "Decomposition", "ContinuedFraction")


def install(integrator: Integrator) -> None:
    """Let `pickle` find the classes of format 1 under their old names, once all result classes are defined.

    The `integrator` is used to do an integral again, if its steps are asked for and were not stored.
    """
    classes = SEQUENCE_CLASSES | RECORD_CLASSES | REPLACEMENT_CLASSES
    for module_name, class_names in OLD_MODULES.items():
        module = sys.modules.setdefault(f"liouville.{module_name}", ModuleType(f"liouville.{module_name}"))
        vars(module).update({name: classes[name] for name in class_names})
    for name in MIGRATED_CLASSES:  # only format 1 sets a result's state
        classes[name].__setstate__ = partialmethod(_migrate, integrator=integrator)  # type: ignore[attr-defined]


def _migrate(self: Any, old: State, integrator: Integrator) -> None:
    """Set a result's fields from its state in format 1. Fields that kept their names and meanings are copied."""
    old_symbols = getattr(old.get("_problem"), "symbols", ()) or old.get("_symbols", ())
    state = old | {"_symbols": _migrate_symbols(old_symbols)}
    if isinstance(self, DefiniteResult):
        state |= _new_definite_fields(state, integrator)
    elif old.get("_problem"):
        state["_problem"] = problem = _migrate_problem(old["_problem"])
        if isinstance(self, Result):
            state["_arguments"] = problem.answer_arguments
            if "steps" in old:
                state["_working"] = _working_from_steps(problem, old["steps"])
            else:
                state["_working"] = _deferred_working(problem, state, integrator)
    self.__init__(**{field.name: state[field.name] for field in fields(self) if field.name in state})


def _migrate_symbols(old: Iterable[Any]) -> CallerSymbols:
    """Return format 1's SymPy symbols as pairs (name in expressions, symbol).

    The name is the symbol's own, except that one called like a constant, such as pi, becomes "Symbol('pi')".
    """
    return tuple((f"Symbol({s.name!r})" if s.name in ("pi", "E", "oo", "True", "I") else s.name, s) for s in old)


def _source_from_expression(expression: Expr) -> Source:
    """Return a `Source` for an expression whose input text is not known."""
    return Source(expression, calls=tuple(calls_in(expression)))


def _migrate_problem(old: SimpleNamespace) -> Problem:
    """Return the `Problem` for one of format 1. The first pickles of that format have no `facts` or `integers`."""
    where = {name: _source_from_expression(source[0]) for name, source in old.where.items()}
    assumptions = {name: getattr(old, name) for name in ("positive", "facts", "integers") if hasattr(old, name)}
    return Problem(_source_from_expression(old.integrand[0]), old.variable, where, **assumptions)


def _new_definite_fields(state: State, integrator: Integrator) -> State:
    """Return the fields that a definite result of format 1 lacks, from the `_interval` and `_exact` that it has."""
    interval, exact = state["_interval"], state["_exact"]
    problem = Problem(
        _source_from_expression(interval.integrand),
        interval.variable,
        positive=interval.positive,
        limits=(_source_from_expression(interval.lower), _source_from_expression(interval.upper)),
    )
    integral = problem.unevaluated_integral()
    new_fields = {"_integral": integral, "_answer": integral if exact is None else exact}
    if state["reason"]:
        return new_fields
    if exact is None:
        new_fields["_conditions"] = ()
    else:
        new_fields["_conditions"] = _nonzero_conditions(exact, _with_symbol_assumptions(problem, state["_symbols"]))
    return new_fields | {"_working": _deferred_working(problem, state | new_fields, integrator)}


def _nonzero_conditions(exact: Expr, problem: Problem) -> tuple[Expr, ...]:
    """Return the expressions in the parameters that a value divides by, unless the assumptions keep them from 0."""
    region = cases.assumptions.Assumptions(problem).algebraic_region
    conditions = parameter_conditions(denominators_in(exact), problem)
    return tuple(condition for condition in conditions if 0 in region.signs(condition))


def _with_symbol_assumptions(problem: Problem, symbols: CallerSymbols) -> Problem:
    """Return the problem with the assumptions that only its SymPy symbols had, such as positive=True."""
    if not symbols:
        return problem
    from ..parse.sympy_input.facts import with_sympy_facts

    return with_sympy_facts(problem, dict(symbols)).without_sympy_symbols()


def _working_from_steps(problem: Problem, steps: Iterable[Step]) -> Working:
    """Return a working that gives exactly these stored steps."""
    return Working(problem, (Passage(tuple(note(step.sentence, *step._equations) for step in steps)),))


def _deferred_working(problem: Problem, state: State, integrator: Integrator) -> Callable[[], Working | None]:
    """Return a call that will give an old result's working, by doing the integral again."""
    return partial(_recompute_working, integrator, problem, state["_symbols"], state.get("_timeout"), state["_answer"])


def _recompute_working(
    integrator: Integrator, problem: Problem, symbols: CallerSymbols, timeout: float | None, answer: Expr
) -> Working | None:
    """Do the integral again and return its working, or None if it has none.

    For an indefinite integral, the last equation is changed to end in the `answer` that was stored.
    """
    problem = _with_symbol_assumptions(problem, symbols)
    working = resolve_working(integrator(problem, timeout)._working)
    if not working or problem.limits:
        return working
    *passages, last_passage = working.passages
    *notes, last_note = last_passage.notes
    last_note = last_note._replace(equations=((problem.unevaluated_integral(), answer),))
    return working._replace(passages=(*passages, Passage((*notes, last_note))))
