"""All that is known of a problem's parameters, as a region."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from flint import acb

from ..constants.known_angles import at_integers
from ..constants.simplify import simplified
from ..errors import Unsettled
from ..expr.binding import free
from ..expr.functions import TRANSCENDENTAL_FUNCTIONS
from ..expr.layout import upright
from ..expr.printer import text
from ..expr.tree import (
    Expr,
    Number,
    calls_in,
    power,
    powers_in,
    rewrite_powers,
    shortest,
    symbols,
)
from ..numeric.balls import fraction
from ..numeric.sample import at_sample
from ..parse.problem import FACTS, Problem
from ..render.reasons import Explanation
from ..signs.condition import NULL, POSITIVE, Condition
from ..signs.region import Region, SignNeeded
from .named_constants import StandIns
from .step_functions import with_known_steps

DRAWS = 300


class TooManyCases(SignNeeded):
    """One more sign is needed, and the limit on cases is reached."""


class Enlarged(Exception):
    """The region has gained a name, so the work has to start again."""


class Assumptions:
    """`problem` has a name in place of each constant such as cos(t), and `region` has the values of all the names.

    Raises InputError if the assumptions leave no room.
    """

    def __init__(self, given: Problem):
        self.given, x = given, given.variable
        given.integrand.tidy()
        own = [Condition(name, POSITIVE) for name in given.positive - {x}]
        own += [Condition(name, FACTS[fact]) for name, fact in given.facts if fact in FACTS and name != x]
        own = [c for c in own if 0 not in c.signs or Condition(c.expression, c.signs - NULL) not in own]
        stated = [Condition.of(source.tidy()) for source in given.assumptions]
        names = given.names.union(*(free(expression) for expression, _ in stated))
        own = sorted((condition for condition in own if condition.expression in names), key=str)
        self.plain = Region(tuple(own)).where(*filter(_is_plain, stated))
        self.stand_ins = StandIns(self.plain, given.complex, x)
        stated = [Condition(self.stand_ins.named(expression, is_real=True), signs) for expression, signs in stated]
        for end in given.limits or ():  # the problem has a meaning only where its limits are real
            for node in calls_in(end.tree, *TRANSCENDENTAL_FUNCTIONS)[::-1]:
                self.stand_ins.named(node, is_real=at_sample(node).imag.is_zero())
        named = given.changed(lambda tree: self.stand_ins.named(self.stand_ins.without_special(tree)))
        self.problem = replace(named, facts=frozenset(), assumptions=())
        self.complex = (given.complex | self.stand_ins.complex) - {x}
        self.region = Region((*own, *self.stand_ins.bounds))
        self.conditions = stated
        if stated and self._is_cramped(len(stated)):
            first = next(count for count in range(1, len(stated) + 1) if self._is_cramped(count))
            source, is_empty = given.assumptions[first - 1], self.region.where(*stated[:first]).is_empty()
            others = " with the other assumptions" * bool(first > 1 or own)
            message = f"this cannot hold{others}" if is_empty else f"this leaves only an equation{others}: put that in"
            raise source.error(message, source.tree)
        self.region = self.region.where(*stated)

    def named(self, tree: Expr) -> Expr:
        """A tree that came up in the work, with names for its constants. Raises Enlarged if any are new."""
        stand_ins = self.stand_ins
        known, bounded, found = len(stand_ins.meanings), len(stand_ins.bounds), stand_ins.named(tree)
        if len(stand_ins.meanings) > known:
            self.region, self.complex = self.region.where(*stand_ins.bounds[bounded:]), self.complex | stand_ins.complex
            raise Enlarged
        return found

    def _is_cramped(self, count: int) -> bool:
        """Whether the first few of the stated relations leave no open set of values."""
        conditions = (*self.region.conditions, *self.conditions[:count])
        return Region(tuple(Condition(expression, signs - NULL) for expression, signs in conditions)).is_empty()

    def require_real(self, expression: Expr) -> None:
        """Raise Unsettled if a parameter in an expression may be imaginary or complex."""
        if self.complex and (names := sorted(self.complex & symbols(expression))):
            raise Unsettled(f"the outcome is known only for real parameters, and {names[0]} may not be one")

    def require_polynomial(self) -> None:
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
        found = self.stand_ins.restore(expression)
        return at_integers(found, {*dict(self.given.integers)}) if self.given.integers else found

    def is_reached(self, conditions: tuple[Condition, ...]) -> bool:
        """Whether some allowed values certainly meet conditions which some point of the region meets.

        The region has more points than are allowed, if some of its names are integers or depend on the others.
        """
        given, meanings = self.given, self.stand_ins.meanings
        whole, chance = Region((*self.conditions, *conditions)), Random(0)
        if whole.names.isdisjoint({*meanings, *given.dependent, *dict(given.integers)}):
            return True
        names = sorted(self.problem.names | given.names | self.region.names)
        for attempt in range(DRAWS):
            drawn = {name: given.draw(name, chance) for name in names}
            known = given.samples[attempt % len(given.samples)] if given.samples else {}
            point = {name: acb(u) for name, u in (drawn | known).items()}
            if whole.holds_at(point | {name: at_sample(node, given=point) for name, node in meanings.items()}):
                return True
        return False

    def reason(self, cause: Unsettled) -> Explanation:
        """Why the outcome is undecided, in the caller's own constants."""
        if isinstance(cause, SignNeeded):
            needed = self.restore(upright(cause.expression))
            sentence = f"The answer depends on the sign of {text(needed)}, which the assumptions do not give."
            sentence += " Without it there are too many cases." * isinstance(cause, TooManyCases)
            return Explanation("sign", sentence, (("expression", needed),))
        return Explanation("uncertified", f"Along the real line, {cause}.")


def assumed(problem: Problem) -> Problem:
    """The problem with its region, for the choice of forms, and without the steps and roots that this settles."""
    region = Assumptions(problem).plain

    def root(base: Expr, exponent: Number) -> Expr:
        found = power(base, exponent)
        is_constant_root = type(exponent) is not int and free(base) and free(base) <= region.names
        return shortest(found, simplified(found, region)) if is_constant_root else found

    try:
        settled = problem.changed(lambda tree: rewrite_powers(with_known_steps(tree, region), root))
    except ZeroDivisionError:
        raise problem.integrand.error("under the assumptions, this divides by zero", problem.integrand.tree) from None
    return within(settled, region)


def within(problem: Problem, region: Region) -> Problem:
    """The problem for the parameters in a region."""
    positive = {name for name in problem.names - {problem.variable} if free(name) and region.is_positive(name)}
    point = tuple((name, fraction(region.at(name).real)) for name in sorted(region.names | positive))
    return replace(problem, region=region, point=point, positive=problem.positive & {problem.variable} | positive)


def _is_plain(condition: Condition) -> bool:
    return not any(map(free, calls_in(condition.expression)))
