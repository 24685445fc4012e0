"""The terms of a weighted integrand in a model: each is r·H·dt on the line, for a transcendental H, or is algebraic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.derivation import FunctionField
from ...algebra.element import Element
from ...algebra.polynomials import product
from ...errors import Unsettled
from ...expr.binding import free
from ...expr.printer import text
from ...expr.tree import NUMBERS, Expr, Sum, multiply, number, power
from ...integration.twisted import Twisted, exponents_of
from ...parse.problem import Problem
from ..change_of_variable import linear_generator, unnest
from ..decision import has_plain_radicals, slope_of
from ..linear import linear
from ..model import Model
from ..trigonometric.angles import logarithm_of
from .hyperexponential import Term, Weighted
from .power_products import Powers, product_of
from .substitution import T


class Summand(NamedTuple):
    """form.coefficient·radical·weight·dt. The last two factors are the form's H."""

    form: Twisted
    radical: Element
    weight: Powers


class Algebraic(NamedTuple):
    """integrand·scale·dt, where x stands for t in the integrand. The scale is locally constant."""

    integrand: Expr
    scale: Expr


class Summands:
    """The `transcendental` and the `algebraic` terms. The model's tower holds the constants in `others` too.

    Its variable is the t of `weighted`, or one in which t·slope is dt. Raises Unsettled if no variable is found in
    which all radicals are plain, and each base is a product of them.
    """

    def __init__(self, problem: Problem, weighted: Weighted, others: Sequence[Expr] = ()):
        self.weighted, self.x = weighted, problem.variable
        self.algebraic: list[Algebraic] = []
        self.transcendental: list[Summand] = []
        terms: list[tuple[Term, Powers]] = []
        for c, weight in weighted.terms:
            term = Term(weighted.in_t(c), weight)
            shape: Powers = {weighted.in_t(base): e for base, e in weighted.shape(weight).items()}
            if all(isinstance(e, NUMBERS) for e in shape.values()):
                self._add_algebraic(term, product_of(shape))
            else:
                terms.append((term, shape))
        trees = [tree for term, shape in terms for tree in self._trees(term, shape)]
        self.model = self._model(problem, Sum((weighted.stretch, *trees, *others)))
        try:
            self._rationalise([base for _, shape in terms for base in shape if self.x in free(base)])
            for term, shape in terms:
                self._add(term, shape)
        except ZeroDivisionError:
            raise Unsettled("a divisor is 0 on some branches of the radicals") from None

    def _trees(self, term: Term, shape: Powers) -> Iterator[Expr]:
        """All that the model has to hold for a term."""
        yield term.coefficient
        for base, e in shape.items():
            yield from (base, e) if self.x in free(base) else (rate_of(base, e, self.x),)
        bases = self.weighted.bases
        yield from (self.weighted.in_t(bases[base].coefficient) for base in term.weight if base in bases)

    def _model(self, problem: Problem, whole: Expr) -> Model:
        if substitution := self.weighted.substitution:
            substitution = substitution._replace(images={substitution.variable: T, **substitution.images})
        return Model(problem.of(whole), unnest, substitution)

    def value(self, tree: Expr) -> Element:
        """A tree that is algebraic in t, as an element."""
        return self.model.evaluate(tree, self.model.problem.integrand)

    def _rationalise(self, bases: list[Expr]) -> None:
        model = self.model
        if len(model.tower.functions) == 1 and (model.problem.where or model.has_power_of_radical_sum):
            linear_generator(model, model.tower.functions[0])
        for base in bases:
            while len((value := self.value(base)).monomials()) > 1 and unnest(model, value):
                pass
        if not has_plain_radicals(model):
            raise Unsettled("powers with free exponents are not decided beside these nested radicals", "powers")
        self.field, self.slope = FunctionField(model.tower), slope_of(model)

    def _logarithmic(self, function: Element) -> Element:
        return self.field.derivative(function) / function

    def _add(self, term: Term, shape: Powers) -> None:
        """One summand for each product of radicals."""
        model, tower = self.model, self.model.tower
        slope = tower.zero
        for base, e in shape.items():
            if self.x not in free(base):
                slope += self.value(rate_of(base, e, self.x)) * self.slope
            elif inside := self.value(base):
                slope += self.value(e) * self._logarithmic(inside)
            else:
                raise Unsettled(f"the base {text(base)} of a power is 0")
        coefficient = self.value(term.coefficient) * self.slope
        model.learn()
        if model.functions_in(slope):
            raise Unsettled("a power with a free exponent is not decided for this algebraic base", "powers")
        exponents = exponents_of(self.field.base(slope))
        if all(e.is_rational() for _, e in exponents):
            self._add_algebraic(term, multiply(*(power(model.speller(p), number(e.rational())) for p, e in exponents)))
            return
        for powers, part in coefficient.monomials() if coefficient else ():
            radical = product(((tower[name], k) for name, k in powers.items()), tower)
            form = Twisted(self.field.base(part), self.field.base(slope + self._logarithmic(radical)))
            self.transcendental.append(Summand(form, radical, term.weight))

    def _add_algebraic(self, term: Term, root: Expr) -> None:
        """For a weight that is a locally constant multiple of this root."""
        scale = self.weighted.in_x(power(root, -1), term.weight)
        self.algebraic.append(Algebraic(multiply(term.coefficient, root), scale))


def rate_of(base: Expr, exponent: Expr, x: str) -> Expr:
    """The logarithmic derivative of a constant's power, whose exponent is linear in x."""
    own = linear(exponent, x)
    return multiply(own.slope if own else 0, logarithm_of(base))
