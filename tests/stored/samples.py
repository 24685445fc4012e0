"""Pickled results of each kind, with what a program could read from them when they were made.

The files beside this one are never rewritten. To add one for a new format: python tests/stored/samples.py FILE
"""

import pickle
import sys
from pathlib import Path

import sympy

import liouville

MEMBERS = (
    *("status", "antiderivative", "remainder", "value", "values", "period", "pell"),
    *("algebraic", "first_kind", "second_kind", "third_kind", "is_algebraic", "genus", "kind", "sentence"),
    *("witnesses", "formulas"),
)


def results():
    x, k, young = sympy.Symbol("x"), sympy.Symbol("k", negative=True), sympy.Symbol("E", positive=True)
    integrate = liouville.integrate
    asked = integrate(x / sympy.sqrt(x**2 + young) / young)
    return {
        "steps": asked.steps,
        "with its steps": asked,
        "plain": integrate("1/(x^3 + a)", timeout=60),
        "continuous": integrate("1/x", continuous=True),
        "curve": integrate("1/y", where={"y": "y^2 = x^3 + x + 1"}),
        "reason": integrate(1 / (x * sympy.sqrt(x**3 + x + 1))).reason,
        "status": integrate("x").status,
        "undecided": integrate("1/(x^2 + sin(t)^2 + cos(t)^2 - 1)"),
        "exact": integrate(1 / (x**2 + k**2), (x, 0, sympy.oo)),
        "with a condition": integrate("x/c", ("x", 0, 1)),
        "decimal": integrate("1/sqrt(x^5 + x + 2)", ("x", 0, 1)),
        "divergent": integrate("1/x", ("x", 0, 1)),
        "decomposition": liouville.decompose(k * x**3 / sympy.sqrt(x**3 + 2)),
        "no period": liouville.continued_fraction(x**4 + x + young),
        "period": liouville.continued_fraction("x^4 + 2x"),
        "values": liouville.elementary_for((x + k) / sympy.sqrt(x**4 + 2 * x**2 - 4 * x + 1), x, [k]),
        "substitutions": liouville.substitutions(x / sympy.sqrt(x**2 + young)),
    }


def facts(result):
    if isinstance(result, tuple):
        return [facts(part) for part in result]
    if isinstance(result, str | sympy.Basic):
        return sympy.srepr(result) if isinstance(result, sympy.Basic) else str(result)
    found = {name: getattr(result, name) for name in MEMBERS if hasattr(result, name)}
    if "status" in found:
        found |= {"status": str(result.status), "text": str(result), "reason": result.reason and facts(result.reason)}
    if "antiderivative" in found:
        found |= {"conditions": result.conditions, "last step": [part.lhs for part in result.steps[-1].formulas]}
    if found.get("value") is not None and not result.value.free_symbols:
        found["digits"] = str(result.evalf(25))
    if hasattr(result, "quotients"):
        found["quotients"] = result.quotients(5)
    return found


if __name__ == "__main__":
    samples = {name: (pickle.dumps(result), facts(result)) for name, result in results().items()}
    Path(sys.argv[1]).write_bytes(pickle.dumps(samples))
