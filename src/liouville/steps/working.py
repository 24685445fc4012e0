"""The working of an integral, noted from what the decision procedure has found. `telling` puts it into words.

Few integrals are asked about, so an indefinite one is noted only then, or when it is stored. Noting has to be cheap all
the same. The trees of the answer are used as they are. An element of a tower, which is slow to write well, is kept as
FLINT's text for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from .. import render
from ..algebra.element import Element
from ..curves.curve import Curve, CyclicCurve
from ..expr.binding import has_only_rational_rootofs, substituted
from ..expr.tree import (
    INFINITY,
    MINUS_INFINITY,
    Expr,
    Product,
    Sum,
    add,
    call,
    calls_in,
    fresh_name,
    power,
    unevaluated_integral,
)
from ..fields.decision import Branch, Decision
from ..fields.model import MAIN_VARIABLE
from ..integration.integral import ReductionSummary
from ..parse.problem import Problem
from ..render.answer import ElementaryPart

if TYPE_CHECKING:
    from ..fields.transcendental.terms import IntegrandTerm
    from ..realline.increase import Increase
    from ..realline.outcomes import CaseValue, ContinuousAntiderivative, DefiniteValue
    from ..render.hyperexponential import HyperexponentialIntegral

Equation = tuple[Expr, Expr]

# In a note's trees, these calls stand round a sum of products of elements' texts, and say how it is to be written.
AS_FUNCTION = "AsFunction"  # in the user's variable
AS_DIFFERENTIAL = "AsDifferential"  # the coefficient of dt, as that of dx
IN_SYMBOL = "InSymbol"  # with the symbol that follows for the model's variable
AS_LOCUS = "AsLocus"  # the same for a polynomial whose roots alone matter

BY_PARTS_SENTENCE = (
    "Integrate by parts, from the highest power down. Hermite's reduction finds each coefficient, and one linear "
    "equation its constant of integration (Risch)."
)
EVIDENT_LOGS_SENTENCE = (
    "The denominators show the arguments of logarithms. Take out the multiples of their derivatives that remove the "
    "poles there, and any algebraic part."
)


class Note(NamedTuple):
    """A sentence, in pieces that are text or trees, and the equations that it speaks of."""

    words: tuple[Expr, ...]
    equations: tuple[Equation, ...] = ()


class Field(NamedTuple):
    """A model as plain data: its tower's variables, their moduli and scales, what they mean, and dx/dt."""

    names: tuple[str, ...]
    relations: dict[str, tuple[str, str]]
    meanings: dict[str, Expr]
    slope: str


class Passage(NamedTuple):
    """Notes whose elements lie in one field. With `holds_everywhere`, its equations are true on every branch.

    The notes on one case or piece of a problem have that as a `problem` of their own.
    """

    notes: tuple[Note, ...]
    field: Field | None = None
    holds_everywhere: bool = False
    problem: Problem | None = None


class Working(NamedTuple):
    """Plain data. In the problem and the passages, the names in `meanings` stand for those constants.

    So does each parameter in `negated` for its own negative, which only stored results have.
    """

    problem: Problem
    passages: tuple[Passage, ...]
    negated: frozenset[str] = frozenset()
    meanings: tuple[tuple[str, Expr], ...] = ()


LazyWorking = Working | Callable[[], Working | None] | None  # a call is a `partial`, which storing carries out


def resolve_working(working: LazyWorking) -> Working | None:
    return working() if callable(working) else working


def note(sentence: str, *equations: Equation) -> Note:
    return Note((sentence,), equations)


def indefinite_working(decision: Decision, written: list[ElementaryPart], reason: str | None, answer: Expr) -> Working:
    """For each branch the curves, the reduction, the residues and the logarithms; then any obstruction, and the sum."""
    problem = decision.problem
    whole = call("Integral", problem.integrand.tree, problem.variable)
    last = note("Add the parts. Their derivatives add up to the integrand exactly.", (whole, answer))
    passages = (*map(_branch_passage, decision.branches, written), Passage((note(reason), last) if reason else (last,)))
    return Working(problem.without_input_text(), passages)


def working_without_jumps(working: LazyWorking, problem: Problem, answer: Expr) -> Working | None:
    """Return a working with one more step, from its answer to one that has no jumps."""
    sentence = "That formula jumps where the integrand is continuous. This one has the same derivative, and does not."
    earlier = resolve_working(working)
    last = Passage((note(sentence, (problem.unevaluated_integral(), answer)),))
    return earlier and earlier._replace(passages=(*earlier.passages, last))


