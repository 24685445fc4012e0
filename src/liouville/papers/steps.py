"""The working of an integral: the problem is decided again, and each stage is told with its formulas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from math import lcm
from textwrap import wrap
from typing import Any

from ..algebra.element import Element
from ..algebra.polynomials import compose
from ..api import reason_for, solved, verdict
from ..curves.curve import Curve, CyclicCurve
from ..definite.assumptions import Assumptions
from ..definite.result import DefiniteResult
from ..forms.algebraic import algebraic
from ..forms.answer import answer, settle
from ..forms.logarithms import logarithms
from ..forms.net import require_derivative
from ..integration import complete
from ..integration.residues import poles
from ..models.decision import Branch
from ..models.model import MAIN
from ..models.problem import Problem, Unsettled
from ..models.spelling import Speller, unscaled
from ..results import as_sympy
from ..syntax.latex import escape, latex
from ..syntax.printer import text
from ..syntax.tree import Call, Expr, add, call, fresh_name, power, rebuild
from .display import aligned
from .pieces import Piece
from .sheets import Sheet, sheet

Equation = tuple[Expr, Expr]

LINE = 100  # LaTeX does not break a line inside a formula.


@dataclass(frozen=True, repr=False)
class Step:
    """A sentence, and the equations that it speaks of."""

    sentence: str
    _equations: tuple[Equation, ...] = ()
    _symbols: tuple[Any, ...] = field(default=(), compare=False)

    @property
    def formulas(self) -> tuple[Any, ...]:
        """The equations, as unevaluated SymPy `Eq`s."""
        import sympy

        sides = ([as_sympy(side, self._symbols) for side in equation] for equation in self._equations)
        return tuple(sympy.Eq(*pair, evaluate=False) for pair in sides)

    def __str__(self) -> str:
        return "\n".join([self.sentence, *(f"    {text(left)} = {text(right)}" for left, right in self._equations)])

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        equations = (rf"\quad {latex(left)} = {latex(right)}" for left, right in self._equations)
        return aligned([*(rf"\text{{{escape(line)}}}" for line in wrap(self.sentence, LINE)), *equations])


def steps_of(problem: Problem, antiderivative: Expr | None, timeout: float | None) -> tuple[Step, ...]:
    """The `working`, or one step that says why there is none."""
    try:
        return solved(working, problem, timeout, antiderivative)
    except (TimeoutError, ChildProcessError) as error:
        if timeout is None:  # the caller's own alarm
            raise
        return (Step(f"The working was not found. {reason_for(error)}"),)


def working(problem: Problem, antiderivative: Expr | None = None) -> tuple[Step, ...]:
    """The curves, the reduction, the residues, and the logarithms or the obstruction, in order."""
    try:
        decision = settle(problem)
        steps = [step for branch in decision.branches for step in _Narrator(branch).steps()]
        for left, right in (equation for step in steps for equation in step._equations):
            # An equation that holds on one branch alone may be false at the points of the net.
            if isinstance(left, Call) and left.name == "Integral" and not decision.branches[0].tests:
                require_derivative(problem, right, left.arguments[0])
        antiderivative = answer(decision).antiderivative if antiderivative is None else antiderivative
    except Unsettled as cause:
        return (Step(f"The outcome is not settled: {cause}."),)
    if reason := verdict(decision)[1]:
        steps.append(Step(reason.sentence))
    whole = call("Integral", rebuild(problem.integrand.tree), problem.variable)
    return (
        *steps,
        Step("Add the parts. Their derivatives add up to the integrand exactly.", ((whole, antiderivative),)),
    )


def definite_steps(problem: Problem, result: DefiniteResult) -> tuple[Step, ...]:
    """The stretches between the limits; then the working of the antiderivative, if the value came from one."""
    if result.reason:
        return (Step(result.reason.sentence),)
    interval = result._interval
    between = f"From {interval.variable} = {text(interval.lower)} to {text(interval.upper)}"
    start = Step(f"{between} the integral converges: the series at each singular point is integrable.")
    if result._exact is None:
        sentence = f"No closed form is found. Quadrature with rigorous bounds gives {result}."
        return start, Step(sentence)
    value = ((replace(result, _exact=None)._tree, result._exact),)
    if result._exact == 0 and interval.is_odd():
        return start, Step("The integrand is odd about the middle of the interval.", value)
    sentence = (
        f"{between}, add the antiderivative's increases between the points where it breaks, by one-sided limits. "
        "Certified quadrature agrees."
    )
    return start, *steps_of(replace(Assumptions(problem).problem, limits=None), None, None), Step(sentence, value)


class _Narrator:
    """The steps on one branch. The letters that it brings in are none of the user's."""

    def __init__(self, branch: Branch):
        self.branch, self.model, self.speller = branch, branch.model, branch.model.speller
        problem = branch.model.problem
        self.variable = fresh_name("t", problem.names) if self.model.rebased else problem.variable
        self.y, self.residue = fresh_name("y", problem.names), fresh_name("r", problem.names)
        self.in_variable = self.speller.in_variable(self.variable) if self.model.rebased else self.speller

    def _integral(self, integrand: Expr) -> Expr:
        return integrand and call("Integral", integrand, self.model.problem.variable)

    def steps(self) -> Iterator[Step]:
        if self.branch.tests:
            sentence = "The radicals are related, in a way that depends on the branch. Take the branches where:"
            yield Step(sentence, tuple((zero, 0) for zero, _ in self.branch.tests))
        if self.model.rebased:
            meaning = (self.variable, self.speller.meanings[MAIN])
            yield Step(f"Work in the variable {self.variable}, in which the radicals are simpler.", (meaning,))
        whole = sheet(self.model)
        alone = [replace(whole, pieces=[piece]) for piece in whole.pieces]
        if len(alone) > 1:
            terms = add(*(self._integral(part.spell(lambda piece: piece.function)) for part in alone))
            equation = self._integral(rebuild(self.model.problem.integrand.tree)), terms
            yield Step("Split the integrand into terms with one radical each, and take them in turn.", (equation,))
        for part in alone:
            yield self._curve(part.pieces[0])
            yield self._reduction(part)
            yield from self._residues(part.pieces[0])
        yield from self._logarithms(whole)

    def _curve(self, piece: Piece) -> Step:
        curve = piece.curve
        if not isinstance(curve, CyclicCurve):
            equations = tuple((rebuild(source.tree), 0) for source in self.model.problem.where.values())
            sentence = f"The integrand lives on a curve of genus {curve.genus}, with {len(curve.basis)} sheets."
            return Step(sentence, equations)
        if curve.symmetry == 1:
            return Step(f"This is a rational function of {self.variable}: its curve is a line, of genus 0.")
        equation = power(self.y, curve.symmetry), self.in_variable(curve.radicand)
        sentence = f"This is {self.y} times a rational function, on a curve of genus {curve.genus}."
        return Step(sentence, ((self.y, self.speller(curve.y)), equation))

    def _reduction(self, part: Sheet) -> Step:
        piece = part.pieces[0]
        if not piece.algebraic:
            return Step("Hermite's reduction finds no algebraic part to take out.")
        taken = add(*(algebraic(term, self.speller) for term in piece.algebraic))
        before = self._integral(part.spell(lambda piece: piece.function))
        after = self._integral(part.spell(lambda piece: piece.remainder))
        sentence = "Hermite's reduction takes out the algebraic part" + (
            ", and leaves poles that are as simple as they can be." if piece.remainder else ", and nothing is left."
        )
        return Step(sentence, ((before, add(taken, after)),))

    def _residues(self, piece: Piece) -> Iterator[Step]:
        if not piece.remainder:
            return
        if piece.reduction.second_kind:
            yield Step("A multiple pole at infinity is left: this part is an integral of the second kind.")
        found = list(_residue_polynomials(piece))
        if not found and not piece.reduction.second_kind:
            yield Step("What is left has no pole, not even at infinity: it is an integral of the first kind.")
        for locus, polynomial in found:
            place = "infinity" if locus is None else f"{text(_whole(locus, self.in_variable))} = 0"
            unit = f" times {text(self.speller(piece.scale))}" if piece.scale != 1 else ""
            sentence = f"There are poles over {place}. Their residues are the roots {self.residue} below{unit}."
            if isinstance(piece.curve, Curve) and (locus is None or locus in piece.curve.branch):
                sentence += " Where k sheets meet, the residue is k times the root."
            yield Step(sentence, ((_whole(polynomial, self.speller.in_variable(self.residue)), 0),))

    def _logarithms(self, whole: Sheet) -> Iterator[Step]:
        if not (logs := self.branch.integral.logarithms):
            return
        if any(piece.curve.genus and piece.kinds.third for piece in whole.pieces):
            multiples = " and ".join(str(k) for k in sorted({log.multiple for log in logs}))
            yield Step(
                "A logarithm needs a function whose zeros and poles are the poles above, counted in proportion to "
                f"their residues. Such divisors are torsion here: multiplied by {multiples}, they belong to functions."
            )
        slopes = [log.derivative for log in logs]
        slope = self.speller(sum(slopes[1:], slopes[0]) / self.branch.slope)
        equation = self._integral(slope), add(*logarithms(logs, self.speller))
        yield Step("The residues give the logarithms. Conjugate ones are paired into real functions.", (equation,))


def _whole(polynomial: Element, speller: Speller) -> Expr:
    """A multiple of a polynomial that has no denominator."""
    top = unscaled(polynomial.monic())[0]
    return speller.polynomial(top * lcm(*(int(coefficient.q) for coefficient in top.coeffs())))


def _residue_polynomials(piece: Piece) -> Iterator[tuple[Element | None, Element]]:
    """Each prime under poles, or None for infinity, with a polynomial whose roots are the residues there."""
    curve, x = piece.curve, piece.curve.field.base.x
    if isinstance(curve, CyclicCurve):
        for pole in poles(curve, piece.reduction):
            yield None if pole.at_infinity else pole.locus, compose(pole.polynomial, x**curve.symmetry)
        return
    simple = replace(piece, function=piece.kinds.third).form
    for prime in simple.polar:
        yield prime, complete.residues_over(curve.order, simple, prime).polynomial
    if simple.at_infinity:
        centre = next(k for k in count() if all(compose(p, x * 0 + k) for p in simple.primes))
        yield None, complete.residues_over(*complete.move_infinity(curve.order, simple, centre), x).polynomial
