"""All that is known of a problem's parameters, as a region."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from flint import acb

from ..constants.known_angles import simplify_for_integers
from ..constants.simplify import simplify_algebraic
from ..errors import Undecided
from ..expr.binding import free
from ..expr.functions import TRANSCENDENTAL_FUNCTIONS
from ..expr.layout import canonical_up_to_sign
from ..expr.printer import text
from ..expr.tree import Expr, Number, calls_in, power, powers_in, rewrite_powers, shortest, symbols
from ..numeric.balls import dyadic_to_fraction
from ..numeric.sample import ball_at_sample
from ..parse.problem import SIGN_FACTS, Problem
from ..render.reasons import Explanation
from ..signs.condition import POSITIVE, ZERO_SIGN, Condition
from ..signs.region import Region, SignNeeded
from .named_constants import NamedConstants
from .step_functions import resolve_known_steps

MAX_RANDOM_POINTS = 300


class TooManyCases(SignNeeded):
    """One more sign is needed, and the limit on cases is reached."""


class NewNamedConstant(Exception):
    """The region has gained a name, so the work has to start again."""


class Assumptions:
    """`problem` has a name in place of each constant such as cos(t), and `region` has the values of all the names.

    Raises InputError if the assumptions leave no room.
    """

    def __init__(self, given: Problem):
        self.original, x = given, given.variable
        given.integrand.normalised()
        own = [Condition(name, POSITIVE) for name in given.positive - {x}]
        own += [Condition(name, SIGN_FACTS[fact]) for name, fact in given.facts if fact in SIGN_FACTS and name != x]
        own = [c for c in own if 0 not in c.signs or Condition(c.expression, c.signs - ZERO_SIGN) not in own]
        stated = [Condition.from_relation(source.normalised()) for source in given.assumptions]
        names = given.names.union(*(free(expression) for expression, _ in stated))
        own = sorted((condition for condition in own if condition.expression in names), key=str)
        self.algebraic_region = Region(tuple(own)).with_conditions(*filter(_is_algebraic_condition, stated))
        self.named_constants = NamedConstants(self.algebraic_region, given.complex_symbols, x)
        stated = [
            Condition(self.named_constants.name_constants(expression, is_real=True), signs)
            for expression, signs in stated
        ]
        for end in given.limits or ():  # the problem has a meaning only where its limits are real
            for node in calls_in(end.tree, *TRANSCENDENTAL_FUNCTIONS)[::-1]:
                self.named_constants.name_constants(node, is_real=ball_at_sample(node).imag.is_zero())
        named = given.map_integrand_and_limits(
            lambda tree: self.named_constants.name_constants(self.named_constants.name_special_functions(tree))
        )
        self.problem = replace(named, facts=frozenset(), assumptions=())
        self.complex = (given.complex_symbols | self.named_constants.complex) - {x}
        self.region = Region((*own, *self.named_constants.bounds))
        self.stated_conditions = stated
        if stated and self._has_empty_interior(len(stated)):
            first = next(count for count in range(1, len(stated) + 1) if self._has_empty_interior(count))
            source, is_empty = given.assumptions[first - 1], self.region.with_conditions(*stated[:first]).is_empty()
            others = " with the other assumptions" * bool(first > 1 or own)
            message = f"this cannot hold{others}" if is_empty else f"this leaves only an equation{others}: put that in"
            raise source.error(message, source.tree)
        self.region = self.region.with_conditions(*stated)

    def name_constants(self, tree: Expr) -> Expr:
        """A tree that came up in the work, with names for its constants. Raises Enlarged if any are new."""
        stand_ins = self.named_constants
        known, bounded, found = len(stand_ins.definitions), len(stand_ins.bounds), stand_ins.name_constants(tree)
        if len(stand_ins.definitions) > known:
            self.region, self.complex = (
                self.region.with_conditions(*stand_ins.bounds[bounded:]),
                self.complex | stand_ins.complex,
            )
            raise NewNamedConstant
        return found

    def _has_empty_interior(self, count: int) -> bool:
        """Whether the first few of the stated relations leave no open set of values."""
        conditions = (*self.region.conditions, *self.stated_conditions[:count])
        return Region(tuple(Condition(expression, signs - ZERO_SIGN) for expression, signs in conditions)).is_empty()

    def require_real(self, expression: Expr) -> None:
        """Raise Unsettled if a parameter in an expression may be imaginary or complex."""
        if self.complex and (names := sorted(self.complex & symbols(expression))):
            raise Undecided(f"the outcome is known only for real parameters, and {names[0]} may not be one")

    def require_complex_extension(self) -> None:
        """What holds for real values extends to complex ones if the integrand is a polynomial in them, or 1/that."""
        for end in self.problem.limits or ():
            self.require_real(end.tree)
        if self.complex:
            for node in calls_in(tree := self.problem.integrand.tree):
                if node.name != "Piecewise":  # its conditions are calls of their own
                    self.require_real(node.arguments[-1] if node.name == "Tuple" else node)
            for base, exponent in powers_in(tree):
                if type(exponent) is not int or (exponent < 0 and self.problem.variable in free(base)):
                    self.require_real(base)

    def restore(self, expression: Expr) -> Expr:
        """An expression in the caller's own constants."""
        found = self.named_constants.restore(expression)
        return simplify_for_integers(found, {*dict(self.original.integers)}) if self.original.integers else found

    def is_attained(self, conditions: tuple[Condition, ...]) -> bool:
        """Whether some allowed values certainly meet conditions which some point of the region meets.

        The region has more points than are allowed, if some of its names are integers or depend on the others.
        """
        given, meanings = self.original, self.named_constants.definitions
        whole, chance = Region((*self.stated_conditions, *conditions)), Random(0)
        if whole.parameters.isdisjoint({*meanings, *given.dependent, *dict(given.integers)}):
            return True
        names = sorted(self.problem.names | given.names | self.region.parameters)
        for attempt in range(MAX_RANDOM_POINTS):
            drawn = {name: given.random_value(name, chance) for name in names}
            known = given.samples[attempt % len(given.samples)] if given.samples else {}
            point = {name: acb(u) for name, u in (drawn | known).items()}
            if whole.holds_at(point | {name: ball_at_sample(node, point=point) for name, node in meanings.items()}):
                return True
        return False

    def explain_undecided(self, cause: Undecided) -> Explanation:
        """Why the outcome is undecided, in the caller's own constants."""
        if isinstance(cause, SignNeeded):
            needed = self.restore(canonical_up_to_sign(cause.expression))
            sentence = f"The answer depends on the sign of {text(needed)}, which the assumptions do not give."
            sentence += " Without it there are too many cases." * isinstance(cause, TooManyCases)
            return Explanation("sign", sentence, (("expression", needed),))
        return Explanation("uncertified", f"Along the real line, {cause}.")