def termwise_working(
    problem: Problem, parts: list[IntegrandTerm], workings: list[LazyWorking], answer: Expr
) -> Working:
    """For a sum of parts: each one's own working, after any change of variable that leads to it."""
    x, whole = problem.variable, problem.unevaluated_integral()
    passages: list[Passage] = []
    if len(parts) > 1:
        terms = Sum(tuple(call("Integral", part.term, x) for part in parts))
        passages.append(Passage((note("Split the integrand, and take the parts in turn.", (whole, terms)),)))
    return _join_term_workings(problem, passages, parts, workings, answer)


def symbolic_powers_working(
    problem: Problem,
    variable: Expr,
    terms: list[HyperexponentialIntegral],
    parts: list[IntegrandTerm],
    workings: list[LazyWorking],
    reason: str | None,
    answer: Expr,
) -> Working:
    """For an integrand with free powers: the reduction of each transcendental term, and then the algebraic `parts`."""
    x, notes = problem.variable, list[Note]()
    t, weight = (fresh_name(stem, problem.taken_names) for stem in "tH")
    if terms and variable != x:
        notes.append(note(f"Work in the variable {t}.", (t, variable)))
    for term in terms:
        before, left = call("Integral", term.integrand, x), unevaluated_integral(term.remainder, x)
        sentence = f"Take the term that is a rational multiple of {weight}, whose logarithmic derivative is rational."
        notes.append(note(sentence, (weight, term.weight)))
        if term.exact == 0:
            notes.append(note(f"Hermite's reduction leaves a remainder, and no multiple of {weight} is taken out."))
        else:
            sentence = f"Hermite's reduction takes out a rational multiple of {weight}, and leaves "
            notes.append(note(sentence + ("a remainder." if left else "nothing."), (before, add(term.exact, left))))
        if calls_in(term.antiderivative, "hyper"):
            notes.append(note("Three singular points give Gauss's function.", (before, term.antiderivative)))
    if parts:
        notes.append(note("Terms whose exponents are rational are algebraic, but for a locally constant factor."))
    notes += [note(reason)] if reason and terms else []
    return _join_term_workings(problem, [Passage(tuple(notes))], parts, workings, answer)


def by_parts_working(
    problem: Problem,
    exact: Expr,
    left: Expr,
    last: IntegrandTerm,
    working: LazyWorking,
    reason: str | None,
    answer: Expr,
) -> Working:
    """For a polynomial in logarithms with free powers: what has a logarithm, and then the `last` coefficient."""
    after = add(exact, *(unevaluated_integral(own, problem.variable) for own in (left, last.term)))
    notes = (
        note(BY_PARTS_SENTENCE, (problem.unevaluated_integral(), after)),
        *([note(reason)] if reason and left != 0 else []),
    )
    return _join_term_workings(problem, [Passage(notes)], [last], [working], answer)


def _join_term_workings(
    problem: Problem, passages: list[Passage], parts: list[IntegrandTerm], notings: list[LazyWorking], answer: Expr
) -> Working:
    x, whole, workings = problem.variable, problem.unevaluated_integral(), [*map(resolve_working, notings)]
    for part, working in zip(parts, workings):
        if part.inner:
            u = fresh_name("u", problem.taken_names)
            integral = call("Integral", substituted(part.problem.integrand.tree, {x: u}), u)
            passages.append(
                _substitution_passage(problem, part.substitute_back(x), (call("Integral", part.term, x), integral))
            )
        if working:
            passages += [own._replace(problem=own.problem or working.problem) for own in working.passages]
    passages.append(Passage((note("Put the whole together.", (whole, answer)),)))
    meanings = {name: own for working in workings if working for name, own in working.meanings}
    return Working(problem.without_input_text(), tuple(passages), meanings=tuple(meanings.items()))


def piecewise_working(found: ContinuousAntiderivative) -> Working:
    """For an integrand with steps: its pieces in each case, and their sum."""
    assumptions = found.assumptions
    passages = [Passage((note("Cut the line where the integrand changes its formula."),))]
    for conditions, joined in found.cases:
        passages += [_case_passage(conditions)] * bool(conditions) + _piece_passages(joined.branches)
    whole = assumptions.original.unevaluated_integral(), found.antiderivative
    passages.append(Passage((note("Add a constant to each piece, so that it meets the one before.", whole),)))
    return Working(
        assumptions.problem.without_input_text(),
        tuple(passages),
        meanings=tuple(assumptions.named_constants.definitions.items()),
    )


