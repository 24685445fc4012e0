"""Pickles of format 1, which name that release's private classes by their modules.

Each old module that is gone is stood in for, so its name cannot be used again. An old result becomes one of today's as
its state is set. Unless its steps had been asked for, it has no working: that is noted when it is first needed, by
doing the integral again.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial, partialmethod
from types import ModuleType, SimpleNamespace
from typing import Any, Self

from .. import cases
from ..expr.to_sympy import Symbols
from ..expr.tree import Expr, calls_in
from ..parse.problem import Problem
from ..parse.source import Source
from ..render.conditions import divisors, in_parameters
from ..steps.working import Passage, Working, note, noted
from .integrals import DefiniteResult, Result
from .step import Step
from .storage import RECORDS, SEQUENCES

State = dict[str, Any]
Integrator = Callable[[Problem, float | None], Result | DefiniteResult]  # it takes a problem and a time limit


class _Source(tuple[Any, ...]):
    """A named tuple that began with the tree."""

    def __new__(cls, *items: object) -> Self:
        return super().__new__(cls, items)


# What this release makes of the classes that are gone. Any other class is the one that `storage` has under its name.
STAND_INS = {"Words": SimpleNamespace, "Source": _Source, "Problem": SimpleNamespace, "Interval": SimpleNamespace}
MODULES: dict[str, tuple[str, ...]] = {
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
MIGRATED = ("Reason", "Step", "Result", "DefiniteResult", "Decomposition", "ContinuedFraction")


def install(integrator: Integrator) -> None:
    """Let `pickle` find the classes of format 1 under their old names, once all result classes are defined.

    The `integrator` is used to do an integral again, if its steps are asked for and were not stored.
    """
    classes = SEQUENCES | RECORDS | STAND_INS
    for module_name, class_names in MODULES.items():
        module = sys.modules.setdefault(f"liouville.{module_name}", ModuleType(f"liouville.{module_name}"))
        vars(module).update({name: classes[name] for name in class_names})
    for name in MIGRATED:  # only format 1 sets a result's state
        classes[name].__setstate__ = partialmethod(_migrate, integrator=integrator)  # type: ignore[attr-defined]


def _migrate(self: Any, old: State, integrator: Integrator) -> None:
    """Set a result's fields from its state in format 1. Fields that kept their names and meanings are copied."""
    state = old | {"_symbols": _symbols(getattr(old.get("_problem"), "symbols", ()) or old.get("_symbols", ()))}
    if isinstance(self, DefiniteResult):
        state |= _definite(state, integrator)
    elif old.get("_problem"):
        state["_problem"] = problem = _problem(old["_problem"])
        if isinstance(self, Result):
            state["_arguments"] = problem.arguments
            state["_working"] = _kept(problem, old["steps"]) if "steps" in old else _later(problem, state, integrator)
    self.__init__(**{part.name: state[part.name] for part in fields(self) if part.name in state})


def _symbols(old: Iterable[Any]) -> Symbols:
    """Each symbol went by its name, but for those that SymPy has for its own constants."""
    return tuple((f"Symbol({s.name!r})" if s.name in ("pi", "E", "oo", "True", "I") else s.name, s) for s in old)


def _source(tree: Expr) -> Source:
    return Source(tree, calls=tuple(calls_in(tree)))


def _problem(old: SimpleNamespace) -> Problem:
    """The first pickles of format 1 have no `facts` or `integers`."""
    where = {name: _source(source[0]) for name, source in old.where.items()}
    known = {name: getattr(old, name) for name in ("positive", "facts", "integers") if hasattr(old, name)}
    return Problem(_source(old.integrand[0]), old.variable, where, **known)


def _definite(state: State, integrator: Integrator) -> State:
    """The fields that a definite result did not have. It kept its integral as an interval."""
    old, exact = state["_interval"], state["_exact"]
    problem = Problem(
        _source(old.integrand), old.variable, positive=old.positive, limits=(_source(old.lower), _source(old.upper))
    )
    whole = problem.unevaluated()
    new = {"_integral": whole, "_answer": whole if exact is None else exact}
    if state["reason"]:
        return new
    new["_conditions"] = () if exact is None else _denominators(exact, _assuming(problem, state["_symbols"]))
    return new | {"_working": _later(problem, state | new, integrator)}


def _denominators(exact: Expr, problem: Problem) -> tuple[Expr, ...]:
    """What a value divides by, unless the assumptions keep it from 0."""
    region = cases.assumptions.Assumptions(problem).plain
    return tuple(part for part in in_parameters(divisors(exact), problem) if 0 in region.signs(part))


def _assuming(problem: Problem, symbols: Symbols) -> Problem:
    """The problem with the assumptions that only its SymPy symbols had."""
    if not symbols:
        return problem
    from ..parse.sympy_input.facts import with_facts

    return with_facts(problem, dict(symbols)).without_symbols()


def _kept(problem: Problem, steps: Iterable[Step]) -> Working:
    """The working whose steps are those that were stored."""
    return Working(problem, (Passage(tuple(note(step.sentence, *step._equations) for step in steps)),))


def _later(problem: Problem, state: State, integrator: Integrator) -> Callable[[], Working | None]:
    return partial(_noted, integrator, problem, state["_symbols"], state.get("_timeout"), state["_answer"])


def _noted(
    integrator: Integrator, problem: Problem, symbols: Symbols, timeout: float | None, answer: Expr
) -> Working | None:
    """Today's working. That of an indefinite integral ends in the answer that was stored."""
    problem = _assuming(problem, symbols)
    working = noted(integrator(problem, timeout)._working)
    if not working or problem.limits:
        return working
    *passages, ((*notes, last), *_) = working.passages
    last = last._replace(equations=((problem.unevaluated(), answer),))
    return working._replace(passages=(*passages, Passage((*notes, last))))
