"""Whether real numbers satisfy some conditions, by Z3's complete procedure (Jovanović and de Moura 2012).

Importing this module imports Z3. A root is a variable with its equation, and a number such as π is one between close
bounds. So "no" is always right, and "yes" is so unless it turns on the twentieth digit of such a number, or on a call
with parameters.

Each question is written in SMT-LIB, and put to a new Z3 context on a thread of its own. So no two threads share an
object of Z3's, no answer depends on an earlier question, and Ctrl-C cannot strike while Z3 counts its references.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import z3
from flint import arb, fmpq

from ..errors import Undecided
from ..expr.binding import free
from ..expr.tree import Call, Expr, Number, Product, Sum, as_flint
from ..numeric.precision import precision
from ..numeric.sample import ball_at_sample
from .condition import Condition

# Z3's own measure of effort, `rlimit`, is no use as a limit: version 5 counts up to 50 times as much as 4.13 does.
MILLISECONDS = 2000  # the time allowed for one question
BOUND_DIGITS = 20  # the decimal places to which a number such as π is bounded
# For each sign, the comparison with 0 that rules it out.
EXCLUDING_COMPARISONS = {1: "<=", -1: ">=", 0: "distinct"}
# A line of a tactic's help, for a setting that is a truth value or a number.
SETTING_PATTERN = re.compile(r"^(\w+) .*\(default: (true|false|\d+)\)", re.MULTILINE)


def satisfying_point(conditions: Iterable[Condition]) -> dict[str, Fraction] | None:
    """Return rational values of the parameters close to a solution of the conditions, or None if there is none.

    A call with parameters is an independent unknown, so exp(a) < 0 has a solution. Raises Undecided if time runs out.
    """
    encoder = _SmtEncoder()
    for condition in conditions:
        encoder.assert_condition(condition)
    thread = ThreadPoolExecutor(1)
    outcome = thread.submit(_solve_script, "\n".join(encoder.commands), encoder.parameter_variables())
    thread.shutdown(wait=False)
    return outcome.result()


def _solve_script(script: str, variables: dict[str, str]) -> dict[str, Fraction] | None:
    """Return the parameters' values in a model of an SMT-LIB script, or None if it has none, or raise Undecided.

    `variables` gives the script's variable for each parameter whose value is wanted.
    """
    context = z3.Context(proof=False)
    goal = z3.Goal(models=True, ctx=context)
    goal.add(z3.parse_smt2_string(script, ctx=context))
    try:
        (remaining,) = _nlsat_tactic(context).apply(goal)
    except z3.Z3Exception:  # the time ran out
        remaining = goal
    if remaining.inconsistent():
        return None
    if len(remaining):
        raise Undecided("the signs of the parameters are too hard to work out", "sign")
    model = remaining.convert_model(z3.Model(context))
    return {name: _z3_to_fraction(model.eval(z3.Real(variable, context), True)) for name, variable in variables.items()}


def _nlsat_tactic(context: z3.Context) -> z3.Tactic:
    """Return Z3's decision procedure for real polynomial conditions, with a time limit and every setting stated.

    For a setting left out, Z3 would obey the caller's `set_param`. It is a tactic, since a `Solver` obeys some of those
    settings whatever it is told.
    """
    tactic = z3.Tactic("qfnra-nlsat", context)
    defaults = SETTING_PATTERN.findall(z3.Z3_tactic_get_help(context.ref(), tactic.tactic))
    settings = {name: int(value) if value.isdigit() else value == "true" for name, value in defaults}
    return z3.TryFor(z3.With(tactic, **settings, ctx=context), MILLISECONDS, context)


def _z3_to_fraction(value: z3.ArithRef) -> Fraction:
    """Return a rational or algebraic number of Z3's as a fraction close to it. FLINT reads any number of digits."""
    rational = fmpq((value.approx(2 * BOUND_DIGITS) if z3.is_algebraic_value(value) else value).as_string())
    return Fraction(int(rational.p), int(rational.q))