def definite_working(value: DefiniteValue, decimal: str) -> Working:
    """For a convergent integral, case by case: the antiderivative and its limits, or whatever else gave the value."""
    assumptions, passages = value.assumptions, list[Passage]()
    for conditions, outcome in value.case_values if len(value.case_values) > 1 else [([], value.case_values[0][1])]:
        passages += [_case_passage(conditions)] * bool(conditions) + _definite_case_passages(outcome, decimal)
    if len(value.case_values) > 1 and value.exact is not None:
        passages.append(
            Passage((note("Put the cases together.", (assumptions.original.unevaluated_integral(), value.exact)),))
        )
    return Working(
        assumptions.problem.without_input_text(),
        tuple(passages),
        meanings=tuple(assumptions.named_constants.definitions.items()),
    )


def multiple_integral_working(
    problem: Problem, steps: list[tuple[Expr, DefiniteValue]], rest: Problem, last: DefiniteValue, decimal: str
) -> Working:
    """For a convergent multiple integral: each step's own working, from the inside out."""
    passages, meanings = list[Passage](), dict[str, Expr]()
    for factor, value in [*steps, (1, last)] if last.case_values else steps:
        given = value.assumptions.original
        own = (
            Working(given, (Passage((note(value.reason.sentence),)),))
            if value.reason
            else definite_working(value, decimal)
        )
        known = [word for source in given.assumptions[len(problem.assumptions) :] for word in (" and ", source.tree)]
        words = [f"Integrate over {given.variable}", *([", where ", *known[1:]] if known else []), "."]
        words += [" The factor ", factor, " stays outside."] * (factor != 1)
        passages += [Passage((Note(tuple(words)),)), *own.passages]
        meanings.update(own.meanings)
    if not last.case_values and decimal:
        words = [
            "No closed form is found for ",
            rest.unevaluated_integral(),
            f". Cubature with rigorous bounds gives {decimal}.",
        ]
        passages.append(Passage((Note(tuple(words)),)))
    elif last.exact is not None:
        sentence = "Put the whole together." if last.case_values else "A range is empty."
        passages.append(Passage((note(sentence, (problem.unevaluated_integral(), last.exact)),)))
    return Working(problem.without_input_text(), tuple(passages), meanings=tuple(meanings.items()))


def _case_passage(conditions: list[Expr]) -> Passage:
    words = [word for condition in conditions for word in (" and ", condition)]
    return Passage((Note(("Take the case of ", *words[1:], ".")),))


def _definite_case_passages(outcome: CaseValue, decimal: str) -> list[Passage]:
    problem = outcome.problem
    assert problem.limits
    between = (f"From {problem.variable} = ", problem.limits[0].tree, " to ", problem.limits[1].tree)
    if outcome.singularity:
        return [Passage((Note((*between, " the integral diverges, at ", outcome.singularity.point, ".")),))]
    first = Note((*between, " the integral converges: the series at each singular point is integrable."))
    if outcome.exact is None:
        return [Passage((first, note(f"No closed form is found. Quadrature with rigorous bounds gives {decimal}.")))]
    equation = problem.unevaluated_integral(), outcome.exact
    if outcome.terms:
        passages = [Passage((note("Take the integral in parts."),))] * (len(outcome.terms) > 1)
        for variable, own in outcome.terms:
            passages += [_substitution_passage(problem, variable)] * (
                variable != problem.variable
            ) + _definite_case_passages(own, decimal)
        return [*passages, Passage((note("Put the whole together.", equation),))]
    if outcome.calculation is None:
        return [Passage((first, note(outcome.method, equation)))]
    branches, increases, is_reversed = outcome.calculation
    jumps, way = ", less its jumps" * any(part.total_jump for part in increases), -1 if is_reversed else 1
    last = note(f"The integral is the antiderivative's whole increase{jumps}.", equation)
    limits = Passage((*(_limits_note(part, problem.variable, way) for part in increases[::way]), last))
    return [Passage((first,)), *_piece_passages(branches), limits]


