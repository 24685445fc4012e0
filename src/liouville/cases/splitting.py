"""Work that needs signs which the assumptions do not give, done case by case.

Where a polynomial in the parameters has to keep its sign and does not, the region is split in three. On the boundary,
where it is 0, the equation is solved for one parameter, and that is put into the problem.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, Protocol, TypeVar

from flint import acb

from ..constants.exact_values import value
from ..constants.known_angles import evaluated
from ..errors import InputError, NotAccepted, NoValue, Unsettled
from ..expr.binding import free, substituted
from ..expr.functions import QUOTIENTS
from ..expr.layout import upright
from ..expr.tree import NO_VALUE, Call, Expr, Sum, call, calls_in, rewrite, size, subtract, walk
from ..numeric.sample import USUAL, Sample, at_sample
from ..parse.problem import Problem
from ..render.conditions import divisors
from ..signs.condition import ANY, NULL, Condition, Signs
from ..signs.connected import require_connected
from ..signs.elimination import Ring, factors_of
from ..signs.region import Region, SignNeeded
from .assumptions import Assumptions, Enlarged, TooManyCases, within
from .equations import solution

MAX_CASES = 100
MAX_CROSSING = 2  # poles in several real parameters; past that, the cases where they meet are too many to print


class Found(Protocol):
    @property
    def poles(self) -> tuple[Expr, ...]:
        """Irreducible polynomials at whose zeros what was found does not hold."""


T = TypeVar("T", bound=Found)


@dataclass(frozen=True)
class Case:
    """The parameters that meet the conditions on a `path`. Some have `values` in the rest, which are in `region`."""

    region: Region
    path: tuple[Condition, ...] = ()
    values: tuple[tuple[str, Expr], ...] = ()

    def put(self, expression: Expr) -> Expr:
        """The expression with the values put in, and with the sums multiplied out in which something then cancels."""

        def collected(node: Expr) -> Expr:
            if isinstance(node, Sum) and "oo" not in free(node):
                return min(node, value(node, Region()).tree(), key=size)
            if isinstance(node, Call) and node.name in (*QUOTIENTS, "exp") and node.arguments == (0,):
                return evaluated(node)
            return node

        def in_piece(node: Expr) -> Expr:
            """A piece that divides by 0 has no value, but another may be the one that is taken."""
            if isinstance(node, Call) and node.name == "Tuple" and len(node.arguments) == 2:
                try:
                    self.put(node.arguments[0])
                except ZeroDivisionError:
                    return call("Tuple", NO_VALUE, node.arguments[1])
            return node

        if self.values and calls_in(expression, "Piecewise"):
            expression = rewrite(expression, in_piece)
        for name, new in self.values:
            if name in free(expression):
                expression = rewrite(substituted(expression, {name: new}), collected)
        return expression

    def at(self, expression: Expr, others: Sample = USUAL) -> acb:
        """A ball for an expression in any of the parameters, at the region's sample."""
        return at_sample(expression, given={**self._point, **others})

    @cached_property
    def _point(self) -> Sample:
        point = dict(self.region.point)
        for name, new in reversed(self.values):
            point[name] = at_sample(new, given=point)
        return point

    def signs(self, polynomial: Expr) -> Signs:
        return self.region.signs(self.put(polynomial)) & dict(self.path).get(polynomial, ANY)

    def where(self, polynomial: Expr, signs: Signs) -> Case:
        condition = Condition(polynomial, signs)
        return Case(self.region.where(condition), (*self.path, condition), self.values)


class Naming(NamedTuple):
    """Brings constants that come up in the work, such as the cosine of a limit, into the names of a case."""

    assumptions: Assumptions
    case: Case

    @property
    def region(self) -> Region:
        return self.case.region

    def __call__(self, tree: Expr) -> Expr:
        try:
            return self.case.put(self.assumptions.named(tree))
        except ZeroDivisionError:
            raise Unsettled("a formula divides by 0") from None

    def real(self, tree: Expr) -> Expr:
        """The same, or Unsettled if they may not be real."""
        self.assumptions.require_real(found := self(tree))
        return found

    def value(self, constant: Expr) -> Expr:
        """The same, after its functions have been brought into one form."""
        return self(evaluated(self.assumptions.stand_ins.meant(constant)))


