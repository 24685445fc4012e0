"""The command `liouville`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence

from .api import integrate
from .errors import InputError
from .results import Status
from .syntax.printer import text

DECIDED, BAD_INPUT, UNDECIDED = 0, 2, 3


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="liouville",
        allow_abbrev=False,
        description="Integrate an algebraic function, or prove that its integral is not elementary.",
        epilog="Exit status: 0 decided, 2 bad input, 3 undecided.",
    )
    parser.add_argument("integrand", help='for example "x/sqrt(x^4 + 10x^2 - 96x - 71)"')
    parser.add_argument("--var", metavar="NAME", help="the variable, if it is neither x nor the only symbol")
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="Y:EQUATION",
        help='an algebraic function, as in "y: y^3 + x*y + 1"; may be repeated',
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this long")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    # argparse takes a word with a leading space for a value, so that "-x^2" is an integrand.
    options = _parser().parse_args([f" {w}" if w[:1] == "-" and w[:2] != "--" and w != "-h" else w for w in words])
    try:
        if any(":" not in entry for entry in options.where):
            raise InputError('--where takes a name, a colon and an equation, as in "y: y^3 + x*y + 1"')
        where = {name: equation.strip() for name, _, equation in (entry.partition(":") for entry in options.where)}
        result = integrate(options.integrand.strip(), options.var, where=where, timeout=options.timeout)
    except InputError as error:
        if options.json:
            print(json.dumps({"status": "error", "answer": None, "reason": str(error)}))
        else:
            print(f"liouville: {error}", file=sys.stderr)
        return BAD_INPUT
    conditions = [text(condition) for condition in result._conditions]
    if options.json:
        reason = result.reason and str(result.reason)
        print(json.dumps({"status": result.status, "answer": str(result), "reason": reason, "conditions": conditions}))
    else:
        print(result, flush=True)
        if result.reason:
            verdict = "Not elementary" if result.status == Status.NONELEMENTARY else "Undecided"
            print(f"{verdict}. {result.reason}", file=sys.stderr)
        if conditions:
            print(f"Taken to be nonzero: {', '.join(conditions)}", file=sys.stderr)
    return UNDECIDED if result.status == Status.UNDECIDED else DECIDED
