"""Each integrator in a fresh process, which answers one integrand a line and is timed from outside."""

import importlib.metadata
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

WARM_UP = ["1/(x**3 + 5)", "x*sqrt(x**2 + 7)", "1/sqrt(c*x**2 + 2)", "1/sqrt(1 - x**4)"]
WARM_UP += ["1/(3 + sin(x))", "x*log(x + 5)", "x*exp(x)*cos(x)", "(x + 3)**m"]  # the solvers load code on first use
LOOP = "import sys\n{setup}\nfor line in sys.stdin:\n    print({answered} and 'answered', 'ready', flush=True)"


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float


class Liouville:
    name = "liouville"
    loop = LOOP.format(
        setup="import liouville", answered="str(r := liouville.integrate(line, 'x')) and r.status != 'undecided'"
    )

    def version(self):
        return importlib.metadata.version(self.name.lower())

    def command(self):
        return [sys.executable, "-c", self.loop]

    def request(self, integrand):
        return integrand


class SymPy(Liouville):
    """It is given only this folder's own problems, so they may go through `sympify`."""

    name = "SymPy"
    loop = LOOP.format(setup="from sympy import *", answered="not integrate(sympify(line), Symbol('x')).has(Integral)")


class FriCAS:
    name = "FriCAS"

    def version(self):
        if shutil.which("fricas"):
            banner = subprocess.run(self.command(), input=")quit\n", capture_output=True, text=True).stdout
            return re.search(r"FriCAS (\d[\d.]*)", banner)[1]
        return None

    def command(self):
        return ["fricas", "-nosman"]

    def request(self, integrand):
        """An error skips the rest of its line. An integral that comes back unevaluated counts as a decision."""
        return (
            f'integrate({integrand.replace("**", "^")}, x); PRINC(concat("ans", "wered"))$Lisp;\n'
            ')lisp (progn (format t "~a~a~%" "rea" "dy") (force-output))'
        )


def measure(solver, integrand, limit):
    """The time for one integrand after a warm-up, and the process's peak memory; None if there was no answer."""
    process = subprocess.Popen(
        solver.command(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    )

    def ask(text):
        start, said = time.perf_counter(), ""
        print(solver.request(text), file=process.stdin, flush=True)
        while "ready" not in said and (line := process.stdout.readline()):
            said += line
        return time.perf_counter() - start if "answered" in said else None

    for text in WARM_UP:
        ask(text)
    timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
    timer.start()
    seconds = ask(integrand)
    timer.cancel()
    megabytes = seconds and _peak_memory(process.pid)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    return seconds and Measurement(seconds, megabytes)


def _peak_memory(pid):
    """Of a process or its largest descendant, from Linux's /proc."""
    with open(f"/proc/{pid}/status") as status, open(f"/proc/{pid}/task/{pid}/children") as children:
        own = int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) / 1024
        return max([own, *map(_peak_memory, children.read().split())])
