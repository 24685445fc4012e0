"""The command `liouville`."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .deadline import Crew, check_timeout
from .errors import InputError
from .report import Report, Request, failure, refused, report

DECIDED, BAD_INPUT, UNDECIDED, INTERRUPTED, CLOSED_PIPE = 0, 2, 3, 130, 141
DEFAULT_TIMEOUT = 30
VERDICTS = {"nonelementary": "Not elementary. ", "undecided": "Undecided. ", "divergent": "Divergent. "}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="liouville",
        allow_abbrev=False,
        description="Integrate an algebraic function, or prove that its integral is not elementary.",
        epilog="Exit status: 0 decided, 2 bad input, 3 undecided.",
    )
    parser.add_argument("integrand", nargs="?", help='for example "x/sqrt(x^4 + 10x^2 - 96x - 71)"')

    add = parser.add_argument_group("the integral").add_argument
    add("--var", metavar="NAME", help="the variable, if it is neither x nor the only symbol")
    add("--from", dest="lower", metavar="A", help="the lower limit, which may be -oo")
    add("--to", dest="upper", metavar="B", help="the upper limit, which may be oo")
    add("--where", action="append", default=[], metavar="Y:EQUATION", help='as in "y: y^3 + x*y + 1"; may be repeated')
    add("--positive", action="append", default=[], metavar="NAMES", help="parameters that are positive, as in a,b")
    add("--continuous", action="store_true", help="an antiderivative without jumps")

    add = parser.add_argument_group("other questions").add_mutually_exclusive_group().add_argument
    for flag, purpose in (
        ("decompose", "the algebraic part, and the parts of the three kinds"),
        ("continued-fraction", "the continued fraction of the square root of a polynomial"),
        ("substitutions", "substitutions that make the integrand rational"),
    ):
        add(f"--{flag}", dest="question", action="store_const", const=flag.replace("-", "_"), help=purpose)
    add("--elementary-for", metavar="NAMES", help="the values of these unknowns that make the integral elementary")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="one JSON object for each integral, on one line")
    add("--latex", action="store_true", help="the answer in LaTeX")
    add("--steps", action="store_true", help="the working")
    add("--plot", metavar="FILE", help="draw the integrand and the antiderivative in a .png, .svg or .pdf file")

    add = parser.add_argument_group("running").add_argument
    add("--timeout", type=float, default=DEFAULT_TIMEOUT, metavar="SECONDS", help="for each integral (%(default)s)")
    add("--file", metavar="PATH", help="one integrand a line; - is standard input")
    add("--jobs", type=int, metavar="N", help="processes for --file (one for each core)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    # argparse takes a word with a leading space for a value, so that "-x^2" is an integrand and "-oo" a limit.
    words = sys.argv[1:] if arguments is None else arguments
    options = parser.parse_args([f" {word}" if re.match(r"-(?!-|h$|$)", word) else word for word in words])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        request = _request(options)
        statuses = set((_one if options.file is None else _file)(request, options))
    except InputError as error:
        _show(refused(error), options)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    return BAD_INPUT if "error" in statuses else UNDECIDED if "undecided" in statuses else DECIDED


def _request(options: argparse.Namespace) -> Request:
    question = options.question or ("integrate" if options.elementary_for is None else "elementary_for")
    is_definite = options.lower is not None
    for is_wrong, message in (
        ((options.integrand is None) == (options.file is None), "give one integrand in quotes, or --file; see --help"),
        (is_definite != (options.upper is not None), "--from and --to go together"),
        (options.jobs is not None and options.jobs < 1, "--jobs has to be 1 or more"),
        (options.plot and options.file is not None, "--plot draws one integrand, not a file of them"),
        (
            any(":" not in entry for entry in options.where),
            '--where takes a name and an equation, as "y: y^3 + x*y + 1"',
        ),
        (
            question == "continued_fraction" and options.where,
            "--continued-fraction takes a polynomial, without --where",
        ),
        (
            question != "integrate" and (options.steps or options.plot or options.continuous or options.positive),
            f"--{question.replace('_', '-')} does not go with --steps, --plot, --continuous or --positive",
        ),
    ):
        if is_wrong:
            raise InputError(message)
    check_timeout(options.timeout)
    return Request(
        question,
        (options.var, options.lower.strip(), options.upper.strip()) if is_definite else options.var,
        {name.strip(): equation.strip() for name, equation in (entry.split(":", 1) for entry in options.where)},
        " ".join(options.positive).replace(",", " ").split(),
        (options.elementary_for or "").replace(",", " ").split(),
        options.continuous,
        options.latex,
        options.steps,
        options.plot,
    )


def _one(request: Request, options: argparse.Namespace) -> Iterator[str]:
    integrand, crew = options.integrand.strip(), Crew(fork=True)
    try:
        fields = crew.run(options.timeout, report, integrand, request)
    except Exception as error:
        fields = failure(error, integrand, request)
    finally:
        crew.dismiss()
    _show(fields, options)
    yield fields["status"]


def _file(request: Request, options: argparse.Namespace) -> Iterator[str]:
    from .stream import reports

    for number, integrand, fields, write in reports(options.file, request, options.timeout, options.jobs):
        _show({"line": number, "integrand": integrand} | fields, options, write)
        yield fields["status"]


def _show(fields: Report, options: argparse.Namespace, write: Callable[..., Any] = print) -> None:
    """The answer goes to standard output, and what is said about it to standard error."""
    answers: list[str | None]
    if options.json:
        import json

        answers, remarks = [json.dumps(fields)], []
    else:
        answer = fields.get("latex") or fields["answer"] or (fields["status"] if "line" in fields else None)
        values = ", ".join(f"{name} = {value}" for name, value in fields.get("values", {}).items())
        answers = [*fields.get("steps", ()), f"{values}: {answer}" if values and not options.latex else answer]
        is_bare_error = fields["status"] == "error" and "line" not in fields
        verdict = "liouville: " if is_bare_error else VERDICTS.get(fields["status"], "")
        remarks = [*fields.get("notes", ()), fields["reason"] and verdict + fields["reason"]]
        remarks.append(fields.get("conditions") and f"Taken to be nonzero: {', '.join(fields['conditions'])}")
    for line in filter(None, answers):
        write(line, file=sys.stdout)
    sys.stdout.flush()
    for line in filter(None, remarks):
        write(f"line {fields['line']}: {line}" if "line" in fields else line, file=sys.stderr)
