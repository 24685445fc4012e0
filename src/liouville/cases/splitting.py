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

from ..constants.exact_values import to_constant
from ..constants.known_angles import evaluate_known_calls
from ..errors import InputError, NoValue, Undecided, UnsupportedIntegrand
from ..expr.binding import free, substituted
from ..expr.functions import TRIG_QUOTIENTS
from ..expr.layout import canonical_up_to_sign
from ..expr.tree import NO_VALUE, Call, Expr, Sum, call, calls_in, rewrite, size, subtract, walk
from ..numeric.sample import DEFAULT_SAMPLE, Sample, ball_at_sample
from ..parse.problem import Problem
from ..render.conditions import denominators_in
from ..signs.condition import ANY_SIGN, ZERO_SIGN, Condition, Signs
from ..signs.connected import require_connected
from ..signs.elimination import RadicalRing, vanishing_factors
from ..signs.region import Region, SignNeeded
from .assumptions import Assumptions, NewNamedConstant, TooManyCases, restrict_to_region
from .equations import solve_for_parameter

MAX_CASES = 100
MAX_CROSSING_POLES = 2  # poles in several real parameters; past that, the cases where they meet are too many to print


class HasPoles(Protocol):
    @property
    def poles(self) -> tuple[Expr, ...]:
        """Irreducible polynomials at whose zeros what was found does not hold."""


T = TypeVar("T", bound=HasPoles)


@dataclass(frozen=True)
class Case:
    """The parameters that meet the conditions on a `path`. Some have `values` in the rest, which are in `region`."""

    region: Region
    path: tuple[Condition, ...] = ()
    values: tuple[tuple[str, Expr], ...] = ()

    def substitute(self, expression: Expr) -> Expr:
        """The expression with the values put in, and with the sums multiplied out in which something then cancels."""

        def simplify_node(node: Expr) -> Expr:
            if isinstance(node, Sum) and "oo" not in free(node):
                return min(node, to_constant(node, Region()).to_expression(), key=size)
            if isinstance(node, Call) and node.name in (*TRIG_QUOTIENTS, "exp") and node.arguments == (0,):
                return evaluate_known_calls(node)
            return node

        def mark_undefined_piece(node: Expr) -> Expr:
            """A piece that divides by 0 has no value, but another may be the one that is taken."""
            if isinstance(node, Call) and node.name == "Tuple" and len(node.arguments) == 2:
                try:
                    self.substitute(node.arguments[0])
                except ZeroDivisionError:
                    return call("Tuple", NO_VALUE, node.arguments[1])
            return node

        if self.values and calls_in(expression, "Piecewise"):
            expression = rewrite(expression, mark_undefined_piece)
        for name, new in self.values:
            if name in free(expression):
                expression = rewrite(substituted(expression, {name: new}), simplify_node)
        return expression

    def at(self, expression: Expr, others: Sample = DEFAULT_SAMPLE) -> acb:
        """A ball for an expression in any of the parameters, at the region's sample."""
        return ball_at_sample(expression, point={**self._point, **others})

    @cached_property
    def _point(self) -> Sample:
        point = dict(self.region.point)
        for name, new in reversed(self.values):
            point[name] = ball_at_sample(new, point=point)
        return point

    def signs(self, polynomial: Expr) -> Signs:
        return self.region.signs(self.substitute(polynomial)) & dict(self.path).get(polynomial, ANY_SIGN)

    def where(self, polynomial: Expr, signs: Signs) -> Case:
        condition = Condition(polynomial, signs)
        return Case(self.region.with_conditions(condition), (*self.path, condition), self.values)


class ConstantNamer(NamedTuple):
    """Brings constants that come up in the work, such as the cosine of a limit, into the names of a case."""

    assumptions: Assumptions
    case: Case

    @property
    def region(self) -> Region:
        return self.case.region

    def __call__(self, tree: Expr) -> Expr:
        try:
            return self.case.substitute(self.assumptions.name_constants(tree))
        except ZeroDivisionError:
            raise Undecided("a formula divides by 0") from None

    def name_real(self, tree: Expr) -> Expr:
        """The same, or Unsettled if they may not be real."""
        self.assumptions.require_real(found := self(tree))
        return found

    def evaluate_and_name(self, constant: Expr) -> Expr:
        """The same, after its functions have been brought into one form."""
        return self(evaluate_known_calls(self.assumptions.named_constants.expand_names(constant)))


