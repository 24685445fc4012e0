"""Pickles of format 1, which name that release's private classes by their modules.

Each old module that is gone is stood in for, so its name cannot be used again. An old result becomes one of today's as
its state is set. Unless its steps had been asked for, it has no working: that is noted when it is first needed, by
doing the integral again.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any, Self

from .. import real
from ..forms.conditions import divisors, in_parameters
from ..papers.working import Passage, Working, note, noted
from ..reading.problem import Problem
from ..reading.source import Source
from ..results.integrals import Convergence, DefiniteResult, Result
from ..results.questions import ContinuedFraction, Decomposition, ResultFor, Substitution, Substitutions
from ..results.reason import Reason
from ..results.step import Step
from ..syntax.to_sympy import Symbols
from ..syntax.tree import Expr, calls_in
from .integrate import solved
from .pipeline import given_up, integral

State = dict[str, Any]


class _Source(tuple[Any, ...]):
    """A named tuple that began with the tree."""

    def __new__(cls, *items: object) -> Self:
        return super().__new__(cls, items)


MODULES: dict[str, dict[str, type]] = {
    "syntax.lexer": {"Words": SimpleNamespace},
    "syntax.source": {"Source": _Source},
    "models.problem": {"Problem": SimpleNamespace},
    "definite.interval": {"Interval": SimpleNamespace},
    "definite.result": {"DefiniteResult": DefiniteResult, "Convergence": Convergence},
    "papers.steps": {"Step": Step},
    "papers.continued": {"ContinuedFraction": ContinuedFraction},
    "papers.decomposition": {"Decomposition": Decomposition},
    "papers.unknowns": {"ResultFor": ResultFor},
    "papers.substitution": {"Substitution": Substitution, "Substitutions": Substitutions},
}


def install() -> None:
    """Let `pickle` find the old names. Only format 1 sets a result's state."""
    for name, members in MODULES.items():
        vars(sys.modules.setdefault(f"liouville.{name}", ModuleType(f"liouville.{name}"))).update(members)
    for kind in (Reason, Step, Result, DefiniteResult, Decomposition, ContinuedFraction):
        kind.__setstate__ = _migrate  # type: ignore[union-attr]


def _migrate(self: Any, old: State) -> None:
    """Set a result's fields from an old state. Those that kept their names and meanings are copied."""
    state = old | {"_symbols": _symbols(getattr(old.get("_problem"), "symbols", ()) or old.get("_symbols", ()))}
    if isinstance(self, DefiniteResult):
        state |= _definite(state)
    elif isinstance(self, ContinuedFraction):
        state["_problem"] = _problem(old["_problem"])
    elif isinstance(self, Result) and old.get("_problem"):
        problem = _problem(old["_problem"])
        state["_arguments"] = problem.arguments
        state["_working"] = _kept(problem, old["steps"]) if "steps" in old else _later(problem, state)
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


def _definite(state: State) -> State:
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
    return new | {"_working": _later(problem, state | new)}


def _denominators(exact: Expr, problem: Problem) -> tuple[Expr, ...]:
    """What a value divides by, unless the assumptions keep it from 0."""
    region = real.assumptions.Assumptions(problem).plain
    return tuple(part for part in in_parameters(divisors(exact), problem) if 0 in region.signs(part))


def _assuming(problem: Problem, symbols: Symbols) -> Problem:
    """The problem with the assumptions that only its SymPy symbols had."""
    if not symbols:
        return problem
    from ..reading.sympy_facts import with_facts

    return with_facts(problem, dict(symbols)).without_symbols()


def _kept(problem: Problem, steps: Iterable[Step]) -> Working:
    """The working whose steps are those that were stored."""
    return Working(problem, (Passage(tuple(note(step.sentence, *step._equations) for step in steps)),))


def _later(problem: Problem, state: State) -> Callable[[], Working | None]:
    return partial(_noted, problem, state["_symbols"], state.get("_timeout"), state["_answer"])


def _noted(problem: Problem, symbols: Symbols, timeout: float | None, answer: Expr) -> Working | None:
    """Today's working. That of an indefinite integral ends in the answer that was stored."""
    problem = _assuming(problem, symbols)
    working = noted(solved(integral, problem, timeout, partial(given_up, problem))._working)
    if not working or problem.limits:
        return working
    *passages, ((*notes, last), *_) = working.passages
    last = last._replace(equations=((problem.unevaluated(), answer),))
    return working._replace(passages=(*passages, Passage((*notes, last))))
