"""Whether real numbers satisfy some conditions, by Z3's complete procedure (Jovanović and de Moura 2012).

Importing this module imports Z3. A root is a variable with its equation, and a number such as π is one between close
bounds. So "no" is always right, and "yes" is so unless it turns on the twentieth digit of such a number.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import prod

import z3
from flint import arb

from ..errors import Unsettled
from ..numerics.precision import precision
from ..numerics.sample import at_sample
from ..syntax.binding import free
from ..syntax.tree import Call, Expr, Number, Product, Sum
from .condition import Condition

EFFORT = 300_000  # in Z3's own units, which are the same on every machine: about a second
MILLISECONDS = 2000  # for its arithmetic with large polynomials, which those units leave out
DIGITS = 20


@cache
def _context() -> z3.Context:
    """One of our own, so that the caller's use of Z3 is not disturbed."""
    return z3.Context()


@precision()  # its lock serves here too: one thread at a time may use a context
def solution(conditions: Iterable[Condition]) -> dict[str, Fraction] | None:
    """Values close to ones that satisfy all the conditions, or None if there are none. It may raise Unsettled."""
    encoder = _Encoder()
    for expression, signs in conditions:
        term = encoder.term(expression)
        encoder.solver.add(
            *(test for sign, test in ((1, term <= 0), (-1, term >= 0), (0, term != 0)) if sign not in signs)
        )
    if (verdict := encoder.solver.check()) == z3.unknown:
        raise Unsettled("the signs of the parameters are too hard to work out", "sign")
    if verdict == z3.unsat:
        return None
    model = encoder.solver.model()
    values = {
        name: model.eval(term, True) for name, term in encoder.terms.items() if isinstance(name, str) and free(name)
    }
    return {name: (u.approx(2 * DIGITS) if z3.is_algebraic_value(u) else u).as_fraction() for name, u in values.items()}


class _Encoder:
    """Trees as Z3's polynomials. The solver is told what each new variable means."""

    def __init__(self) -> None:
        self.solver = z3.Tactic("qfnra-nlsat", _context()).solver()
        self.solver.set(rlimit=EFFORT, timeout=MILLISECONDS, ctrl_c=False)  # Ctrl-C is Python's to act on
        self.terms: dict[Expr, z3.ArithRef] = {}
        self.count = 0

    def term(self, node: Expr) -> z3.ArithRef:
        if node not in self.terms:
            self.terms[node] = self._new(node)
        return self.terms[node]

    def _variable(self) -> z3.ArithRef:
        self.count += 1
        return z3.Real(f"v{self.count}", _context())

    def _new(self, node: Expr) -> z3.ArithRef:
        if isinstance(node, Sum):
            return z3.Sum(*map(self.term, node.terms))
        if isinstance(node, Product):
            return prod((self._power(*factor) for factor in node.factors), start=self.term(node.coefficient))
        if not isinstance(node, str | Call):
            return z3.RealVal(str(node), _context())
        variable = self._variable()
        if not free(node):
            size, unit = at_sample(node).real, 10**DIGITS
            floor = int((size * unit).lower().floor().unique_fmpz() or 0) if size.is_finite() else 0
            if arb(floor) <= size * unit < arb(floor + 2):
                self.solver.add(variable * unit >= floor, variable * unit <= floor + 2)
        return variable

    def _power(self, base: Expr, exponent: Number) -> z3.ArithRef:
        """A product of equal factors, each the base, its root, or the reciprocal of either."""
        unit = Fraction(1 if exponent > 0 else -1, exponent.denominator)
        key = Call("Power", (base, unit))
        if unit != 1 and key not in self.terms:
            self.terms[key] = variable = self._variable()
            raised, inner = prod([variable] * unit.denominator), self.term(base)
            self.solver.add(raised == inner if unit > 0 else raised * inner == 1)
            self.solver.add(*[variable >= 0] * (unit.denominator > 1))
        return prod([self.term(base if unit == 1 else key)] * abs(exponent.numerator))
