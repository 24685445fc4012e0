"""`result.function()` on 100,000 points, beside SciPy's `quad` from the first point to each.

The times are the process's CPU time, and the best of several rounds. `quad` is timed on every 100th point, with the
integrand as a plain Python function of floats, and with the same relative tolerance.
"""

import time
from math import sqrt

import numpy as np
from scipy.integrate import quad

import liouville

END, POINTS, SAMPLE, ROUNDS = 10, 100_000, 100, 9
CASES = [
    ("atanh", "sqrt(x**2 + 1)/(x + 2)", lambda x: sqrt(x**2 + 1) / (x + 2)),
    ("RootSum", "1/(x**5 - x + 1)", lambda x: 1 / (x**5 - x + 1)),
    ("elliptic_f", "1/sqrt(x**3 + x + 2)", lambda x: 1 / sqrt(x**3 + x + 2)),
    ("elliptic_e", "x/sqrt(x**3 + x + 2)", lambda x: x / sqrt(x**3 + x + 2)),
    ("elliptic_pi", "1/((x + 2)*sqrt(x**3 + x + 2))", lambda x: 1 / ((x + 2) * sqrt(x**3 + x + 2))),
    ("hyper", "1/(1 + x**4)**(1/3)", lambda x: 1 / (1 + x**4) ** (1 / 3)),
]


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def row(kind, text, integrand):
    result = liouville.integrate(text)
    assert kind in str(result)
    function, xs = result.function(), np.linspace(0, END, POINTS)
    ours, theirs = [], []
    for _ in range(ROUNDS):
        values, seconds = timed(lambda: function(xs))
        ours.append(seconds)
        areas, seconds = timed(lambda: [quad(integrand, 0, x, epsabs=0, epsrel=1e-10)[0] for x in xs[::SAMPLE]])
        theirs.append(seconds * SAMPLE)
    assert np.allclose(values[::SAMPLE] - values[0], areas, rtol=0, atol=1e-10 * max(areas))
    ours, theirs = min(ours), min(theirs)
    return f"| `{kind}` | `{text}` | {ours * 1000:.1f} | {theirs * 1000:.0f} | {theirs / ours:.0f} |"


if __name__ == "__main__":
    for case in CASES:
        print(row(*case), flush=True)