def _substitution_passage(problem: Problem, variable: Expr, *equations: Equation) -> Passage:
    u = fresh_name("u", problem.taken_names)
    sentence = f"Take {u} for the variable. Until it is put back, it is called {problem.variable}."
    return Passage((note(sentence, (u, variable), *equations),))


def _piece_passages(branches: list[tuple[Branch, ElementaryPart]]) -> list[Passage]:
    """The passages on branches that each have a problem of their own."""
    return [
        _branch_passage(branch, written)._replace(problem=branch.model.problem.without_input_text())
        for branch, written in branches
    ]


def _limits_note(increase: Increase, x: str, way: int) -> Note:
    """An antiderivative's one-sided limits on a stretch, passed this way. What SymPy would misread is left out."""
    way *= 1 if increase.multiplicity > 0 else -1
    (left, right), jumps = increase.interval, (increase.total_jump * way).grouped_expression()
    start, end = ((left, "'+'", increase.left_limit), (right, "'-'", increase.right_limit))[::way]
    equations = [
        (
            call("Limit", increase.formula, x, point, *[side] * (point not in (INFINITY, MINUS_INFINITY))),
            limit.grouped_expression(),
        )
        for point, side, limit in (end, start)
    ]
    words: tuple[Expr, ...] = (
        f"From {x} = ",
        start[0],
        " to ",
        end[0],
        ", take the antiderivative's limits at both ends.",
    )
    if jumps != 0:
        words += (" On the way it jumps by ", jumps, " in all.")
    if abs(increase.multiplicity) > 1:
        words += (f" The integrand has a period, so this counts {abs(increase.multiplicity)} times.",)
    return Note(words, tuple(equation for equation in equations if all(map(has_only_rational_rootofs, equation))))


def _branch_passage(branch: Branch, written: ElementaryPart) -> Passage:
    tower, speller = branch.dx_dt.tower, branch.model.renderer
    relations = {name: (str(modulus), str(scale)) for name, (_, _, modulus, scale) in tower.generators.items()}
    field = Field(tower.names, relations, dict(speller.meanings), repr(branch.dx_dt))
    return Passage(tuple(_BranchRecorder(branch, written).notes()), field, not branch.tests)


def _unexpanded_product(*factors: Element, over: Element | None = None) -> Expr:
    """A product, noted by its factors. Multiplying them can wait too."""
    return Product(1, (*[(repr(factor), 1) for factor in factors], *([(repr(over), -1)] if over else [])))