def _smt_numeral(value: Number) -> str:
    """Return a rational number as an SMT-LIB term: (- (/ 1.0 2.0)) for −1/2."""
    magnitude = abs(fmpq(as_flint(value)))
    quotient = f"(/ {magnitude.p}.0 {magnitude.q}.0)"
    return f"(- {quotient})" if value < 0 else quotient


def _smt_product(factors: list[str]) -> str:
    """Return the product of SMT-LIB terms, as an SMT-LIB term."""
    return f"(* 1.0 {' '.join(factors)})"


class _SmtEncoder:
    """A translator of conditions into SMT-LIB `commands` about polynomials. `names` has each subexpression's name."""

    def __init__(self) -> None:
        self.commands: list[str] = []
        self.names: dict[Expr, str] = {}

    def assert_condition(self, condition: Condition) -> None:
        """Add the commands which assert that the condition's expression has one of its signs."""
        expression, signs = condition
        term = self._encode(expression)
        self.commands += [
            f"(assert ({test} {term} 0.0))" for sign, test in EXCLUDING_COMPARISONS.items() if sign not in signs
        ]

    def parameter_variables(self) -> dict[str, str]:
        """Return the SMT-LIB variable that stands for each parameter met so far."""
        return {node: name for node, name in self.names.items() if isinstance(node, str) and free(node)}

    def _encode(self, node: Expr) -> str:
        """Return the SMT-LIB name or numeral for an expression, adding the commands that introduce it if it is new."""
        if node in self.names:
            return self.names[node]
        if isinstance(node, Sum):
            return self._define(node, f"(+ {' '.join(map(self._encode, node.terms))})")
        if isinstance(node, Product):
            powers = [self._encode_power(base, exponent) for base, exponent in node.factors]
            return self._define(node, _smt_product([self._encode(node.coefficient), *powers]))
        if not isinstance(node, str | Call):
            return _smt_numeral(node)
        variable = self._declare(node)
        if not free(node):
            self._assert_bounds(variable, node)
        return variable

    def _define(self, node: Expr, formula: str) -> str:
        """Add a command that defines a new name for `node` as the SMT-LIB `formula`, and return that name."""
        self.names[node] = name = f"v{len(self.names)}"
        self.commands.append(f"(define-fun {name} () Real {formula})")
        return name

    def _declare(self, node: Expr) -> str:
        """Add a command that declares a new real variable for `node`, and return its name."""
        self.names[node] = name = f"v{len(self.names)}"
        self.commands.append(f"(declare-const {name} Real)")
        return name

    @precision()
    def _assert_bounds(self, variable: str, constant: Expr) -> None:
        """Assert close rational bounds for the variable that stands for a number such as π, if any can be proved."""
        value = ball_at_sample(constant).real
        scale = 10**BOUND_DIGITS
        floor = int((value * scale).lower().floor().unique_fmpz() or 0) if value.is_finite() else 0
        if arb(floor) <= value * scale < arb(floor + 2):
            lower, upper = _smt_numeral(Fraction(floor, scale)), _smt_numeral(Fraction(floor + 2, scale))
            self.commands.append(f"(assert (<= {lower} {variable} {upper}))")

    def _encode_power(self, base: Expr, exponent: Number) -> str:
        """Return the SMT-LIB term for base^(p/q): |p| copies of base^(±1/q), which is a variable with its equation."""
        unit = Fraction(1 if exponent > 0 else -1, exponent.denominator)
        factor = base if unit == 1 else Call("Power", (base, unit))
        if unit != 1 and factor not in self.names:
            variable, inner = self._declare(factor), self._encode(base)
            raised = _smt_product([variable] * unit.denominator)
            equation = f"(= {raised} {inner})" if unit > 0 else f"(= (* {raised} {inner}) 1.0)"
            self.commands.append(f"(assert {equation})")
            if unit.denominator > 1:
                self.commands.append(f"(assert (>= {variable} 0.0))")
        return _smt_product([self._encode(factor)] * abs(exponent.numerator))