@dataclass
class CaseSplit(Generic[T]):
    """`found` has the cases, with None for one in which the problem has no meaning.

    They cover the region but for some boundaries: those on which the problem is `meaningless`, and those that are
    `unsolved`, as too many or too hard. With `is_complete`, the latter lie inside cases that were found.
    """

    assumptions: Assumptions
    solve_case: Callable[[Problem, ConstantNamer], T]
    max_cases: int = MAX_CASES
    outcomes: list[tuple[Case, T | None]] = field(default_factory=list)
    unsolved: list[Case] = field(default_factory=list)
    undefined_boundaries: list[Expr] = field(default_factory=list)
    is_complete: bool = True
    _failure: Exception | None = None

    def __post_init__(self) -> None:
        """Raises what the work does, unless that is on a boundary; and SignNeeded past the limit on cases."""
        while True:
            try:
                self._explore(Case(self.assumptions.region))
                break
            except NewNamedConstant:
                self.outcomes, self.unsolved, self.undefined_boundaries, self.is_complete = [], [], [], True
        if not any(outcome for _, outcome in self.outcomes):
            raise self._failure or Undecided("the assumptions leave no case")

    @property
    def unsolved_polynomials(self) -> list[Expr]:
        """The polynomials that are 0 on the `unsolved` boundaries."""
        return [case.path[-1].expression for case in self.unsolved]

    def _explore(self, case: Case) -> None:
        try:
            case = _eliminate_equations(case)
            if case.values and (case.region.is_empty() or not all(case.signs(switch) for switch, _ in case.path)):
                return
            require_connected(case.region)
            outcome = self.solve_case(
                restrict_to_region(self._problem_in_case(case), case.region), ConstantNamer(self.assumptions, case)
            )
        except SignNeeded as needed:
            self._split_by_sign(case, needed)
        except (NoValue, InputError) as failure:
            # A piece without a value is a case like any other.
            is_meant = isinstance(failure, NoValue) and NO_VALUE in walk(self.assumptions.problem.integrand.tree)
            if isinstance(failure, UnsupportedIntegrand) or (
                case.values and case.path[-1].signs == ZERO_SIGN and not is_meant
            ):
                raise
            self._failure = self._failure or failure
            self.outcomes.append((case, None))
        else:
            self.outcomes.append((self._split_off_poles(case, list(map(canonical_up_to_sign, outcome.poles))), outcome))

    def _split_off_poles(self, case: Case, poles: list[Expr]) -> Case:
        """Explore the boundaries on which a case's formula has a pole, and return what is left of the case."""
        integers = dict(self.assumptions.original.integers).keys()
        crossing = [pole for pole in poles if len(free(pole)) > 1 and not free(pole) <= integers]
        left_out = crossing if len(crossing) > MAX_CROSSING_POLES else []
        for pole in sorted(poles, key=left_out.__contains__):
            if pole in left_out or len(self.outcomes) >= self.max_cases // 2:
                self.unsolved.append(case.where(pole, ZERO_SIGN))
            else:
                self._explore_boundary(case.where(pole, ZERO_SIGN))
                case = replace(case, path=(*case.path, Condition(pole, ANY_SIGN - ZERO_SIGN)))
        return case

    def _problem_in_case(self, case: Case) -> Problem:
        try:
            return self.assumptions.problem.map_integrand_and_limits(case.substitute)
        except ZeroDivisionError:
            raise NoValue("the problem divides by 0") from None

    def _split_by_sign(self, case: Case, needed: SignNeeded) -> None:
        """Raises `needed` again if its sign is not one to split by."""
        self.assumptions.require_real(switch := canonical_up_to_sign(needed.expression))
        signs, is_new = case.region.signs(switch), len(dict(case.path).get(switch, ANY_SIGN)) > 1
        if not (is_new and len(signs) > 1 and free(switch) and case.region.is_real(switch)):
            raise needed
        if len(self.outcomes) + len(case.path) >= self.max_cases:
            raise TooManyCases(switch)
        relations = []
        for expression, allowed in self.assumptions.named_constants.relations(case.region):
            with suppress(ZeroDivisionError):  # a constant such as exp(b/a) has no value in the case a = 0
                relations.append(Condition(case.substitute(expression), allowed))
        parts = {sign: case.where(switch, Signs({sign})) for sign in sorted(signs)}
        # Where a constant has no value, a piece without it may hold.
        usable = {
            k: [own for own in relations if k or not any(map(free, denominators_in(own.expression)))] for k in parts
        }
        parts = {
            k: part
            for k, part in parts.items()
            if not ((usable[k] or k) and part.region.with_conditions(*usable[k]).is_empty())
        }
        for sign, part in parts.items():
            if sign == 0:
                self._explore_boundary(part)
            else:
                self._explore(replace(part, path=case.path) if len(parts) == 1 else part)

    def _explore_boundary(self, case: Case) -> None:
        count, switch = len(self.outcomes), case.path[-1].expression
        try:
            self._explore(self._with_log_argument_one(case, switch))
        except (UnsupportedIntegrand, TooManyCases):
            raise
        except (NoValue, InputError):
            self.undefined_boundaries.append(switch)
        except Undecided:
            del self.outcomes[count:]
            if not (case.region.is_real(switch) and case.region.is_empty()):
                self.unsolved.append(case)
                self.is_complete = False

    def _with_log_argument_one(self, case: Case, zero: Expr) -> Case:
        """Add u = 1 to the case of log u = 0. The region does not relate them, and uˣ holds the logarithm unnamed."""
        meaning = self.assumptions.named_constants.expand_names(zero)
        if not (isinstance(meaning, Call) and meaning.name == "log" and not calls_in(u := meaning.arguments[0])):
            return case
        return replace(case, region=case.region.with_conditions(Condition(case.substitute(subtract(u, 1)), ZERO_SIGN)))

    def assumed_nonzero(self, answer: Expr) -> list[Expr]:
        """What an answer that was put together from the cases takes to be so."""
        factors = {
            canonical_up_to_sign(factor)
            for base in denominators_in(answer)
            if self.undefined_boundaries
            for factor in vanishing_factors(base)
        }
        return self.unsolved_polynomials + [switch for switch in self.undefined_boundaries if switch in factors]


def _eliminate_equations(case: Case) -> Case:
    """The same case without equations in its region."""
    while equations := [expression for expression, signs in case.region.conditions if signs == ZERO_SIGN]:
        name, new, more = solve_for_parameter(equations[-1], case.region)
        step = Case(Region(), values=((name, new),))
        try:
            conditions = [Condition(step.substitute(expression), signs) for expression, signs in case.region.conditions]
        except ZeroDivisionError:  # an assumption does not hold where it has no value
            conditions = [Condition(1, ZERO_SIGN)]
        kept = (
            c for c in (*conditions, *more) if 0 not in c.signs or not RadicalRing(c[0]).to_fraction(c[0])[0].is_zero()
        )
        case = Case(Region(tuple(kept)), case.path, (*case.values, (name, new)))
        if case.region.is_empty():
            return case
    return case