class _BranchRecorder:
    """The notes on one branch. The letters that it brings in are none of the user's."""

    def __init__(self, branch: Branch, written: ElementaryPart):
        self.branch, self.model, self.rendered = branch, branch.model, written
        self.x, taken = branch.model.problem.variable, branch.model.problem.taken_names
        self.t = fresh_name("t", taken) if self.model.has_new_variable else self.x
        self.y, self.residue_symbol = fresh_name("y", taken), fresh_name("r", taken)

    def _integral_placeholder(self, element: Expr) -> Expr:
        return call("Integral", call(AS_DIFFERENTIAL, element), self.x)

    def _product_in_t(self, *factors: tuple[Element, int]) -> Expr:
        return call(IN_SYMBOL, Product(1, tuple((repr(base), k) for base, k in factors)), self.t)

    def notes(self) -> Iterator[Note]:
        branch, parts = self.branch, self.branch.integral.reductions
        if branch.tests:
            sentence = "The radicals are related, in a way that depends on the branch. Take the branches where:"
            yield note(sentence, *((zero, 0) for zero, _ in branch.tests))
        if self.model.has_new_variable:
            meaning = self.model.renderer.meanings[MAIN_VARIABLE]
            gain = "the integrand is algebraic" if self.model.substitution else "the radicals are simpler"
            yield note(f"Work in the variable {self.t}, in which {gain}.", (self.t, meaning))
        whole: Expr = call("Integral", self.model.problem.integrand.tree, self.x)
        if branch.log_polynomial:
            last = (
                self._integral_placeholder(repr(branch.integral.log_free_integrand))
                if branch.integral.log_free_integrand
                else 0
            )
            left = (
                unevaluated_integral(add(*render.by_parts.remaining_integrands(branch)), self.x)
                if branch.integral.has_unintegrated_log
                else 0
            )
            yield note(BY_PARTS_SENTENCE, (whole, add(*self.rendered.by_parts_terms, left, last)))
            whole = last
        taken = dict(zip(map(id, branch.integral.algebraic), self.rendered.algebraic))
        if shown := [repr(log.derivative) for log in branch.integral.logarithms if log.is_guessed]:
            later = {id(algebraic) for part in parts for algebraic in part.algebraic}
            exact = [term for key, term in taken.items() if key not in later]
            rest = (
                self._integral_placeholder(
                    Sum(tuple(_unexpanded_product(*_common_factors(own), own.coefficient) for own in parts))
                )
                if parts
                else 0
            )
            yield note(EVIDENT_LOGS_SENTENCE, (whole, add(*exact, *map(self._integral_placeholder, shown), rest)))
            whole = rest
        if len(parts) > 1:
            terms = Sum(
                tuple(
                    self._integral_placeholder(_unexpanded_product(*_common_factors(part), part.coefficient))
                    for part in parts
                )
            )
            yield note("Split the integrand into terms with one radical each, and take them in turn.", (whole, terms))
        for part in parts:
            yield self._curve_note(part.curve)
            yield self._reduction_note(part, [taken[id(algebraic)] for algebraic in part.algebraic])
            yield from self._pole_notes(part)
        yield from self._logarithm_notes(any(part.poles and part.curve.genus for part in parts))

    def _curve_note(self, curve: Curve | CyclicCurve) -> Note:
        if not isinstance(curve, CyclicCurve):
            sentence = f"The integrand lives on a curve of genus {curve.genus}, with {len(curve.basis)} sheets."
            return note(sentence, *((source.tree, 0) for source in self.model.problem.where.values()))
        if curve.symmetry_order == 1:
            return note(f"This is a rational function of {self.t}: its curve is a line, of genus 0.")
        return note(
            f"This is {self.y} times a rational function, on a curve of genus {curve.genus}.",
            (self.y, call(AS_FUNCTION, repr(curve.y))),
            (power(self.y, curve.symmetry_order), self._product_in_t((curve.radicand, 1))),
        )

    def _reduction_note(self, part: ReductionSummary, taken: list[Expr]) -> Note:
        if not taken:
            return note("Hermite's reduction finds no algebraic part to take out.")
        sentence, unit = "Hermite's reduction takes out the algebraic part, and ", _common_factors(part)
        before = self._integral_placeholder(_unexpanded_product(*unit, part.coefficient))
        if not part.numerator:
            return note(sentence + "nothing is left.", (before, add(*taken)))
        after = self._integral_placeholder(_unexpanded_product(*unit, part.numerator, over=part.denominator))
        return note(sentence + "leaves poles that are as simple as they can be.", (before, add(*taken, after)))

    def _pole_notes(self, part: ReductionSummary) -> Iterator[Note]:
        if part.is_second_kind:
            yield note("A multiple pole at infinity is left: this part is an integral of the second kind.")
        elif part.numerator and not part.poles:
            yield note("What is left has no pole, not even at infinity: it is an integral of the first kind.")
        unit = () if not part.poles or part.scale == 1 else (" times ", call(AS_FUNCTION, repr(part.scale)))
        for locus, value in part.poles:
            where = ("infinity",) if locus is None else (call(AS_LOCUS, repr(locus), self.t), " = 0")
            place = "There are poles over ", *where
            if not value:
                yield Note((*place, "."))
            else:
                equation = power(self.residue_symbol, part.curve.symmetry_order), self._product_in_t(*value)
                yield Note(
                    (*place, f". At each, the residue is an {self.residue_symbol} as below", *unit, "."), (equation,)
                )

    def _logarithm_notes(self, needs_torsion: bool) -> Iterator[Note]:
        if not (logs := self.branch.integral.logarithms):
            return
        if needs_torsion and (found := {log.multiple for log in logs if not log.is_guessed}):
            multiples = " and ".join(map(str, sorted(found)))
            yield note(
                "A logarithm needs a function whose zeros and poles are the poles above, counted in proportion to "
                f"their residues. Such divisors are torsion here: multiplied by {multiples}, they belong to functions."
            )
        equation = (
            self._integral_placeholder(Sum(tuple(repr(log.derivative) for log in logs))),
            add(*self.rendered.logarithms),
        )
        yield note("The residues give the logarithms. Conjugate ones are paired into real functions.", equation)


def _common_factors(part: ReductionSummary) -> tuple[Element, ...]:
    """The factors that a part's integrand and its remainder share."""
    return (part.scale, part.curve.y) if isinstance(part.curve, CyclicCurve) else ()