@dataclass
class Cases(Generic[T]):
    """`found` has the cases, with None for one in which the problem has no meaning.

    They cover the region but for some boundaries: those on which the problem is `meaningless`, and those that are
    `unsolved`, as too many or too hard. With `is_complete`, the latter lie inside cases that were found.
    """

    assumptions: Assumptions
    work: Callable[[Problem, Naming], T]
    limit: int = MAX_CASES
    found: list[tuple[Case, T | None]] = field(default_factory=list)
    unsolved: list[Case] = field(default_factory=list)
    meaningless: list[Expr] = field(default_factory=list)
    is_complete: bool = True
    _failure: Exception | None = None

    def __post_init__(self) -> None:
        """Raises what the work does, unless that is on a boundary; and SignNeeded past the limit on cases."""
        while True:
            try:
                self._explore(Case(self.assumptions.region))
                break
            except Enlarged:
                self.found, self.unsolved, self.meaningless, self.is_complete = [], [], [], True
        if not any(outcome for _, outcome in self.found):
            raise self._failure or Unsettled("the assumptions leave no case")

    @property
    def skipped(self) -> list[Expr]:
        """The polynomials that are 0 on the `unsolved` boundaries."""
        return [case.path[-1].expression for case in self.unsolved]

    def _explore(self, case: Case) -> None:
        try:
            case = _solved(case)
            if case.values and (case.region.is_empty() or not all(case.signs(switch) for switch, _ in case.path)):
                return
            require_connected(case.region)
            outcome = self.work(within(self._problem(case), case.region), Naming(self.assumptions, case))
        except SignNeeded as needed:
            self._split(case, needed)
        except (NoValue, InputError) as failure:
            # A piece without a value is a case like any other.
            is_meant = isinstance(failure, NoValue) and NO_VALUE in walk(self.assumptions.problem.integrand.tree)
            if isinstance(failure, NotAccepted) or (case.values and case.path[-1].signs == NULL and not is_meant):
                raise
            self._failure = self._failure or failure
            self.found.append((case, None))
        else:
            self.found.append((self._off_poles(case, list(map(upright, outcome.poles))), outcome))

    def _off_poles(self, case: Case, poles: list[Expr]) -> Case:
        """Explore the boundaries on which a case's formula has a pole, and return what is left of the case."""
        integers = dict(self.assumptions.given.integers).keys()
        crossing = [pole for pole in poles if len(free(pole)) > 1 and not free(pole) <= integers]
        left_out = crossing if len(crossing) > MAX_CROSSING else []
        for pole in sorted(poles, key=left_out.__contains__):
            if pole in left_out or len(self.found) >= self.limit // 2:
                self.unsolved.append(case.where(pole, NULL))
            else:
                self._boundary(case.where(pole, NULL))
                case = replace(case, path=(*case.path, Condition(pole, ANY - NULL)))
        return case

    def _problem(self, case: Case) -> Problem:
        try:
            return self.assumptions.problem.changed(case.put)
        except ZeroDivisionError:
            raise NoValue("the problem divides by 0") from None

    def _split(self, case: Case, needed: SignNeeded) -> None:
        """Raises `needed` again if its sign is not one to split by."""
        self.assumptions.require_real(switch := upright(needed.expression))
        signs, is_new = case.region.signs(switch), len(dict(case.path).get(switch, ANY)) > 1
        if not (is_new and len(signs) > 1 and free(switch) and case.region.is_real(switch)):
            raise needed
        if len(self.found) + len(case.path) >= self.limit:
            raise TooManyCases(switch)
        relations = []
        for expression, allowed in self.assumptions.stand_ins.relations(case.region):
            with suppress(ZeroDivisionError):  # a constant such as exp(b/a) has no value in the case a = 0
                relations.append(Condition(case.put(expression), allowed))
        parts = {sign: case.where(switch, Signs({sign})) for sign in sorted(signs)}
        # Where a constant has no value, a piece without it may hold.
        usable = {k: [own for own in relations if k or not any(map(free, divisors(own.expression)))] for k in parts}
        parts = {
            k: part for k, part in parts.items() if not ((usable[k] or k) and part.region.where(*usable[k]).is_empty())
        }
        for sign, part in parts.items():
            if sign == 0:
                self._boundary(part)
            else:
                self._explore(replace(part, path=case.path) if len(parts) == 1 else part)

    def _boundary(self, case: Case) -> None:
        count, switch = len(self.found), case.path[-1].expression
        try:
            self._explore(self._with_argument(case, switch))
        except (NotAccepted, TooManyCases):
            raise
        except (NoValue, InputError):
            self.meaningless.append(switch)
        except Unsettled:
            del self.found[count:]
            if not (case.region.is_real(switch) and case.region.is_empty()):
                self.unsolved.append(case)
                self.is_complete = False

    def _with_argument(self, case: Case, zero: Expr) -> Case:
        """Add u = 1 to the case of log u = 0. The region does not relate them, and uˣ holds the logarithm unnamed."""
        meaning = self.assumptions.stand_ins.meant(zero)
        if not (isinstance(meaning, Call) and meaning.name == "log" and not calls_in(u := meaning.arguments[0])):
            return case
        return replace(case, region=case.region.where(Condition(case.put(subtract(u, 1)), NULL)))

    def nonzero(self, answer: Expr) -> list[Expr]:
        """What an answer that was put together from the cases takes to be so."""
        factors = {upright(factor) for base in divisors(answer) if self.meaningless for factor in factors_of(base)}
        return self.skipped + [switch for switch in self.meaningless if switch in factors]


def _solved(case: Case) -> Case:
    """The same case without equations in its region."""
    while equations := [expression for expression, signs in case.region.conditions if signs == NULL]:
        name, new, more = solution(equations[-1], case.region)
        step = Case(Region(), values=((name, new),))
        try:
            conditions = [Condition(step.put(expression), signs) for expression, signs in case.region.conditions]
        except ZeroDivisionError:  # an assumption does not hold where it has no value
            conditions = [Condition(1, NULL)]
        kept = (c for c in (*conditions, *more) if 0 not in c.signs or not Ring(c[0]).quotient(c[0])[0].is_zero())
        case = Case(Region(tuple(kept)), case.path, (*case.values, (name, new)))
        if case.region.is_empty():
            return case
    return case
