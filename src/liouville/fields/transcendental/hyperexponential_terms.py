"""The terms of a hyperexponential integrand in a model: each is r·H·dt for a rational r, or is algebraic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.derivation import FunctionField
from ...algebra.element import Element
from ...algebra.polynomials import product_of_powers
from ...errors import Undecided
from ...expr.binding import free
from ...expr.printer import text
from ...expr.tree import NUMBER_TYPES, Expr, Sum, as_number, multiply, power
from ...integration.hyperexponential import HyperexponentialForm, local_exponents
from ...parse.problem import Problem
from ..change_of_variable import try_root_as_variable, try_unnest
from ..decision import dx_dt_of, has_only_simple_radicals
from ..linear import as_linear
from ..model import Model
from ..trigonometric.angles import principal_logarithm
from .hyperexponential import HyperexponentialProduct, HyperexponentialSum
from .power_products import ExponentsByBase, power_product_expression
from .substitution import T


class TranscendentalTerm(NamedTuple):
    """The term form.coefficient·radical·weight·dt, where radical·weight is the form's hyperexponential H."""

    form: HyperexponentialForm
    radical: Element
    weight: ExponentsByBase


class ScaledAlgebraicTerm(NamedTuple):
    """integrand·scale·dt, where x stands for t in the integrand. The scale is locally constant."""

    integrand: Expr
    scale: Expr


class HyperexponentialTerms:
    """The terms of `weighted` in a model, sorted into `transcendental` and `algebraic` ones.

    The model's tower holds the constants in `others` too. Its variable is the t of `weighted`, or a new one. Raises
    Undecided if no variable is found in which no radical is nested, and each base is a product of radicals.
    """

    def __init__(self, problem: Problem, weighted: HyperexponentialSum, others: Sequence[Expr] = ()):
        self.weighted, self.x = weighted, problem.variable
        self.algebraic: list[ScaledAlgebraicTerm] = []
        self.transcendental: list[TranscendentalTerm] = []
        terms: list[tuple[HyperexponentialProduct, ExponentsByBase]] = []
        for c, weight in weighted.terms:
            term = HyperexponentialProduct(weighted.in_t(c), weight)
            shape: ExponentsByBase = {weighted.in_t(base): e for base, e in weighted.algebraic_powers(weight).items()}
            if all(isinstance(e, NUMBER_TYPES) for e in shape.values()):
                self._add_algebraic(term, power_product_expression(shape))
            else:
                terms.append((term, shape))
        trees = [tree for term, shape in terms for tree in self._required_expressions(term, shape)]
        self.model = self._build_model(problem, Sum((weighted.derivative_factor, *trees, *others)))
        try:
            self._unnest_bases([base for _, shape in terms for base in shape if self.x in free(base)])
            for term, shape in terms:
                self._add_term(term, shape)
        except ZeroDivisionError:
            raise Undecided("a divisor is 0 on some branches of the radicals") from None

    def _required_expressions(self, term: HyperexponentialProduct, shape: ExponentsByBase) -> Iterator[Expr]:
        """Yield the expressions that the model must contain for a term: its coefficient, bases and exponents."""
        yield term.coefficient
        for base, e in shape.items():
            yield from (base, e) if self.x in free(base) else (exponential_log_derivative(base, e, self.x),)
        bases = self.weighted.bases
        yield from (self.weighted.in_t(bases[base].coefficient) for base in term.weight if base in bases)

    def _build_model(self, problem: Problem, whole: Expr) -> Model:
        """Return a model that contains all the terms of `whole`, under the integrand's substitution if it has one."""
        if substitution := self.weighted.substitution:
            substitution = substitution._replace(images={substitution.variable: T, **substitution.images})
        return Model(problem.with_integrand(whole), try_unnest, substitution)

    def evaluate(self, tree: Expr) -> Element:
        """Return an expression that is algebraic in t as an element of the model's tower."""
        return self.model.evaluate(tree, self.model.problem.integrand)

    def _unnest_bases(self, bases: list[Expr]) -> None:
        """Change the variable until each base is a product of radicals, if it can be, and set `field` and t′.

        Raises Undecided if nested radicals remain.
        """
        model = self.model
        if len(model.tower.function_names) == 1 and (model.problem.where or model.has_power_of_radical_sum):
            try_root_as_variable(model, model.tower.function_names[0])
        for base in bases:
            while len((value := self.evaluate(base)).monomials()) > 1 and try_unnest(model, value):
                pass
        if not has_only_simple_radicals(model):
            raise Undecided("powers with free exponents are not decided beside these nested radicals", "powers")
        self.field, self.slope = FunctionField(model.tower), dx_dt_of(model)  # t's derivative by the model's variable

    def _logarithmic_derivative(self, function: Element) -> Element:
        return self.field.derivative(function) / function

    def _add_term(self, term: HyperexponentialProduct, shape: ExponentsByBase) -> None:
        """Record a term whose H is, up to a constant, the product of powers `shape`.

        It is algebraic if all local exponents are rational. Otherwise each product of radicals gives one transcendental
        term.
        """
        model, tower = self.model, self.model.tower
        slope = tower.zero
        for base, e in shape.items():
            if self.x not in free(base):
                slope += self.evaluate(exponential_log_derivative(base, e, self.x)) * self.slope
            elif inside := self.evaluate(base):
                slope += self.evaluate(e) * self._logarithmic_derivative(inside)
            else:
                raise Undecided(f"the base {text(base)} of a power is 0")
        coefficient = self.evaluate(term.coefficient) * self.slope
        model.register_user_polynomials()
        if model.functions_in(slope):
            raise Undecided("a power with a free exponent is not decided for this algebraic base", "powers")
        exponents = local_exponents(self.field.base(slope))
        if all(e.is_rational() for _, e in exponents):
            self._add_algebraic(
                term, multiply(*(power(model.renderer(p), as_number(e.as_rational())) for p, e in exponents))
            )
            return
        for powers, part in coefficient.monomials() if coefficient else ():
            radical = product_of_powers(((tower[name], k) for name, k in powers.items()), tower)
            form = HyperexponentialForm(
                self.field.base(part), self.field.base(slope + self._logarithmic_derivative(radical))
            )
            self.transcendental.append(TranscendentalTerm(form, radical, term.weight))

    def _add_algebraic(self, term: HyperexponentialProduct, root: Expr) -> None:
        """Record as algebraic a term whose H is a locally constant multiple of the radical expression `root`."""
        scale = self.weighted.in_x(power(root, -1), term.weight)
        self.algebraic.append(ScaledAlgebraicTerm(multiply(term.coefficient, root), scale))


def exponential_log_derivative(base: Expr, exponent: Expr, x: str) -> Expr:
    """Return the logarithmic derivative of base^exponent, for a constant base and an exponent that is linear in x."""
    own = as_linear(exponent, x)
    return multiply(own.gradient if own else 0, principal_logarithm(base))
