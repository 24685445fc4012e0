"""An integrand with all that is known about its symbols."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from ..algebra.caching import cached
from ..expr.to_sympy import CallerSymbols
from ..expr.tree import CONSTANT_SYMBOLS, INFINITY, Call, Expr, call, rebuild, symbols
from ..numeric.sample import Sample
from ..signs.condition import RELATION_SIGNS, Condition
from .source import Source

if TYPE_CHECKING:
    from ..signs.region import Region

SIGN_FACTS = {
    "negative": RELATION_SIGNS["Lt"],
    "nonnegative": RELATION_SIGNS["Ge"],
    "nonpositive": RELATION_SIGNS["Le"],
}


class Range(NamedTuple):
    """A variable of a multiple integral, with its limits. They may hold the variables of the ranges outside it."""

    variable: str
    lower: Source
    upper: Source

    def without_input_text(self) -> Range:
        return Range(self.variable, self.lower.without_input_text(), self.upper.without_input_text())

    def as_expression(self) -> Call:
        return call("Tuple", self.variable, rebuild(self.lower.tree), rebuild(self.upper.tree))


@dataclass(frozen=True)
class Problem:
    """`where` has the equations of further algebraic functions; the symbols in `positive` are known to be so.

    `limits` are those of a definite integral: each is `oo`, `-oo` or a tree without that symbol and without the
    variable. A multiple integral has those of its innermost range there, and the others in `outer`, inner ones first.

    `facts` are pairs of a name and what else is known of it: that it is rational, real, nonreal, negative,
    nonnegative or nonpositive, was declared complex, or was substituted for a function. `integers` has some allowed
    values of each symbol that is an integer.

    Each of the `assumptions` is one relation between the parameters: Lt, Le, Gt, Ge or Ne. During the work,
    the `region` has all that is known of their signs, and the `point` has values that lie in it.

    The names in `dependent` stand for constants such as Max(a, b), which may be related to the others in any way.
    `samples` has their values at a few points, with those of the symbols in them.

    `symbols` are the caller's SymPy objects, which only results use. With `is_literal`, answers are written without
    any attempt to shorten them.
    """

    integrand: Source
    variable: str
    where: dict[str, Source] = field(default_factory=dict)
    positive: frozenset[str] = frozenset()
    symbols: CallerSymbols = ()
    limits: tuple[Source, Source] | None = None
    facts: frozenset[tuple[str, str]] = frozenset()
    integers: tuple[tuple[str, tuple[int, ...]], ...] = ()
    dependent: frozenset[str] = frozenset()
    samples: tuple[dict[str, complex], ...] = ()
    is_literal: bool = False
    assumptions: tuple[Source, ...] = ()
    region: Region | None = None
    point: tuple[tuple[str, Fraction], ...] = ()
    outer: tuple[Range, ...] = ()

    @property
    def ranges(self) -> tuple[Range, ...]:
        """All of them, innermost first. An indefinite integral has none."""
        return (Range(self.variable, *self.limits), *self.outer) if self.limits else ()

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.integrand, *self.where.values(), *(end for own in self.ranges for end in own[1:])

    @cached
    def names(self) -> frozenset[str]:
        """The variables, and the symbols in the integrand, its equations and its limits."""
        variables = frozenset({self.variable, *(own.variable for own in self.outer)})
        return variables.union(*(symbols(source.tree) for source in self.sources))

    @cached
    def normalised_integrand(self) -> Expr:
        """The integrand's tidy tree. Raises InputError as `Source.tidy` does."""
        return self.integrand.normalised()

    @property
    def answer_arguments(self) -> tuple[str, ...]:
        """What an answer may be a function of: the variable of an indefinite integral, and then the parameters."""
        bound = {self.variable, *(own.variable for own in self.outer), str(INFINITY), *CONSTANT_SYMBOLS}
        return *[self.variable] * (not self.limits), *sorted(self.names.union(self.where) - bound)

    @property
    def taken_names(self) -> set[str]:
        """What a new symbol may not be called: the names, and the t of a name such as f(t)."""
        return set(re.findall(r"\w+", " ".join(self.names)))

    @property
    def has_real_variable(self) -> bool:
        """Whether the variable takes only real values."""
        return self.variable in self.positive or (self.variable, "real") in self.facts

    @property
    def complex_symbols(self) -> set[str]:
        """The symbols that may not be taken to be real."""
        return {name for name, fact in self.facts if fact == "complex"}

    def without_sympy_symbols(self) -> Problem:
        """The work is done on names alone, so a child process needs neither SymPy nor the caller's classes."""
        return replace(self, symbols=()) if self.symbols else self

    def without_input_text(self) -> Problem:
        """The problem as a result keeps it: trees and names, without the text that they were read from."""
        where = {name: source.without_input_text() for name, source in self.where.items()}
        limits = self.limits and (self.limits[0].without_input_text(), self.limits[1].without_input_text())
        assumptions = tuple(source.without_input_text() for source in self.assumptions)
        plain = replace(
            self, integrand=self.integrand.without_input_text(), where=where, limits=limits, assumptions=assumptions
        )
        if self.symbols or self.region or self.outer:
            return replace(plain, symbols=(), region=None, outer=tuple(own.without_input_text() for own in self.outer))
        return plain

    def with_integrand(self, tree: Expr) -> Problem:
        """The same problem for another integrand."""
        return replace(self, integrand=self.integrand.with_expression(tree))

    def after_substitution(self) -> Problem:
        """The problem when its variable stands for a function, such as acos(x), whose range is not known."""
        x = self.variable
        facts = frozenset(fact for fact in self.facts if fact[0] != x) | {(x, "substituted")}
        return replace(self, positive=self.positive - {x}, facts=facts)

    def map_integrand_and_limits(self, change: Callable[[Expr], Expr]) -> Problem:
        """The problem with another integrand and limits."""
        integrand, *ends = (
            source.with_expression(change(source.tree)) for source in (self.integrand, *(self.limits or ()))
        )
        return replace(self, integrand=integrand, limits=self.limits and (ends[0], ends[1]))

    def unevaluated_integral(self) -> Call:
        """The integral as it stands."""
        over: list[Expr] = [own.as_expression() for own in self.ranges] or [self.variable]
        return call("Integral", rebuild(self.integrand.tree), *over)

    def possible_signs(self, name: str) -> tuple[int, ...]:
        """Those that a real value of a symbol may have."""
        if name in self.positive or (name, "nonnegative") in self.facts:
            return (1,)
        return (-1,) if (name, "nonpositive") in self.facts else (1, -1)

    def assumptions_hold_at(self, point: Sample) -> bool:
        """Whether the `assumptions` certainly hold at a point."""
        return all(Condition.from_relation(source.tree).holds_at(point) for source in self.assumptions)

    def random_value(self, name: str, chance: Random) -> float:
        """A real value that the assumptions allow. The variable of integration is never confined to integers."""
        signs, integers = self.possible_signs(name), dict(self.integers).get(name, ()) if name != self.variable else ()
        allowed = [n for n in integers if (n > 0) - (n < 0) in signs]
        return chance.choice(allowed) if allowed else chance.choice(signs) * chance.lognormvariate(0, 1.5)
