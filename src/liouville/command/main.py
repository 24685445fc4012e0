"""The command's run: put the request, print the reports, and give the exit status."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence

from .. import command
from ..errors import InputError
from ..results.integrals import VERDICTS
from ..runtime.deadline import Crew
from .flags import Request, parse_flags, request_of
from .report import Report, failed_report, refused, report

DECIDED, BAD_INPUT, UNDECIDED, INTERRUPTED, CLOSED_PIPE = 0, 2, 3, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Answer what the arguments ask, and return the exit status."""
    options = parse_flags(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        request = request_of(options)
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


def _one(request: Request, options: argparse.Namespace) -> Iterator[str]:
    """Report on the integrand, from a child process that the time limit can end. Yields its status."""
    integrand, crew = options.integrand.strip(), Crew(fork=True)
    try:
        fields = crew.run(options.timeout, report, integrand, request)
    except Exception as error:
        fields = failed_report(error, integrand, request)
    finally:
        crew.dismiss()
    _show(fields, options)
    yield fields["status"]


def _file(request: Request, options: argparse.Namespace) -> Iterator[str]:
    """Report on each integrand of the file, and yield the statuses."""
    for number, integrand, fields, write in command.file_reports.reports(
        options.file, request, options.timeout, options.jobs
    ):
        _show({"line": number, "integrand": integrand} | fields, options, write)
        yield fields["status"]


def _show(fields: Report, options: argparse.Namespace, write: Callable[..., object] = print) -> None:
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


def run() -> None:
    """The command as a process of its own."""
    # What has been imported lasts until the exit. Looking for garbage in it would take a tenth of a short run.
    gc.freeze()
    status = main()
    # So would taking the modules apart. The children have been dismissed, and nothing else is open.
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    os._exit(status)