def apply_assumptions(problem: Problem) -> Problem:
    """The problem with its region, for the choice of forms, and without the steps and roots that this settles."""
    region = Assumptions(problem).algebraic_region

    def simplify_root(base: Expr, exponent: Number) -> Expr:
        found = power(base, exponent)
        is_constant_root = type(exponent) is not int and free(base) and free(base) <= region.parameters
        return shortest(found, simplify_algebraic(found, region)) if is_constant_root else found

    try:
        settled = problem.map_integrand_and_limits(
            lambda tree: rewrite_powers(resolve_known_steps(tree, region), simplify_root)
        )
    except ZeroDivisionError:
        raise problem.integrand.error("under the assumptions, this divides by zero", problem.integrand.tree) from None
    return restrict_to_region(settled, region)


def restrict_to_region(problem: Problem, region: Region) -> Problem:
    """The problem for the parameters in a region."""
    positive = {name for name in problem.names - {problem.variable} if free(name) and region.is_positive(name)}
    point = tuple(
        (name, dyadic_to_fraction(region.ball_at_sample(name).real)) for name in sorted(region.parameters | positive)
    )
    return replace(problem, region=region, point=point, positive=problem.positive & {problem.variable} | positive)


def _is_algebraic_condition(condition: Condition) -> bool:
    return not any(map(free, calls_in(condition.expression)))
